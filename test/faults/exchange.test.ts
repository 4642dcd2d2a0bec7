import { expect } from 'vitest';
import { BTC } from '../support/alerts.js';
import { cutOff, injectOnOrder } from '../support/faults.js';
import { test } from './fixture.js';

const REST_ONLY = { withoutStreams: true };
const FOREVER = Number.POSITIVE_INFINITY;
const HOUR_MS = 3_600_000;

test.concurrent('with OKX down at start, alerts are stored and trade when it is back', async ({ prepare }) => {
  const service = await prepare({ waitFor: 'healthy' });
  const restore = cutOff(service);
  await service.start();
  await service.untilProblem(/no answer from OKX.*check the network/);
  expect(await service.probe('/readyz')).toBe(503);
  const lapsed = await service.trade(service.universal('ENTER_LONG', { amount: '5', maxLag: '3' }));
  const id = await service.accept(service.universal('ENTER_LONG'));
  restore();

  expect(lapsed.status).toBe('expired');
  expect(lapsed.reason?.message).toMatch(/maxLag.*no answer from OKX/);
  expect((await service.settled(id)).status).toBe('filled');
  await service.untilReady();
  await service.expectFills(['buy 1']);
});

test.concurrent('after hours without OKX, an exit is carried out and an entry has expired', async ({ start }) => {
  const service = await start(REST_ONLY);
  await service.trade(service.universal('ENTER_LONG'));
  const restore = cutOff(service);
  const exit = await service.accept(service.universal('EXIT_LONG'));
  const entry = await service.accept(service.universal('ENTER_SHORT'));
  await service.untilProblem(/no answer from OKX/);
  service.standIn.settings.clockOffsetMs = 5 * HOUR_MS;
  restore();

  expect((await service.settled(exit)).status).toBe('filled');
  expect((await service.settled(entry)).status).toBe('expired');
  await service.untilEvent('recovered', /can trade again/);
  await service.expectFills(['buy 1', 'sell 1']);
});

test.concurrent('a rate-limited order is sent again until it is taken', async ({ start }) => {
  const service = await start();
  injectOnOrder(service, { reply: { code: '50011', status: 429 } });
  injectOnOrder(service, { reply: { code: '50011', status: 200 } });
  injectOnOrder(service, { reply: { sCode: '50061' } });
  const { status, orders } = await service.trade(service.universal('ENTER_LONG'));

  expect(status).toBe('filled');
  expect(new Set(orders.map((order) => order.clientOrderId)).size).toBe(4);
  await service.expectFills(['buy 1']);
});

test.concurrent('an entry that stays rate-limited expires at maxLag', async ({ start }) => {
  const service = await start();
  injectOnOrder(service, { reply: { code: '50011', status: 429 }, times: FOREVER });
  const alert = service.universal('ENTER_LONG', { maxLag: '4' });

  expect((await service.trade(alert)).status).toBe('expired');
  expect(service.placements().length).toBeLessThan(10);
  for (const { expTime } of service.placements())
    expect(expTime).toBeLessThanOrEqual(Date.parse(`${alert.timestamp}`) + 4000);
});

test.concurrent('a burst of alerts stays inside the rate limits of OKX', async ({ start }) => {
  const service = await start();
  const ids = await Promise.all(
    Array.from({ length: 20 }, () => service.accept(service.universal('ENTER_LONG', { amount: '0.1' }))),
  );
  for (const id of ids) expect((await service.settled(id)).status).toBe('filled');
  expect(service.standIn.rateLimitedCount).toBe(0);
  expect(service.exchange.position(BTC)).toBe('2');
});

test.concurrent('a position that cannot be read is never taken as flat', async ({ start }) => {
  const service = await start(REST_ONLY);
  await service.trade(service.universal('ENTER_LONG'));
  const route = 'GET account/positions';
  service.standIn.inject({ route, reply: { status: 200, text: '{"code":"0","msg":""}' } });
  service.standIn.inject({ route, reply: { status: 200, text: '{"code":"0","data":"none"}' } });
  service.standIn.inject({ route, reply: { code: '50026', status: 200 } });
  const last = service.standIn.inject({ route, reply: 'html', times: FOREVER });
  const id = await service.accept(service.universal('EXIT_LONG'));
  await service.until(() => last.hits > 1, 'reads to fail');
  await service.untilEvent('execution_waiting');
  expect(await service.positions()).toMatchObject([{ side: 'long' }]);
  last.remove();

  expect((await service.settled(id)).status).toBe('filled');
  await service.expectFills(['buy 1', 'sell 1']);
});

test.concurrent('a market close that fills in part is sent again for the rest', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG', { amount: '6' }));
  for (const size of ['1', '2']) service.exchange.fillNextInPart({ size, rest: 'canceled' });

  expect((await service.trade(service.universal('ENTER_SHORT'))).status).toBe('filled');
  await service.expectFills(['buy 6', 'sell 1', 'sell 2', 'sell 3', 'sell 1']);
});

test.concurrent('a reversal whose close is rejected opens nothing', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  injectOnOrder(service, { reply: { sCode: '51024' } });

  expect((await service.trade(service.universal('ENTER_SHORT'))).status).toBe('rejected');
  await service.expectFills(['buy 1']);
});

