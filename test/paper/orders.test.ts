import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decimal, sum } from '../../src/domain/decimal.js';
import { failed, succeeded } from '../../src/domain/market.js';
import { HISTORY_KEPT_MS, HISTORY_LIMIT } from '../../src/exchange/paper/table.js';
import { BTC, paperAccount } from './account.js';

test('a round trip pays fees, holds margin and books its profit', async () => {
  const paper = paperAccount();
  await paper.exchange.setLeverage(BTC, 'cross', decimal(5));
  expect(await (await paper.order('buy', '10')).report()).toBe('filled 10 100000 5 0');
  await paper.price(110000);
  expect(await paper.funds()).toEqual({ total: '9995', equity: '10995', available: '8795' });
  await paper.order('buy', '10');
  expect(await paper.positions()).toEqual(['20 at 105000']);
  expect(await (await paper.order('sell', '20', { reduceOnly: true })).report()).toBe('filled 20 110000 11 1000');
  expect([await paper.positions(), (await paper.funds()).available]).toEqual([[], '10978.5']);
});

test('a market order crosses the spread, and an opposite order nets out', async () => {
  const quote = async () => succeeded({ bid: decimal(99990), ask: decimal(100010), last: decimal(100000) });
  const paper = paperAccount({ alter: () => ({ quote }) });
  await paper.order('buy', '1');
  expect(await (await paper.order('sell', '3')).report()).toBe('filled 3 99990 1.49985 -0.2');
  expect(await paper.positions()).toEqual(['-2 at 99990']);
});

test('an inverse contract settles in the coin', async () => {
  const paper = paperAccount({ balance: { BTC: 1 } });
  const instrument = 'BTC-USD-SWAP';
  await paper.order('sell', '100', { instrument });
  await paper.price(80000, instrument);
  expect(await (await paper.order('buy', '100', { instrument, reduceOnly: true })).report()).toBe(
    'filled 100 80000 0.0000625 0.025',
  );
  expect((await paper.funds('BTC')).total).toBe('1.0248875');
});

test('on spot the fee comes out of what is received, and only coins owned can be sold', async () => {
  const paper = paperAccount();
  const spot = { instrument: 'ETH-USDT' };
  await paper.order('buy', '1', spot);
  expect((await paper.funds('ETH')).total).toBe('0.999');
  expect(await paper.order('sell', '1', { ...spot, reduceOnly: true })).toMatchObject({ remedy: 'reread_balance' });
  await paper.order('sell', '0.999', { ...spot, reduceOnly: true });
  expect([(await paper.funds()).total, await paper.positions()]).toEqual(['9994.003', []]);
});

test.each([
  ['0.001', {}, 'reread_instrument'],
  ['1.005', {}, 'reread_instrument'],
  ['1', { price: '99000.05' }, 'reread_instrument'],
  ['12001', {}, 'split'],
  ['1', { instrument: 'NOPE-USDT-SWAP' }, 'reread_instrument'],
  ['9.6', {}, 'reread_balance'],
  ['1', { reduceOnly: true }, 'reread_position'],
  ['1', { deadline: 0 }, 'retry'],
  ['1', { price: '99000', attachedStop: { clientOrderId: 's', stopLossPrice: '99500' } }, 'reread_price'],
])('a buy of %s with %j is refused with %s', async (size, more, remedy) => {
  const paper = paperAccount();
  const order = await paper.order('buy', size, more);
  expect(order).toMatchObject({ kind: 'refused', remedy });
  expect([await order.report(), (await paper.funds()).available]).toEqual([null, '10000']);
});

test('with no price, an order is refused for now', async () => {
  const quote = async () => failed({ kind: 'unavailable', code: 'offline', message: 'no answer' });
  expect(await paperAccount({ alter: () => ({ quote }) }).order('buy', '1')).toMatchObject({ remedy: 'retry' });
});

test('a limit order holds margin without the reserve, and fills at its own price as maker', async () => {
  const paper = paperAccount();
  const order = await paper.order('buy', '10', { price: '99000' });
  expect((await paper.funds()).available).toBe('95.05');
  await paper.price(99000.1);
  expect(await order.report()).toBe('live 0 null 0 0');
  await paper.price(98000);
  expect(await order.report()).toBe('filled 10 99000 1.98 0');
});

test('a cancelled order frees its margin and never fills', async () => {
  const paper = paperAccount();
  const order = await paper.order('buy', '5', { price: '99000' });
  await paper.exchange.cancelOrder(BTC, order.id);
  await paper.price(90000);
  expect([await order.report(), (await paper.funds()).available]).toEqual(['canceled 0 null 0 0', '10000']);
});

test('resting exits never flip a position, and go with it', async () => {
  const paper = paperAccount();
  await paper.order('buy', '3');
  const exit = (price) => paper.order('sell', '2', { price, reduceOnly: true });
  const exits = [await exit('101000'), await exit('102000'), await exit('200000')];
  await paper.price(103000);
  expect(await Promise.all(exits.map((order) => order.report()))).toEqual([
    'filled 2 101000 0.404 20',
    'canceled 1 102000 0.204 20',
    'canceled 0 null 0 0',
  ]);
  expect(await paper.positions()).toEqual([]);
});

