import { describe, expect, test } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { ordersOf, outcomeOf } from '../support/summaries.js';
import { startForTest, type TestService } from '../support/test-service.js';

const SOL = 'SOL-USDT-SWAP';
const XRP = 'XRP-USDT-SWAP';
const UNSIZED = { investmentType: undefined, amount: undefined };
const sized = (investmentType: string | undefined, amount: string, instrument = BTC) => ({
  investmentType,
  amount,
  instrument,
});
const leverageChanges = (service: TestService) =>
  service.standIn.requestsTo('POST account/set-leverage').map(({ body }) => body);

describe.each(['cross', 'isolated'] as const)('in %s margin', (marginMode) => {
  const start = (bot: object = {}) => startForTest({ bot: { marginMode, leverage: 5, ...bot } });
  const withPot = () => start({ investment: 1000, instruments: [BTC, ETH] });

  test.each([
    [sized('base', '0.012399'), {}, 'buy 1.23'],
    [sized('contract', '3'), {}, 'buy 3'],
    [sized('margin', '250'), {}, 'buy 2.5'],
    [sized('percentage_balance', '10'), {}, 'buy 10'],
    [sized('percentage_investment', '20'), {}, 'buy 20'],
    [sized('percentage_investment', '20'), { investment: 1000 }, 'buy 2'],
    [sized(undefined, '30'), { investment: 1000 }, 'buy 3'],
    [UNSIZED, { instruments: [BTC, ETH] }, 'buy 50'],
    // A contract takes 100 of margin, 5 of reserve and 0.25 of fee.
    [UNSIZED, {}, 'buy 95.01'],
    [sized('contract', '3'), { entry: { investmentType: 'margin', amount: 100 } }, 'buy 1'],
  ])('an entry of %j on a bot with %j is %s, in check and on OKX', async (fields, bot, expected) => {
    const service = await startForTest({ bot: { marginMode, leverage: 5, ...bot } });
    const alert = service.universal('ENTER_LONG', fields);
    expect(ordersOf(await service.check(alert))).toEqual([expected]);
    expect([service.exchange.orders(), leverageChanges(service)]).toEqual([[], []]);
    expect(ordersOf(await service.trade(alert))).toEqual([expected]);
    expect(`buy ${service.exchange.position(BTC)}`).toBe(expected);
  });

  test('exits are sized by percentage, coins or contracts, and close all with no sizing', async () => {
    const service = await start();
    await service.trade(service.universal('ENTER_SHORT', { amount: '16' }));
    const left = [];
    for (const fields of [
      sized('percentage_position', '25'),
      sized(undefined, '50'),
      sized('base', '0.02'),
      sized('contract', '1'),
      UNSIZED,
    ]) {
      await service.trade(service.universal('EXIT_SHORT', fields));
      left.push(service.exchange.position(BTC));
    }
    expect(left).toEqual(['-12', '-6', '-4', '-3', '0']);
  });

  test('a percentage that OKX refuses for want of funds is sized again, a little smaller', async () => {
    const service = await start();
    service.standIn.inject({ route: 'place', reply: { sCode: '51008' } });
    const execution = await service.trade(service.universal('ENTER_LONG', UNSIZED));
    expect([execution.status, ordersOf(execution)]).toEqual(['filled', ['buy 95.01', 'buy 94.07']]);
  });

  test('a fixed size that is too small or does not fit is denied, and OKX gets no order', async () => {
    const service = await start();
    expect(outcomeOf(await service.trade(service.universal('ENTER_LONG', { amount: '0.009' })))).toBe(
      'denied: below_minimum',
    );
    expect(outcomeOf(await service.trade(service.universal('ENTER_LONG', { amount: '96' })))).toBe(
      'denied: insufficient_funds',
    );
    expect(service.standIn.requests.filter(({ route }) => route.startsWith('POST trade/'))).toEqual([]);
  });

  // An ETH contract takes 50 of margin.
  test.each([
    ['51000', 'buy 21.89'],
    ['49000', 'buy 17.9'],
  ])(
    'the pot takes in the result of a trade closed at %s after fees, and keeps it over a restart',
    async (price, expected) => {
      const service = await withPot();
      await service.trade(service.universal('ENTER_LONG', { amount: '10' }));
      service.exchange.setPrice(BTC, price);
      await service.trade(service.universal('EXIT_LONG'));
      const all = () => service.universal('ENTER_LONG', sized('percentage_balance', '100', ETH));
      expect(ordersOf(await service.check(all()))).toEqual([expected]);
      await service.restart();
      expect(ordersOf(await service.trade(all()))).toEqual([expected]);
    },
  );

  test("a position's margin is out of the pot: a percentage shrinks to the rest and a fixed size is denied", async () => {
    const service = await withPot();
    await service.trade(service.universal('ENTER_LONG', { amount: '6' }));
    expect(outcomeOf(await service.trade(service.universal('ENTER_LONG', sized('margin', '400', ETH))))).toBe(
      'denied: insufficient_funds',
    );
    expect(
      ordersOf(await service.trade(service.universal('ENTER_LONG', sized('percentage_investment', '50', ETH)))),
    ).toEqual(['buy 7.97']);
  });

  test("a resting entry's margin is out of the pot until it is canceled", async () => {
    const service = await withPot();
    const half = () => service.universal('ENTER_LONG', sized('percentage_balance', '50', ETH));
    await service.trade(
      service.universal('ENTER_LONG', { amount: '5', orderType: 'limit', orderPriceOffset: '20' }),
      'resting',
    );
    expect(ordersOf(await service.check(half()))).toEqual(['buy 6']);
    await service.trade(service.universal('EXIT_LONG'));
    expect(ordersOf(await service.trade(half()))).toEqual(['buy 10']);
  });

  test.each([
    ['pot', 1000, '10000'],
    ['account', 'account', '1000'],
  ])('simultaneous entries never spend the money in the %s twice', async (_name, investment, USDT) => {
    const instruments = [BTC, ETH, SOL, XRP];
    const service = await startForTest({
      bot: { marginMode, leverage: 3, investment, instruments },
      standIn: { balances: { USDT }, latencyMs: 20 },
    });
    const ids = await service.acceptTogether(
      instruments.map((id) => service.universal('ENTER_LONG', sized('margin', '400', id))),
    );
    const outcomes = await Promise.all(ids.map(async (id) => outcomeOf(await service.settled(id))));
    expect(outcomes.sort()).toEqual(['denied: insufficient_funds', 'denied: insufficient_funds', 'filled', 'filled']);
    expect(service.exchange.positions()).toHaveLength(2);
  });

  test('two bots that each ask for half the balance at once get a half and a quarter', async () => {
    const bot = { marginMode, leverage: 3 };
    const service = await startForTest({
      bots: { trend: bot, second: { ...bot, instruments: [ETH] } },
      standIn: { latencyMs: 20 },
    });
    const ids = await service.acceptTogether(
      [BTC, ETH].map((id) => service.universal('ENTER_LONG', sized('percentage_balance', '50', id))),
    );
    await Promise.all(ids.map((id) => service.settled(id, 'filled')));
    const margins = [
      (Number(service.exchange.position(BTC)) * 500) / 3,
      (Number(service.exchange.position(ETH)) * 250) / 3,
    ];
    expect(margins.sort((first, second) => first - second)).toEqual([expect.closeTo(2495, -1), 5000]);
  });

  test('leverage is set once, before the first entry, and only where it differs', async () => {
    const service = await startForTest({
      bot: { marginMode, leverage: 5, instruments: [BTC, ETH] },
      beforeStart: ({ account }) => account.setLeverage(ETH, '5', marginMode),
    });
    for (const instrument of [BTC, BTC, ETH]) await service.trade(service.universal('ENTER_LONG', { instrument }));
    expect(leverageChanges(service)).toMatchObject([{ instId: BTC, lever: '5', mgnMode: marginMode }]);
    expect(service.standIn.requests.find(({ method }) => method === 'POST')?.route).toBe('POST account/set-leverage');
  });

  test('leverage that cannot be set rejects the entry, but not an exit or the close of a reversal', async () => {
    const service = await startForTest({
      bot: { marginMode, leverage: 5 },
      beforeStart(standIn) {
        standIn.account.tradeByHand(BTC, 'buy', '2', { tdMode: marginMode });
        standIn.inject({ route: 'account/set-leverage', times: Number.POSITIVE_INFINITY, reply: { code: '59101' } });
      },
    });
    const entry = await service.trade(service.universal('ENTER_LONG'));
    expect([entry.status, entry.orders, entry.reason?.message]).toEqual([
      'rejected',
      [],
      expect.stringContaining('59101'),
    ]);
    expect(outcomeOf(await service.trade(service.universal('EXIT_LONG', { amount: '50' })))).toBe('filled');
    expect(outcomeOf(await service.trade(service.universal('ENTER_SHORT')))).toBe('partial: leverage_not_set');
    expect(service.exchange.position(BTC)).toBe('0');
  });
});

test("leverage above the instrument's maximum rejects the entry", async () => {
  const service = await startForTest({ bot: { leverage: 75, instruments: [SOL] } });
  expect(outcomeOf(await service.trade(service.universal('ENTER_LONG', { instrument: SOL })))).toBe(
    'rejected: leverage_too_high',
  );
});

test("a bot's exit overrides the alert's, but never limits a move to flat", async () => {
  const service = await startForTest({ bot: { exit: { investmentType: 'percentage_position', amount: 25 } } });
  await service.trade(service.strategy('flat', 'long', { amount: '0.04' }));
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG')))).toEqual(['sell 1 reduce-only']);
  expect(ordersOf(await service.trade(service.strategy('long', 'flat')))).toEqual(['sell 3 reduce-only']);
});