test.concurrent('an exit outlasts a suspension of its instrument', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  service.exchange.suspend(BTC);
  const id = await service.accept(service.universal('EXIT_LONG'));
  const hasMetIt = async () =>
    (await service.alert(id)).events.some(({ type }) => /^execution_(waiting|ended)$/.test(type));
  await service.until(hasMetIt, 'the exit to meet the suspension');
  service.exchange.resume(BTC);

  expect((await service.settled(id)).status).toBe('filled');
});

test.concurrent('a position closed by hand is noticed, and its exit opens nothing', async ({ start }) => {
  const service = await start({ bot: { trailingStop: { percent: 2 } } });
  const { account } = service.standIn;
  await service.trade(service.universal('ENTER_LONG'));
  await service.until(() => account.openAlgos(BTC).length > 0, 'the stop');
  account.tradeByHand(BTC, 'sell', '1');

  expect(await service.trade(service.universal('EXIT_LONG'))).toMatchObject({
    status: 'skipped',
    reason: { code: 'no_position' },
  });
  await service.untilEvent('outside_fill', /placed outside the bridge sold 0.01 BTC/);
  await service.until(() => account.openAlgos(BTC).length === 0, 'the stop to go');
  expect(service.fills()).toEqual(['buy 1', 'sell 1']);
});

test.concurrent('a position that shrinks while its exit is on the way is planned again', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG', { amount: '3' }));
  injectOnOrder(service, { when: () => Boolean(service.exchange.tradeByHand(BTC, 'sell', '2')) });

  expect((await service.trade(service.universal('EXIT_LONG'))).status).toBe('filled');
  await service.expectFills(['buy 3', 'sell 2', 'sell 1']);
});

test.concurrent('a liquidation is booked without any alert', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  service.exchange.setPrice(BTC, '40000');
  service.exchange.liquidate(BTC);

  await service.untilEvent('outside_fill', /A liquidation sold 0.01 BTC/);
  expect(await service.positions()).toEqual([]);
  expect((await service.trade(service.universal('EXIT_LONG'))).reason?.code).toBe('no_position');
});

test.concurrent('a host clock that is hours out breaks neither signing nor maxLag', async ({ start }) => {
  for (const [clockOffsetMs, direction] of [
    [2 * HOUR_MS, 'behind'],
    [-2 * HOUR_MS, 'ahead of'],
  ] as const) {
    const service = await start({ standIn: { clockOffsetMs } });
    expect((await service.trade(service.universal('ENTER_LONG'))).status).toBe('filled');
    const old = new Date(service.exchange.now() - 120_000).toISOString();
    expect((await service.post(service.universal('ENTER_LONG', { timestamp: old }))).body.error?.code).toBe('stale');
    expect(service.output()).toMatch(new RegExp(`clock is \\d+ s ${direction} OKX's`));
  }
});

test.concurrent('a clock that falls behind while running is measured again', async ({ start }) => {
  const service = await start();
  service.standIn.settings.clockOffsetMs = 20_000;
  expect((await service.trade(service.universal('ENTER_LONG'))).status).toBe('filled');
  await service.expectFills(['buy 1']);
});

test.concurrent('a key of another region names the setting to change', async ({ prepare }) => {
  const service = await prepare({ waitFor: 'healthy' });
  const refusal = { code: '50119', status: 401, msg: "API key doesn't exist" };
  const fault = service.standIn.inject({ route: / (account|trade)\//, reply: refusal, times: FOREVER });
  await service.start();
  await service.untilProblem(/region.*50119/);
  const id = await service.accept(service.universal('ENTER_LONG'));
  fault.remove();

  expect((await service.settled(id)).status).toBe('filled');
  for (const secret of Object.values(service.standIn.credentials)) expect(service.output()).not.toContain(secret);
});

test.concurrent('a demo key on a live account names the setting to change', async ({ start }) => {
  const service = await start({ standIn: { isDemo: true }, waitFor: 'healthy' });
  await service.untilProblem(/mode: demo.*50101/);
  expect(await service.probe('/readyz')).toBe(503);
  service.standIn.settings.isDemo = false;
  await service.untilReady();
});

test.concurrent('an exit waits for a refused key to be mended', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  const fault = service.standIn.inject({
    route: / (account|trade)\//,
    reply: { code: '50110', status: 401 },
    times: FOREVER,
  });
  const id = await service.accept(service.universal('EXIT_LONG'));
  await service.untilProblem(/IP list.*50110/);
  fault.remove();

  expect((await service.settled(id)).status).toBe('filled');
  await service.expectFills(['buy 1', 'sell 1']);
});

test.concurrent('with no stream, an exit is not held up by the expired entries before it', async ({ start }) => {
  const service = await start(REST_ONLY);
  await service.trade(service.universal('ENTER_LONG'));
  const restore = cutOff(service);
  await service.accept(service.universal('EXIT_LONG', { amount: '50' }));
  for (let count = 0; count < 25; count++) await service.accept(service.universal('ENTER_LONG'));
  const exit = await service.accept(service.universal('EXIT_LONG'));
  service.standIn.settings.clockOffsetMs = HOUR_MS;
  const reads = () => service.standIn.requestsTo('GET account/positions').length;
  const readsBefore = reads();
  restore();
  service.standIn.streams.refuse();

  expect((await service.settled(exit)).status).toBe('filled');
  // OKX allows five of these a second, so a read for each entry is a wait for the exit.
  expect(reads() - readsBefore).toBeLessThan(20);
});
