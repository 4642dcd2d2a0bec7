import { expect } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { cutOff, heldReply, injectOnOrder } from '../support/faults.js';
import { OWN_PROCESS, test } from './fixture.js';

const REST_ONLY = { ...OWN_PROCESS, withoutStreams: true };
const LIMIT = { orderType: 'limit', orderPriceOffset: '1' };
const isEntry = ({ body }: { body: unknown }) => !(body as { reduceOnly?: unknown }).reduceOnly;

test.concurrent('alerts acknowledged before a kill are traded after it, in order', async ({ start }) => {
  const service = await start(OWN_PROCESS);
  const restore = cutOff(service);
  const alerts = ['1', '2', '3'].map((amount) => service.universal('ENTER_LONG', { amount, maxLag: '600' }));
  const ids: string[] = [];
  for (const alert of alerts) ids.push(await service.accept(alert));
  await service.kill();
  restore();
  await service.start();

  for (const id of ids) expect((await service.settled(id)).status).toBe('filled');
  expect(await service.post(alerts[0] ?? {})).toEqual({ status: 200, body: { id: ids[0], status: 'duplicate' } });
  await service.expectFills(['buy 1', 'buy 2', 'buy 3']);
  expect((await service.run(['audit', 'verify'])).code).toBe(0);
});

test.concurrent('a kill after an order is stored but before OKX has it trades once', async ({ start }) => {
  const service = await start(OWN_PROCESS);
  const met = injectOnOrder(service, { reply: 'hang' });
  const id = await service.accept(service.universal('ENTER_LONG', { maxLag: '600' }));
  await met();
  await service.kill();
  await service.startInline();

  expect((await service.settled(id)).orders.map(({ state }) => state)).toEqual(['absent', 'filled']);
  await service.expectFills(['buy 1']);
});

test.concurrent('a kill before the reply finds the order and does not repeat it', async ({ start }) => {
  const service = await start(REST_ONLY);
  const met = injectOnOrder(service, { carryOut: true, reply: 'hang' });
  const id = await service.accept(service.universal('ENTER_LONG'));
  await met();
  await service.kill();
  await service.startInline();

  expect((await service.settled(id)).status).toBe('filled');
  expect(service.placements()).toHaveLength(1);
  expect(await service.positions()).toMatchObject([{ side: 'long', size: '1' }]);
  await service.expectFills(['buy 1']);
});

test.concurrent('a kill between the legs of a reversal opens the new side once', async ({ start }) => {
  const service = await start(REST_ONLY);
  await service.trade(service.strategy('flat', 'long'));
  const closed = injectOnOrder(service, { carryOut: true, reply: 'hang' });
  const id = await service.accept(service.strategy('long', 'short', { maxLag: '600' }));
  await closed();
  await service.kill();
  expect(service.exchange.position(BTC)).toBe('0');

  const opened = injectOnOrder(service, { carryOut: true, reply: 'hang', when: isEntry });
  await service.start();
  await opened();
  await service.kill();
  await service.startInline();
  expect((await service.settled(id)).status).toBe('filled');
  await service.expectFills(['buy 1', 'sell 1', 'sell 1']);
});

test.concurrent('a reversal resumed after maxLag stays closed and opens nothing', async ({ start }) => {
  const service = await start(REST_ONLY);
  await service.trade(service.strategy('flat', 'long'));
  const closed = injectOnOrder(service, { carryOut: true, reply: 'hang' });
  const id = await service.accept(service.strategy('long', 'short'));
  await closed();
  await service.kill();
  service.standIn.settings.clockOffsetMs = 3_600_000;
  await service.startInline();

  const { status, reason } = await service.settled(id);
  expect(status).toBe('partial');
  expect(reason?.message).toContain('maxLag');
  await service.expectFills(['buy 1', 'sell 1']);
});

test.concurrent('a kill halfway through a partial exit closes the rest of that part only', async ({ start }) => {
  const service = await start(REST_ONLY);
  await service.trade(service.universal('ENTER_LONG', { amount: '8' }));
  service.exchange.fillNextInPart({ size: '1', rest: 'canceled' });
  const met = injectOnOrder(service, { carryOut: true, reply: 'hang' });
  const id = await service.accept(service.universal('EXIT_LONG', { amount: '50' }));
  await met();
  await service.kill();
  await service.startInline();

  expect((await service.settled(id)).status).toBe('filled');
  await service.expectFills(['buy 8', 'sell 1', 'sell 3']);
});

