import { expect, it, vi } from 'vitest';
import { createRateLimit, createRateLimits, type Permit } from '../../src/exchange/okx/rate-limit.js';
import { BTC, connectedRig, createManualClock } from './rig.js';

it('gives a permit back two seconds after its reply, not after its request', () => {
  const clock = createManualClock();
  const limit = createRateLimit(2, clock);
  const [quick, slow] = [limit.take(), limit.take()];
  quick?.spend();
  clock.advance(1500);
  slow?.spend();
  expect(limit.take()).toBeNull();
  clock.advance(600);
  expect(limit.take()).not.toBeNull();
  expect(limit.take()).toBeNull();
  expect(clock.timerCount()).toBe(0);
});

it('loses no permit to a caller that has given up', async () => {
  const clock = createManualClock();
  const limit = createRateLimit(1, clock);
  limit.take()?.spend();
  const [impatient, patient] = [limit.wait(100, true), limit.wait(9000, false)];
  clock.advance(100);
  expect(await impatient).toBeNull();
  clock.advance(2000);
  ((await patient) as Permit).giveBack();
  expect(limit.isIdle()).toBe(true);
  expect(clock.timerCount()).toBe(0);
});

it('forgets idle limits, but not one in use', () => {
  const clock = createManualClock();
  const limits = createRateLimits(clock);
  const [idle, busy] = [limits.get('idle', 1), limits.get('busy', 1)];
  idle.take()?.spend();
  busy.take();
  clock.advance(60_000);
  expect(limits.get('idle', 1)).not.toBe(idle);
  expect(limits.get('busy', 1)).toBe(busy);
});

it('holds orders past the limit: an exit goes first, and one whose deadline passes is never sent', async () => {
  const { okx, clock, exchange, market, order } = await connectedRig();
  await exchange.placeOrder(order());
  clock.advance(1000);
  for (let count = 1; count < 60; count++) await exchange.placeOrder(order());
  const hold = async (fields: Parameters<typeof order>[0]) => {
    const timers = clock.timerCount();
    const placing = exchange.placeOrder(order(fields));
    await vi.waitUntil(() => clock.timerCount() > timers, 20_000);
    return { placing };
  };
  const entry = await hold({ deadline: market.now() + 1500 });
  const exit = await hold({ side: 'sell', reduceOnly: true });
  // bottleneck takes a job in through a few timers of its own.
  for (let turn = 0; turn < 20; turn++) await new Promise((resolve) => setTimeout(resolve));
  clock.advance(1100);
  expect(await exit.placing).toMatchObject({ kind: 'accepted' });
  clock.advance(400);
  expect(await entry.placing).toMatchObject({ kind: 'refused', remedy: 'retry' });
  expect([okx.account.orders().length, okx.rateLimitedCount]).toEqual([61, 0]);
});

it("keeps a burst inside the account's cap of 1,000 orders", async () => {
  const { okx, clock, exchange, order } = await connectedRig({ generatedSwaps: 10 });
  let answered = 0;
  const placing = Array.from({ length: 1005 }, (_, index) =>
    exchange.placeOrder(order({ instrument: `GEN${index % 10}-USDT-SWAP` })).finally(() => answered++),
  );
  await vi.waitUntil(() => answered === 1000, 30_000);
  clock.advance(2100);
  expect((await Promise.all(placing)).filter(({ kind }) => kind === 'accepted')).toHaveLength(1005);
  expect(okx.rateLimitedCount).toBe(0);
});

it('counts accounts with one key together, and lets waiting reads share a request', async () => {
  const { okx, clock, account, open, exchange } = await connectedRig();
  const twin = open({ ...account, name: 'twin' });
  for (let count = 0; count < 10; count++) await twin.positions();
  const reads = Promise.all(Array.from({ length: 30 }, () => exchange.positions()));
  clock.advance(2100);
  expect((await reads).every((read) => read.ok)).toBe(true);
  expect([okx.requestsTo('GET account/positions').length, okx.rateLimitedCount]).toEqual([11, 0]);
});

it('ends every wait when the market closes', async () => {
  const { clock, exchange, market } = await connectedRig();
  for (let count = 0; count < 10; count++) await exchange.balance();
  const waiting = exchange.balance();
  await market.close();
  expect([(await waiting).ok, (await exchange.positions()).ok, clock.timerCount()]).toEqual([false, false, 0]);
});

it('lets an exit and its reads pass lists that wait for their limits', async () => {
  const { okx, clock, exchange, market, order } = await connectedRig({ rateLimits: false });
  const since = market.now();
  okx.account.tradeByHand(BTC, 'buy', '1');
  await Promise.all(Array.from({ length: 60 }, () => exchange.fills(since)));
  for (let count = 1; count <= 100; count++) {
    void Promise.all([
      exchange.fills(since - count),
      exchange.payments(since - count),
      exchange.openStops(),
      exchange.openOrders(),
    ]);
  }
  const ownFills = exchange.fills(since, BTC);
  const exit = order({ side: 'sell', reduceOnly: true });
  expect([
    await exchange.positions(),
    await exchange.findStop(BTC, 'none'),
    await exchange.cancelOrder(BTC, 'none'),
    await exchange.placeOrder(exit),
    await exchange.findOrder(BTC, exit),
  ]).toMatchObject([{ ok: true }, { ok: true }, null, { kind: 'accepted' }, { value: { state: 'filled' } }]);
  // One window has room for sixty of the hundred and one lists of fills.
  clock.advance(2010);
  expect(await ownFills).toMatchObject({ ok: true });
});
