import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { BTC, paperAccount } from './account.js';

const bracket = (stopLossPrice, takeProfitPrice = null) =>
  ({ kind: 'bracket', stopLossPrice, takeProfitPrice }) as const;

test.each([
  ['buy', 'sell', bracket('98000', '104000'), 60000, 98000],
  ['buy', 'sell', bracket('98000', '104000'), 150000, 104000],
  ['sell', 'buy', bracket('102000', '96000'), 150000, 102000],
  ['sell', 'buy', bracket('102000', '96000'), 60000, 96000],
])('after a %s, a %s bracket %j on the way to %d fills at %d', async (opening, closing, trigger, price, filledAt) => {
  const paper = paperAccount();
  await paper.order(opening, '2');
  await paper.stop(closing, '2', trigger);
  await paper.price(price);
  expect((await paper.fills()).slice(1)).toEqual([`${closing} 2 at ${filledAt}`]);
});

test('the nearest goes first, whenever it was placed, and a stop that a fill attaches is met too', async () => {
  const paper = paperAccount();
  await paper.order('buy', '1', { price: '90000' });
  await paper.order('buy', '2', { price: '99000', attachedStop: { clientOrderId: 'guard', stopLossPrice: '97000' } });
  await paper.order('buy', '1', { price: '70000' });
  await paper.price(80000);
  expect(await paper.fills()).toEqual(['buy 2 at 99000', 'sell 2 at 97000', 'buy 1 at 90000']);
});

test.each([
  ['buy', 'sell', '102000', [110001, 50000], 108900.9],
  ['sell', 'buy', '98000', [90001, 150000], 90901.1],
])(
  'after a %s, a trailing stop follows the price and fills on its tick',
  async (opening, closing, activationPrice, prices, filledAt) => {
    const paper = paperAccount();
    await paper.order(opening, '2');
    await paper.stop(closing, '2', { kind: 'trailing', percent: '1', activationPrice });
    for (const price of prices) await paper.price(price);
    expect((await paper.fills()).slice(1)).toEqual([`${closing} 2 at ${filledAt}`]);
  },
);

test.each([
  ['95000', 'stop', 95000],
  ['85000', 'liquidation', 90361.4],
])('with a stop at %s, the %s comes first', async (stopLossPrice, origin, filledAt) => {
  const paper = paperAccount();
  await paper.exchange.setLeverage(BTC, 'isolated', decimal(10));
  await paper.order('buy', '50', { marginMode: 'isolated' });
  await paper.stop('sell', '50', bracket(stopLossPrice), { marginMode: 'isolated' });
  await paper.price(50000);
  expect((await paper.fills()).slice(1)).toEqual([`sell 50 at ${filledAt}`]);
  expect(paper.pushes.findLast(({ kind }) => kind === 'order').order.origin).toBe(origin);
});

test("an isolated liquidation's fill follows its price, and the rest of the margin is a penalty", async () => {
  const paper = paperAccount();
  await paper.exchange.setLeverage(BTC, 'isolated', decimal(10));
  await paper.order('buy', '50', { marginMode: 'isolated' });
  await paper.price(50000);
  const [, fill] = await paper.value(paper.exchange.fills(0));
  const [penalty] = await paper.value(paper.exchange.payments(0));
  expect(penalty).toMatchObject({ kind: 'penalty', billId: fill.fillId, exchangeOrderId: fill.exchangeOrderId });
  expect([fill.profit, penalty.amount, (await paper.funds()).total].map(String)).toEqual(['-4819.3', '-180.7', '4975']);
});

test.each([
  [BTC, 'cross', 'buy', '50', 50000, 80371.4],
  [BTC, 'cross', 'sell', '50', 200000, 119472.2],
  ['BTC-USD-SWAP', 'isolated', 'buy', '100', 50000, 91272.7],
  ['BTC-USD-SWAP', 'isolated', 'sell', '100', 200000, 110666.7],
] as const)(
  '%s in %s margin, after a %s, is liquidated on the way',
  async (instrument, marginMode, side, size, price, filledAt) => {
    const paper = paperAccount({ balance: { USDT: 10000, BTC: 1 } });
    await paper.exchange.setLeverage(instrument, marginMode, decimal(10));
    await paper.order(side, size, { instrument, marginMode });
    await paper.price(price, instrument);
    expect((await paper.fills())[1]).toContain(`${size} at ${filledAt}`);
  },
);

test('after a restart, the way starts from the stored price', async () => {
  const before = paperAccount();
  await before.price(50000);
  await before.order('buy', '2');
  await before.stop('sell', '2', bracket('49000'));
  before.unsubscribe();
  const after = paperAccount({ entries: before.entries });
  await after.price(45000);
  expect((await after.fills())[1]).toBe('sell 2 at 49000');
});
