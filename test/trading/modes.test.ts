import { expect, test } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { ordersOf, outcomeOf } from '../support/summaries.js';
import { startForTest, type TestService } from '../support/test-service.js';
import { until } from '../support/until.js';

const PAPER = { account: { mode: 'dry-run' }, hasKey: true };
const signed = (service: TestService) => service.standIn.requests.filter(({ headers }) => headers['ok-access-key']);

test.each([
  ['demo', '1', 202],
  ['live', undefined, 422],
])(
  'a %s account marks its requests for its own exchange, and only demo takes the demo path',
  async (mode, header, status) => {
    const service = await startForTest({ account: { mode } });
    expect(await service.trade(service.universal('ENTER_LONG'))).toMatchObject({ mode, status: 'filled' });
    expect(new Set(signed(service).map(({ headers }) => headers['x-simulated-trading']))).toEqual(new Set([header]));
    expect(await service.post(service.universal('EXIT_LONG'), '/pap/algo/signal/trigger')).toMatchObject({ status });
  },
);

test('a demo key on a live account trades nothing, and the status says what to change', async () => {
  const service = await startForTest({ standIn: { isDemo: true }, waitFor: 'healthy' });
  await service.accept(service.universal('ENTER_LONG'));
  await until(async () => (await service.status()).accounts[0]?.problem?.includes('mode: demo'), 'the advice');
  expect(service.exchange.orders()).toEqual([]);
});

test.each(['cross', 'isolated'])(
  'a dry run in %s margin keeps its position, resting order and balance over restarts',
  async (marginMode) => {
    const service = await startForTest({ ...PAPER, bot: { marginMode, instruments: [BTC, ETH] } });
    await service.trade(service.universal('ENTER_LONG', { amount: '10' }));
    const exit = await service.accept(service.universal('EXIT_LONG', { orderType: 'limit', orderPriceOffset: '2' }));
    await service.settled(exit, 'resting');

    await service.restart();
    expect(await service.positions()).toMatchObject([
      { mode: 'dry-run', side: 'long', size: '10', entryPrice: '50000' },
    ]);
    service.exchange.setPrice(BTC, '52000');
    expect((await service.settled(exit, 'filled')).orders).toMatchObject([{ averagePrice: '51000', fee: '1.02' }]);

    await service.restart();
    // A gain of 100, less fees of 2.5 and 1.02.
    expect((await service.status()).bots[0]?.profits).toMatchObject([{ currency: 'USDT', total: '96.48' }]);
    const half = service.universal('ENTER_LONG', {
      instrument: ETH,
      investmentType: 'percentage_balance',
      amount: '50',
    });
    expect(ordersOf(await service.trade(half))).toEqual(['buy 20.19']);
    expect(signed(service)).toEqual([]);
  },
);

test('going live leaves the paper position and the paper profit behind', async () => {
  const service = await startForTest({ ...PAPER, bot: { investment: 1000 } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.restartWith({ account: { mode: 'live' } });
  expect(outcomeOf(await service.trade(service.universal('EXIT_LONG')))).toBe('skipped: no_position');
  const all = service.universal('ENTER_LONG', { investmentType: 'percentage_balance', amount: '100' });
  expect(ordersOf(await service.trade(all))).toEqual(['buy 2']);
});

test('going back to paper with a real position needs --abandon, which leaves it on OKX', async () => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG'));
  await expect(service.restartWith(PAPER)).rejects.toThrow(/BTC-USDT-SWAP: a long position of 1.*--abandon/s);
  await service.start(['--abandon']);
  expect(outcomeOf(await service.trade(service.universal('EXIT_LONG')))).toBe('skipped: no_position');
  expect(service.exchange.position(BTC)).toBe('1');
});
