import { describe, expect, test } from 'vitest';
import { type AlertFields, BTC } from '../support/alerts.js';
import { ordersOf, outcomeOf, warningsOf } from '../support/summaries.js';
import { startForTest, type TestService } from '../support/test-service.js';

const SIDES = [
  { side: 'long', other: 'short', sign: 1 },
  { side: 'short', other: 'long', sign: -1 },
] as const;

const NONE = 'skipped: no_position';
const ALREADY = 'skipped: already_in_position';
const contracts = (amount: string) => ({ investmentType: 'contract', amount });

describe.each(['cross', 'isolated'])('in %s margin', (marginMode) => {
  describe.each(SIDES)('on the $side side', ({ side, other, sign }) => {
    const action = (verb: string, of: string) => `${verb}_${of.toUpperCase()}` as 'ENTER_LONG';
    const away = side === 'long' ? 'sell' : 'buy';
    const legs = { amount: '0.04', marketPositionSize: '0.01', prevMarketPositionSize: '0.03' };

    // Each signal is for one contract. The columns hold nothing, 3 of its side and 3 of the other, and give
    // the position afterwards (positive on the signal's side) or the reason that nothing trades.
    const rows: [string, (service: TestService) => AlertFields, ...(number | string)[]][] = [
      ['ENTER', (service) => service.universal(action('ENTER', side)), 1, 4, 1],
      ['EXIT', (service) => service.universal(action('EXIT', side), contracts('1')), NONE, 2, NONE],
      ['a strategy from flat', (service) => service.strategy('flat', side), 1, ALREADY, 1],
      ['a strategy reversing', (service) => service.strategy(other, side, legs), 1, ALREADY, 1],
      ['a strategy adding', (service) => service.strategy(side, side), 1, 4, 1],
      ['a strategy reducing', (service) => service.strategy(side, side, { action: away }), NONE, 2, NONE],
      ['a strategy to flat', (service) => service.strategy(side, 'flat'), NONE, 0, 0],
    ];

    test.each(rows)('%s follows the signal table, as check foretells', async (_name, build, ...cells) => {
      const service = await startForTest({ bot: { marginMode, leverage: 3, reorderWindowMs: 0 } });
      for (const [column, held] of [null, side, other].entries()) {
        if (held) await service.trade(service.universal(action('ENTER', held), contracts('3')));
        const before = Number(service.exchange.position(BTC));
        const alert = build(service);
        const checked = await service.check(alert);
        const execution = await service.trade(alert);

        const cell = cells[column];
        const expected = typeof cell === 'number' ? ['filled', cell * sign || 0] : [cell, before];
        expect([outcomeOf(execution), Number(service.exchange.position(BTC))], `holding ${held}`).toEqual(expected);
        expect(ordersOf(checked)).toEqual(ordersOf(execution));
        expect(checked.reason).toEqual(execution.reason);
        expect(warningsOf(checked)).toEqual(warningsOf(execution));
        for (const order of execution.orders) expect(order.reduceOnly).toBe(order.purpose === 'exit');
        for (const open of ['long', 'short']) await service.trade(service.universal(action('EXIT', open)));
      }
      expect(new Set(service.exchange.orders().map(({ tdMode }) => tdMode))).toEqual(new Set([marginMode]));
    });
  });

  test('a position in the other margin mode is left alone, with a warning', async () => {
    const tdMode = marginMode === 'cross' ? 'isolated' : 'cross';
    const service = await startForTest({
      bot: { marginMode },
      beforeStart: ({ account }) => account.tradeByHand(BTC, 'buy', '2', { tdMode }),
    });
    const exit = await service.trade(service.universal('EXIT_LONG'));
    const entry = await service.trade(service.universal('ENTER_SHORT'));

    expect([outcomeOf(exit), warningsOf(exit)]).toEqual([NONE, ['other_margin_mode']]);
    expect([ordersOf(entry), warningsOf(entry)]).toEqual([['sell 1'], ['other_margin_mode']]);
    const held = Object.fromEntries(service.exchange.positions().map(({ mgnMode, pos }) => [mgnMode, pos]));
    expect(held).toEqual({ [tdMode]: '2', [marginMode]: '-1' });
  });

  test('an exit above the position reaches OKX reduce-only, and stops at zero', async () => {
    const service = await startForTest({ bot: { marginMode } });
    await service.trade(service.universal('ENTER_LONG', contracts('2')));
    expect(outcomeOf(await service.trade(service.universal('EXIT_LONG', contracts('9'))))).toBe('filled');
    expect(service.exchange.orders().map(({ sz, reduceOnly }) => `${sz} ${reduceOnly}`)).toEqual(['2 false', '2 true']);
    expect(service.exchange.position(BTC)).toBe('0');
  });
});

