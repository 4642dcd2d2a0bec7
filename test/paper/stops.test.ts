import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { succeeded } from '../../src/domain/market.js';
import { BTC, paperAccount } from './account.js';

const bracket = (stopLossPrice, takeProfitPrice = null) =>
  ({ kind: 'bracket', stopLossPrice, takeProfitPrice }) as const;
const trailing = (percent, activationPrice = null) => ({ kind: 'trailing', percent, activationPrice }) as const;
const lastOrder = (paper) => paper.pushes.findLast(({ kind }) => kind === 'order').order;

test.each([
  ['buy', 'sell', bracket('98000', '104000'), 97000, '-60'],
  ['buy', 'sell', bracket('98000', '104000'), 104000, '80'],
  ['sell', 'buy', bracket('102000', '96000'), 102000, '-40'],
  ['sell', 'buy', bracket('102000', '96000'), 95000, '100'],
])('after a %s, a %s bracket %j fires at %d', async (opening, closing, trigger, price, profit) => {
  const paper = paperAccount({ hasGaps: true });
  await paper.order(opening, '2');
  const stop = await paper.stop(closing, '5', trigger);
  await paper.price(101000);
  expect(await stop.state()).toBe('live');
  await paper.price(price);
  expect([await stop.state(), await paper.positions()]).toEqual(['triggered', []]);
  expect(lastOrder(paper)).toMatchObject({ origin: 'stop', stopId: stop.asked.clientOrderId, profit: decimal(profit) });
  const fired = await paper.value(paper.exchange.findStop(BTC, stop.asked.clientOrderId));
  expect(fired.orderIds).toEqual([lastOrder(paper).exchangeOrderId]);
  expect(fired.firedLeg).toBe(profit.startsWith('-') ? 'stop_loss' : 'take_profit');
});

test('a stop needs a position and a trigger not yet passed, and a refused change leaves it as it was', async () => {
  const paper = paperAccount();
  expect(await paper.stop('sell', '1', bracket('98000'))).toMatchObject({ remedy: 'reread_position' });
  await paper.order('buy', '2');
  expect(await paper.stop('sell', '2', bracket('100000'))).toMatchObject({ remedy: 'reread_price' });
  const stop = await paper.stop('sell', '2', bracket('98000'));
  const amend = (price) => paper.exchange.amendStop({ ...stop.asked, size: '1', trigger: bracket(price) });
  expect(await amend('99000')).toMatchObject({ kind: 'accepted' });
  expect(await amend('101000')).toMatchObject({ remedy: 'reread_price' });
  await paper.price(99000);
  expect(await paper.positions()).toEqual(['1 at 100000']);
});

test('a bracket goes with its position, and a trailing stop left behind opens nothing', async () => {
  const paper = paperAccount();
  await paper.order('buy', '2');
  const stops = [await paper.stop('sell', '2', bracket('98000')), await paper.stop('sell', '2', trailing('1'))];
  await paper.order('sell', '2', { reduceOnly: true });
  expect([await stops[0].state(), await stops[1].state()]).toEqual(['canceled', 'live']);
  await paper.price(90000);
  expect([await stops[1].state(), await paper.positions()]).toEqual(['failed', []]);
});

test('a trailing stop waits for its activation, and remembers its best price across a restart', async () => {
  const before = paperAccount();
  await before.order('buy', '2');
  await before.stop('sell', '2', trailing('1', '102000'));
  const isActive = async () => (await before.value(before.exchange.openStops()))[0].isActive;
  for (const price of [101000, 95000]) await before.price(price);
  expect(await isActive()).toBe(false);
  for (const price of [102000, 110000, 109000]) await before.price(price);
  expect(await isActive()).toBe(true);
  before.unsubscribe();
  const after = paperAccount({ entries: before.entries });
  expect(await after.positions()).toHaveLength(1);
  await after.price(108900);
  expect(await after.positions()).toEqual([]);
});

test('an attached stop comes into being with the fill, and a cancelled one never fires', async () => {
  const paper = paperAccount();
  await paper.order('buy', '2', { price: '99000', attachedStop: { clientOrderId: 'guard', stopLossPrice: '97000' } });
  expect(await paper.value(paper.exchange.openStops())).toEqual([]);
  await paper.price(98000);
  const [stop] = await paper.value(paper.exchange.openStops());
  expect(stop.clientOrderId).toBe('guard');
  await paper.exchange.cancelStop(BTC, stop);
  await paper.price(96000);
  expect(await paper.positions()).toEqual(['2 at 99000']);
});

test('a stop on spot sells the coins', async () => {
  const paper = paperAccount({ balance: { ETH: 3 } });
  await paper.stop('sell', '1', bracket('2900'), { instrument: 'ETH-USDT' });
  await paper.price(2800, 'ETH-USDT');
  expect([(await paper.funds('ETH')).total, (await paper.funds()).total]).toEqual(['2', '2897.1']);
  const outflows = await paper.value(paper.exchange.coinOutflows('ETH', 0));
  expect(outflows.map(({ amount }) => String(amount))).toEqual(['1']);
});

test.each([
  ['isolated', 91000, '4975', 90000],
  ['cross', 81000, '0', 80050],
] as const)('a %s position survives %d, and a crash leaves %s', async (marginMode, survived, left, closedAt) => {
  const paper = paperAccount({ hasGaps: true });
  await paper.exchange.setLeverage(BTC, marginMode, decimal(10));
  await paper.order('buy', '50', { marginMode });
  await paper.price(survived);
  expect(await paper.positions()).toHaveLength(1);
  await paper.price(50000);
  expect([await paper.positions(), (await paper.funds()).total]).toEqual([[], left]);
  expect(lastOrder(paper)).toMatchObject({ origin: 'liquidation', lastFill: { tradeId: null } });
  expect([(await paper.fills())[1], await paper.value(paper.exchange.payments(0))]).toEqual([
    `sell 50 at ${closedAt}`,
    [],
  ]);
});

test('a dated future is delivered when it expires', async () => {
  const paper = paperAccount({
    alter: (market) => ({
      instrument: async (id) => succeeded({ ...market.knownInstrument(id), expiresAt: 9_000_000 }),
    }),
  });
  await paper.order('buy', '1');
  paper.clock.advance(4_000_000);
  expect(await paper.positions()).toHaveLength(1);
  paper.clock.advance(4_000_000);
  await nextTurn();
  expect([await paper.positions(), lastOrder(paper).origin]).toEqual([[], 'delivery']);
  expect(await paper.order('buy', '1')).toMatchObject({ reason: { message: expect.stringContaining('expired') } });
});