test('leverage is kept by margin mode, and refused above the maximum or below what is held', async () => {
  const { exchange, order, value } = paperAccount();
  await exchange.setLeverage(BTC, 'isolated', decimal(10));
  await order('buy', '50', { marginMode: 'isolated' });
  expect((await exchange.setLeverage(BTC, 'isolated', decimal(101))).ok).toBe(false);
  expect((await exchange.setLeverage(BTC, 'isolated', decimal(2))).ok).toBe(false);
  const leverage = async (mode) => String((await value(exchange.leverages([BTC], mode))).get(BTC));
  expect([await leverage('isolated'), await leverage('cross')]).toEqual(['10', '1']);
});

test('a restart keeps money, positions, orders and the last price, and seeds only new currencies', async () => {
  const before = paperAccount();
  await before.price(50000);
  await before.order('buy', '2');
  const resting = await before.order('sell', '2', { price: '60000', reduceOnly: true });
  before.unsubscribe();
  const after = paperAccount({ entries: before.entries, balance: { USDT: 1, BTC: 2 } });
  expect([await after.funds(), await after.positions()]).toEqual([await before.funds(), ['2 at 50000']]);
  expect((await after.funds('BTC')).total).toBe('2');
  await after.price(60000);
  const fills = await after.value(after.exchange.fills(0));
  expect(fills[1]).toMatchObject({ clientOrderId: resting.id, profit: decimal(200) });
  expect(fills[1].tradeId).toBeGreaterThan(fills[0].tradeId);
});

test('a resting order is resized in place, within the funds, and the change is pushed', async () => {
  const paper = paperAccount();
  const order = await paper.order('buy', '5', { price: '90000' });
  const amend = (size) => paper.exchange.amendOrder({ instrument: BTC, clientOrderId: order.id, size });
  expect(await amend('12')).toMatchObject({ kind: 'refused', code: 'insufficient_funds' });
  expect(await amend('1.005')).toMatchObject({ kind: 'refused', code: 'invalid_size' });
  expect([await amend('11'), await amend('2')]).toEqual([null, null]);
  await paper.price(95000);
  expect(String(paper.pushes.findLast(({ kind }) => kind === 'order').order.size)).toBe('2');
  await paper.price(90000);
  expect([await amend('3'), await paper.positions()]).toEqual([null, ['2 at 90000']]);
});

test('coins in a resting sale are not free', async () => {
  const paper = paperAccount({ balance: { ETH: 3 } });
  await paper.order('sell', '1', { instrument: 'ETH-USDT', price: '9000' });
  const { free, total } = (await paper.value(paper.exchange.balance())).currencies.get('ETH');
  expect([free, total].map(String)).toEqual(['2', '3']);
});

test('old fills are dropped, but only once the running bridge has had time to read them', async () => {
  const before = paperAccount({ isSubscribed: false });
  for (let count = 0; count < HISTORY_LIMIT + 50; count++) await before.order(count % 2 ? 'sell' : 'buy', '0.01');
  const after = paperAccount({ entries: before.entries, now: before.clock.now() + 86_400_000 });
  await after.order('buy', '0.01');
  expect(await after.fills()).toHaveLength(HISTORY_LIMIT + 51);
  after.clock.advance(HISTORY_KEPT_MS + 1);
  const last = await after.order('sell', '0.01');
  expect(after.entries.size).toBeLessThan(HISTORY_LIMIT + 10);
  expect((await after.value(after.exchange.fills(0))).at(-1).clientOrderId).toBe(last.id);
});

test('whatever happens, the fills and payments add up to the position and the balance', async () => {
  const action = fc.record({
    side: fc.constantFrom('buy', 'sell'),
    lots: fc.integer({ min: 1, max: 5000 }),
    reduceOnly: fc.boolean(),
    marginMode: fc.constantFrom('cross', 'isolated'),
    limit: fc.option(fc.integer({ min: 80000, max: 120000 }), { freq: 2 }),
    next: fc.integer({ min: 80000, max: 120000 }),
  });
  const property = fc.asyncProperty(fc.array(action, { minLength: 5, maxLength: 20 }), async (actions) => {
    const paper = paperAccount();
    for (const mode of ['cross', 'isolated'] as const) await paper.exchange.setLeverage(BTC, mode, decimal(10));
    for (const { side, lots, limit, next, ...more } of actions) {
      await paper.order(side, decimal(lots).div(100).toFixed(), { ...more, price: limit ? String(limit) : null });
      await paper.price(next);
    }
    const fills = await paper.value(paper.exchange.fills(0));
    const held = sum((await paper.value(paper.exchange.positions())).positions.map(({ signedSize }) => signedSize));
    expect(String(held)).toBe(String(sum(fills.map(({ side, size }) => (side === 'buy' ? size : size.neg())))));
    expect((await paper.funds()).total).toBe(String((await paper.profit()).plus(10000)));
  });
  await fc.assert(property, { seed: 3, numRuns: 60 });
});