test.concurrent('a limit order that filled while the bridge was down is booked', async ({ start }) => {
  const service = await start({ ...OWN_PROCESS, bot: { stopLoss: { percent: 5 } } });
  const id = await service.accept(service.universal('ENTER_LONG', LIMIT));
  await service.settled(id, 'resting');
  await service.kill();
  service.exchange.setPrice(BTC, '49400');
  expect(service.exchange.openAlgos(BTC)).toHaveLength(1);
  await service.startInline();

  expect((await service.settled(id)).status).toBe('filled');
  expect(await service.positions()).toMatchObject([{ side: 'long', size: '1', entryPrice: '49500' }]);
  await service.expectFills(['buy 1']);
});

test.concurrent('a stop that fired while the bridge was down is booked', async ({ start }) => {
  const service = await start({ ...OWN_PROCESS, bot: { stopLoss: { percent: 2 } } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.until(() => service.exchange.openAlgos(BTC).length > 0, 'the stop');
  await service.kill();
  service.exchange.setPrice(BTC, '48900');
  await service.startInline();

  await service.untilEvent('outside_fill', /The stop-loss sold 0.01 BTC/);
  expect(await service.positions()).toEqual([]);
});

test.concurrent('SIGTERM sees a reversal through, takes no new alert and exits 0', async ({ start }) => {
  const service = await start(REST_ONLY);
  await service.trade(service.strategy('flat', 'long'));
  const { until, release } = heldReply();
  const met = injectOnOrder(service, { until });
  await service.accept(service.strategy('long', 'short'));
  const queued = await service.accept(service.strategy('short', 'flat'));
  await met();
  const ending = service.stop();
  await service.until(() => service.output().includes('Stopping on SIGTERM'), 'the signal to be seen');
  const late = await service.post(service.universal('ENTER_LONG')).catch(() => ({ status: 503 }));
  release();

  expect(late.status).toBe(503);
  expect((await ending).code).toBe(0);
  expect(service.fills()).toEqual(['buy 1', 'sell 1', 'sell 1']);
  await service.startInline();
  expect((await service.settled(queued)).status).toBe('filled');
  await service.expectFills(['buy 1', 'sell 1', 'sell 1', 'buy 1']);
});

test.concurrent('SIGTERM does not wait for a silent OKX, and the next start settles the order', async ({ start }) => {
  const service = await start(REST_ONLY);
  service.standIn.inject({ route: 'GET trade/order', reply: 'hang', times: Number.POSITIVE_INFINITY });
  const met = injectOnOrder(service, { carryOut: true, reply: 'hang' });
  const id = await service.accept(service.universal('ENTER_LONG'));
  await met();

  expect((await service.stop()).code).toBe(0);
  service.standIn.clearFaults();
  await service.startInline();
  expect((await service.settled(id)).status).toBe('filled');
  await service.expectFills(['buy 1']);
});

test.concurrent('a second process on the same database refuses to start', async ({ start }) => {
  const service = await start();
  const second = await service.run(['serve']);
  expect(second.code).not.toBe(0);
  expect(second.stderr).toContain('already in use by another signal-bridge');
  expect((await service.trade(service.universal('ENTER_LONG'))).status).toBe('filled');
});

test.concurrent('settings that would orphan a real position stop start-up and list it', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  await service.stop();

  const { code, stderr } = await service.run(['serve', '--dry-run']);
  expect(code).not.toBe(0);
  for (const text of [`${BTC}: a long position of 1`, 'now dry-run', '--abandon']) expect(stderr).toContain(text);

  const changes = [
    { settings: { bots: { renamed: {} } }, why: 'no longer in the settings' },
    { settings: { bot: { instruments: [ETH] } }, why: 'no longer trades that instrument' },
    { settings: { bot: { marginMode: 'isolated' } }, why: 'marginMode is now isolated' },
  ];
  for (const { settings, why } of changes) {
    service.writeSettings(settings);
    await expect(service.start()).rejects.toThrow(why);
  }
});

test.concurrent('serve --abandon leaves the position and its orders on OKX as they are', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  const resting = await service.accept(service.universal('ENTER_LONG', LIMIT));
  await service.settled(resting, 'resting');
  await service.stop();
  service.writeSettings({ bot: { instruments: [ETH] } });
  await service.startProcess(['--abandon']);

  expect((await service.settled(resting)).status).toBe('abandoned');
  await service.untilEvent('abandoned', /a long position of 1/);
  await service.restart('SIGTERM');
  expect(await service.positions()).toEqual([]);
  expect(service.exchange.position(BTC)).toBe('1');
  expect(service.exchange.openOrders(BTC)).toHaveLength(1);
});

test.concurrent('an alert accepted in a dry run is never sent to OKX', async ({ prepare }) => {
  const service = await prepare();
  const restore = cutOff(service);
  await service.start(['--dry-run'], 'healthy');
  const id = await service.accept(service.universal('ENTER_LONG', { maxLag: '600' }));
  await service.stop();
  restore();
  await service.start();

  expect(await service.settled(id)).toMatchObject({ mode: 'dry-run', status: 'abandoned' });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.expectFills(['buy 2']);
});