test('a move to flat leaves the other side open if an alert of the same stamp opened it', async () => {
  const service = await startForTest({ bot: { reorderWindowMs: 0 } });
  const entry = service.strategy('flat', 'short');
  await service.trade(entry);
  const late = await service.trade(service.strategy('long', 'flat', { timestamp: entry.timestamp }));
  expect([outcomeOf(late), service.exchange.position(BTC)]).toEqual(['skipped: superseded', '-1']);
});

test('multipleEntries: false skips adds of both formats, and still reverses', async () => {
  const service = await startForTest({ bot: { multipleEntries: false } });
  await service.trade(service.strategy('flat', 'long'));
  expect(outcomeOf(await service.trade(service.universal('ENTER_LONG')))).toBe(ALREADY);
  expect(outcomeOf(await service.trade(service.strategy('long', 'long')))).toBe(ALREADY);
  expect(ordersOf(await service.trade(service.universal('ENTER_SHORT')))).toEqual(['sell 1 reduce-only', 'sell 1']);
});

test("a position opened by hand in the bot's margin mode is the one that an exit closes", async () => {
  const service = await startForTest({ beforeStart: ({ account }) => account.tradeByHand(BTC, 'sell', '2') });
  expect(ordersOf(await service.trade(service.universal('EXIT_SHORT')))).toEqual(['buy 2 reduce-only']);
});

describe('a reversal', () => {
  test.each(['cross', 'isolated'])(
    'sizes its entry from the balance that the close freed, in %s margin',
    async (marginMode) => {
      const service = await startForTest({ bot: { marginMode } });
      await service.trade(service.universal('ENTER_LONG', contracts('18')));
      const alert = service.universal('ENTER_SHORT', { investmentType: 'percentage_balance', amount: '50' });
      // Half of 10,000 less two fees of 4.5.
      const expected = ['sell 18 reduce-only', 'sell 9.99'];
      expect(ordersOf(await service.check(alert))).toEqual(expected);
      expect(ordersOf(await service.trade(alert))).toEqual(expected);
    },
  );

  test("whose entry fails keeps its close, and is partial with the entry's reason", async () => {
    const service = await startForTest();
    await service.trade(service.universal('ENTER_LONG'));
    const execution = await service.trade(service.universal('ENTER_SHORT', contracts('500')));
    expect([outcomeOf(execution), service.exchange.position(BTC)]).toEqual(['partial: insufficient_funds', '0']);
  });

  test('whose close fails opens nothing', async () => {
    const service = await startForTest();
    await service.trade(service.universal('ENTER_LONG'));
    service.standIn.inject({ route: 'place', reply: { sCode: '51024' } });
    const execution = await service.trade(service.universal('ENTER_SHORT'));
    expect([execution.status, service.exchange.position(BTC)]).toEqual(['rejected', '1']);
    expect(execution.reason?.message).toContain('51024');
  });

  test("takes off the strategy's position, not what a denial left on OKX, across a restart", async () => {
    const service = await startForTest();
    await service.trade(service.strategy('flat', 'long'));
    expect((await service.trade(service.strategy('long', 'long', { amount: '1' }))).status).toBe('denied');
    await service.restart();
    const execution = await service.trade(service.strategy('long', 'short', { amount: '1.04' }));
    expect([ordersOf(execution), warningsOf(execution)]).toEqual([['sell 1 reduce-only', 'sell 3'], []]);
  });

  test('works on an account in long/short mode', async () => {
    const service = await startForTest({ standIn: { posMode: 'long_short_mode' } });
    await service.trade(service.universal('ENTER_LONG', contracts('2')));
    await service.trade(service.universal('ENTER_SHORT'));
    expect(service.exchange.positions()).toMatchObject([{ posSide: 'short', pos: '1' }]);
  });
});

test('orders above the market-order cap are split, going in and coming out', async () => {
  const service = await startForTest({ standIn: { instruments: [{ instId: BTC, maxMktSz: '2' }] } });
  const entry = service.universal('ENTER_LONG', contracts('5'));
  expect(ordersOf(await service.check(entry))).toEqual(['buy 2', 'buy 2', 'buy 1']);
  expect(ordersOf(await service.trade(entry))).toEqual(['buy 2', 'buy 2', 'buy 1']);
  const exit = await service.trade(service.universal('EXIT_LONG'));
  expect([exit.orders.map(({ size }) => size), service.exchange.position(BTC)]).toEqual([['2', '2', '1'], '0']);
});
