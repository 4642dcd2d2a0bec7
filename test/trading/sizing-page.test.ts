import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EXECUTION_STATUSES } from '../../src/domain/execution.js';
import { BTC, ETH } from '../support/alerts.js';
import { documentedTable } from '../support/documented-table.js';
import { ordersOf } from '../support/summaries.js';
import { startForTest, type TestService } from '../support/test-service.js';

const ROOT = new URL('../../', import.meta.url);
const contentOf = (path: string) => readFileSync(new URL(path, ROOT), 'utf8');
const PAGE = contentOf('docs/sizing.md');
const BOT = { investment: 1000, leverage: 5, reorderWindowMs: 0 };
const rowsOf = (firstHeading: string) => documentedTable('sizing.md', firstHeading);

test.each(rowsOf('entry type'))(
  'an entry of %s %s trades as the page says',
  async (investmentType, amount, _sum, size) => {
    const service = await startForTest({ bot: BOT });
    await service.trade(service.universal('ENTER_LONG', { investmentType, amount }));
    expect(service.exchange.position(BTC)).toBe(size);
  },
);

test.each(rowsOf('exit type'))(
  'an exit of %s %s trades as the page says',
  async (investmentType, amount, _sum, size) => {
    const service = await startForTest({ bot: BOT });
    await service.trade(service.universal('ENTER_LONG', { amount: '4' }));
    expect(ordersOf(await service.trade(service.universal('EXIT_LONG', { investmentType, amount })))).toEqual([
      `sell ${size} reduce-only`,
    ]);
  },
);

test('all of an account asks for what the page says', async () => {
  const service = await startForTest({ bot: { ...BOT, investment: 'account' } });
  const { orders } = await service.trade(
    service.universal('ENTER_LONG', { investmentType: 'percentage_balance', amount: '100' }),
  );
  expect(PAGE).toContain(`10,000 / 105.25 = ${orders[0]?.size} contracts`);
});

test('the pot moves as the page says', async () => {
  const service = await startForTest({ bot: { ...BOT, instruments: [BTC, ETH] } });
  const steps = [
    () => service.trade(service.universal('ENTER_LONG', { amount: '4' })),
    () => {
      service.exchange.setPrice(BTC, '51000');
      return service.trade(service.universal('EXIT_LONG'));
    },
    () =>
      service.trade(
        service.universal('ENTER_LONG', { instrument: ETH, amount: '2', orderType: 'limit', orderPriceOffset: '4' }),
        'resting',
      ),
  ];
  const left = [];
  for (const step of steps) {
    await step();
    const { reason } = await service.check(service.universal('ENTER_LONG', { amount: '50' }));
    left.push(/pot has ([\d,.]+) USDT left/.exec(reason?.message ?? '')?.[1]?.replace(',', ''));
  }
  expect(left).toEqual(rowsOf('step').map((row) => row.at(-1)));
});

test.each(rowsOf('action | formula'))(
  '%s rests at the price on the page',
  async (action = '', _formula, _exact, price) => {
    const service = await startForTest({ bot: BOT, standIn: { spreadTicks: 1 } });
    const alert = (name: string, fields = {}) =>
      service.universal(name as Parameters<TestService['universal']>[0], fields);
    if (action.startsWith('EXIT')) await service.trade(alert(action.replace('EXIT', 'ENTER')));
    await service.trade(alert(action, { orderType: 'limit', orderPriceOffset: '0.1' }), 'resting');
    expect(service.exchange.openOrders()).toMatchObject([{ px: price }]);
  },
);

test.each(rowsOf('earlier alerts'))(
  'a reversal after %s of %s (%j, %j) opens what the page says',
  async (earlier = '', amount, prevMarketPositionSize, marketPositionSize, coins) => {
    const service = await startForTest({ bot: BOT });
    const bought = /bought ([\d.]+)/.exec(earlier)?.[1];
    if (bought) await service.trade(service.strategy('flat', 'long', { amount: bought }));
    await service.trade(service.strategy('long', 'short', { amount, prevMarketPositionSize, marketPositionSize }));
    expect(Number(service.exchange.position(BTC)) / -100).toBe(Number(coins));
  },
);

test('the page explains every status, and every code that an execution can show', () => {
  const sources = [
    'src/planning/',
    'src/engine/lane/',
    'src/engine/orders/',
    'src/engine/fills/',
    'src/exchange/',
  ].flatMap((folder) =>
    readdirSync(new URL(folder, ROOT), { recursive: true, encoding: 'utf8' })
      // No execution reads candles.
      .filter((name) => name.endsWith('.ts') && !name.endsWith('candles.ts'))
      .map((name) => contentOf(folder + name)),
  );
  const places = /(?:code: |(?:ending|rejection)\(\s*'\w+',\s*|\d\], '\w+', )'([a-z_]+)'/g;
  const codes = new Set([...sources.join('\n').matchAll(places)].map(([, code]) => code));
  const pages = PAGE + contentOf('docs/alerts.md');
  expect(codes.size).toBeGreaterThan(40);
  expect([...EXECUTION_STATUSES, ...codes].filter((name) => !pages.includes(`\`${name}\``))).toEqual([]);
});
