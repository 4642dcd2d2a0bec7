import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect, onTestFinished, test } from 'vitest';
import { BTC } from '../support/alerts.js';
import type { ServiceOptions } from '../support/service.js';
import { ordersOf, outcomeOf } from '../support/summaries.js';
import { startForTest, type TestService } from '../support/test-service.js';
import { until } from '../support/until.js';

const MARGIN_100 = { investmentType: 'margin', amount: '100' };
const HALF = { investmentType: 'percentage_position', amount: '50' };

const logged = (service: TestService, words: string) =>
  service
    .output()
    .split('\n')
    .filter((line) => line.includes(words)).length;
const routesSince = (service: TestService, count: number) =>
  service.standIn.requests.slice(count).map(({ route }) => route);

/** The first pings come 2 s after connecting, when the reads that follow a connection are over. */
async function startWarm(options: ServiceOptions = {}) {
  const service = await startForTest(options);
  await until(() => service.standIn.streams.counts.pings >= 2, 'both streams to have lasted');
  return service;
}

test('once warm, an alert costs one request: its order, on an open connection', async () => {
  const connectedPorts: string[] = [];
  const count = (message) => connectedPorts.push(message.connectParams.port);
  subscribe('undici:client:connected', count);
  onTestFinished(() => void unsubscribe('undici:client:connected', count));
  const service = await startWarm({ bot: { leverage: 3 } });
  const handshakes = () => connectedPorts.filter((port) => port === new URL(service.standIn.restUrl).port).length;
  expect(handshakes()).toBeGreaterThan(0);
  connectedPorts.length = 0;
  const before = service.standIn.requests.length;
  for (const [action, fields] of [['ENTER_LONG', MARGIN_100], ['EXIT_LONG', HALF], ['EXIT_LONG']] as const) {
    expect(outcomeOf(await service.trade(service.universal(action, fields)))).toBe('filled');
  }
  expect(routesSince(service, before)).toEqual(Array(3).fill('POST trade/order'));
  expect(handshakes()).toBe(0);
});

test("the bridge's own fills count before the position is pushed", async () => {
  const service = await startWarm({ standIn: { trailMs: 60_000 } });
  await service.trade(service.universal('ENTER_LONG', { amount: '8' }));
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG', HALF)))).toEqual(['sell 4 reduce-only']);
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG', HALF)))).toEqual(['sell 2 reduce-only']);
  expect(service.standIn.requestsTo('GET trade/order')).toEqual([]);
});

test('repeated and reordered pushes change nothing', async () => {
  const service = await startWarm();
  const { streams } = service.standIn;
  await service.trade(service.universal('ENTER_LONG', { amount: '8' }));
  const oldPositions = service.exchange.positions();
  await service.trade(service.universal('EXIT_LONG', HALF));
  const orders = service.exchange.orders().reverse();
  for (const data of [orders, orders]) streams.push({ arg: { channel: 'orders' }, data }, 'private');
  streams.push({ arg: { channel: 'positions' }, eventType: 'event_update', data: oldPositions }, 'private');
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG', HALF)))).toEqual(['sell 2 reduce-only']);
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG')))).toEqual(['sell 2 reduce-only']);
  expect(logged(service, 'was lost')).toBe(0);
});

test('with no WebSocket at all, alerts trade over REST', async () => {
  const service = await startForTest({ withoutStreams: true });
  expect(ordersOf(await service.trade(service.universal('ENTER_LONG', MARGIN_100)))).toEqual(['buy 0.2']);
  expect(outcomeOf(await service.trade(service.universal('EXIT_LONG')))).toBe('filled');
  await until(() => service.standIn.streams.counts.refused > 4, 'several attempts');
  expect(logged(service, 'could not be opened')).toBe(2);
});

test.each(['cut', 'silence'] as const)('%s: what the streams missed is read before trading', async (fault) => {
  const service = await startWarm();
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  service.standIn.streams.refuse();
  service.standIn.streams[fault]();
  service.exchange.tradeByHand(BTC, 'buy', '3');
  service.exchange.setPrice(BTC, '49000');
  await until(() => logged(service, 'was lost') === 2, 'the loss of both streams');
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG')))).toEqual(['sell 5 reduce-only']);
  service.exchange.setPrice(BTC, '25000');
  expect(ordersOf(await service.trade(service.universal('ENTER_LONG', MARGIN_100)))).toEqual(['buy 0.4']);
});

test('a fill that came while the stream was away is found after the reconnect', async () => {
  const service = await startWarm();
  const { streams } = service.standIn;
  const id = await service.accept(service.universal('ENTER_LONG', { orderType: 'limit', orderPriceOffset: '1' }));
  await service.settled(id, 'resting');
  expect(service.exchange.openOrders()).toHaveLength(1);
  streams.silence(true, 'private');
  service.exchange.setPrice(BTC, '49000');
  streams.cut('private');
  await until(() => logged(service, 'is back'), 'the reconnect');
  expect(ordersOf(await service.settled(id, 'filled'))).toEqual(['buy 1 at 49500']);
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG')))).toEqual(['sell 1 reduce-only']);
});

test('a dry run follows the public stream, and opens no private one', async () => {
  const service = await startForTest({ account: { mode: 'dry-run' }, hasKey: true });
  const { streams } = service.standIn;
  await until(() => streams.counts.pings > 0, 'the stream to have lasted');
  const before = service.standIn.requests.length;
  const id = await service.accept(service.universal('ENTER_LONG', { orderType: 'limit', orderPriceOffset: '1' }));
  await service.settled(id, 'resting');
  service.exchange.setPrice(BTC, '49000');
  expect(ordersOf(await service.settled(id, 'filled'))).toEqual(['buy 1 at 49500']);
  expect(routesSince(service, before)).toEqual([]);
  expect(streams.counts).toMatchObject({ connections: 1, logins: 0 });
});

test('a burst on 50 instruments shares batch requests and two connections', async () => {
  const instruments = Array.from({ length: 50 }, (_, index) => `GEN${index}-USDT-SWAP`);
  const service = await startWarm({
    bot: { instruments },
    standIn: { generatedSwaps: 50, balances: { USDT: '10000000' } },
    beforeStart({ account }) {
      for (const id of instruments) account.setLeverage(id, '1');
    },
  });
  const before = service.standIn.requests.length;
  const ids = await service.acceptTogether(
    instruments.map((instrument) => service.universal('ENTER_LONG', { instrument })),
  );
  const executions = await Promise.all(ids.map((id) => service.settled(id)));
  expect(executions.map(outcomeOf)).toEqual(Array(50).fill('filled'));
  expect(routesSince(service, before)).toEqual(Array(3).fill('POST trade/batch-orders'));
  expect(service.standIn.streams.counts).toMatchObject({ connections: 2, subscribes: 3 });
  expect(service.standIn.rateLimitedCount).toBe(0);
});
