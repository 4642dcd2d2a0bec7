import { expect } from 'vitest';
import type { FaultReply } from '../stand-in/faults.js';
import { BTC, ETH } from '../support/alerts.js';
import { injectOnOrder } from '../support/faults.js';
import type { TestService } from '../support/test-service.js';
import { test } from './fixture.js';

const REST_ONLY = { withoutStreams: true };
const FOREVER = Number.POSITIVE_INFINITY;

/** Each entry trades, and is answered with one of `replies`. */
async function expectFoundByLookUp(service: TestService, replies: FaultReply[]): Promise<void> {
  for (const reply of replies) {
    injectOnOrder(service, { carryOut: true, reply });
    const id = await service.accept(service.universal('ENTER_LONG'));
    expect(await service.settled(id)).toMatchObject({ status: 'filled', orders: [{ filledSize: '1' }] });
    expect((await service.alert(id)).events.map(({ type }) => type)).toContain('order_unknown');
  }
  expect(service.placements()).toHaveLength(replies.length);
  await service.expectFills(Array(replies.length).fill('buy 1'));
}

test.concurrent('an order whose connection is reset is looked up, not sent again', async ({ start }) => {
  await expectFoundByLookUp(await start(REST_ONLY), ['reset', 'cut']);
});

test.concurrent('a timeout code or an unlisted one is not taken for a rejection', async ({ start }) => {
  await expectFoundByLookUp(await start(REST_ONLY), [
    { code: '50004', status: 400 },
    { code: '51149', status: 500 },
    { code: '50013', status: 429 },
    { code: '50011', status: 502 },
    { code: '77777' },
    { sCode: '51149' },
  ]);
});

test.concurrent('an HTML page or an empty reply proves nothing', async ({ start }) => {
  await expectFoundByLookUp(await start(REST_ONLY), [
    'html',
    { status: 429, text: '<h1>Too Many Requests</h1>' },
    { status: 200, text: '' },
    { status: 200, text: '{"code":"0","msg":"","data":[]}' },
  ]);
});

test.concurrent('a reply that stalls halfway is given up and the order looked up', async ({ start }) => {
  await expectFoundByLookUp(await start(REST_ONLY), ['stall']);
});

test.concurrent('an order that is never answered is looked up', async ({ start }) => {
  await expectFoundByLookUp(await start(REST_ONLY), ['hang']);
});

test.concurrent('a lost order is sent again only once it is proven absent', async ({ start }) => {
  const service = await start();
  injectOnOrder(service, { reply: 'reset' });
  const execution = await service.trade(service.universal('ENTER_LONG'));

  expect(execution.orders.map(({ state }) => state)).toEqual(['absent', 'filled']);
  const [lost, again] = service.placements();
  expect(Number(lost?.expTime) - Number(lost?.at)).toBeLessThanOrEqual(5000);
  // The bridge's measure of the stand-in's clock may be out by half a round trip.
  expect(Number(again?.at) - Number(lost?.expTime)).toBeGreaterThan(2500);
  await service.expectFills(['buy 1']);
});

test.concurrent('an order that arrives late but in time is not doubled', async ({ start }) => {
  const service = await start(REST_ONLY);
  // The order is kept from the exchange until a look-up has been answered "not found".
  const met = injectOnOrder(service, { reply: { code: '50004', status: 400 } });
  const id = await service.accept(service.universal('ENTER_LONG'));
  await met();
  await service.until(() => service.standIn.requestsTo('GET trade/order').length > 0, 'a look-up');
  service.exchange.tradeByHand(BTC, 'buy', '1', service.placements()[0]?.body as Record<string, string>);

  expect(await service.settled(id)).toMatchObject({ status: 'filled', orders: [{ state: 'filled' }] });
  await service.expectFills(['buy 1']);
});

test.concurrent('an order that arrives after its replacement is dropped by its deadline', async ({ start }) => {
  const service = await start();
  injectOnOrder(service, { arriveAfterMs: 8000 });
  expect((await service.trade(service.universal('ENTER_LONG'))).status).toBe('filled');

  const verdict = await service.until(() => service.placements()[0]?.reply, 'the first order to arrive');
  expect(JSON.stringify(verdict)).toMatch(/5003[67]/);
  await service.expectFills(['buy 1']);
});

test.concurrent('a lost entry is not sent again after maxLag, but a lost exit is', async ({ start }) => {
  const service = await start({ bot: { instruments: [BTC, ETH] } });
  await service.trade(service.universal('ENTER_LONG'));
  injectOnOrder(service, { reply: 'reset', times: FOREVER, when: isFirstOfInstrument() });
  const exit = await service.accept(service.universal('EXIT_LONG', { maxLag: '3' }));
  await service.untilEvent('order_unknown');
  const entry = await service.accept(service.universal('ENTER_LONG', { instrument: ETH, maxLag: '3' }));

  expect((await service.settled(entry)).status).toBe('expired');
  expect((await service.settled(exit)).status).toBe('filled');
  expect(service.fills(ETH)).toEqual([]);
  await service.expectFills(['buy 1', 'sell 1']);
});

test.concurrent('an order that stays unknown holds its own instrument only, and is reported', async ({ start }) => {
  const service = await start({ ...REST_ONLY, bot: { instruments: [BTC, ETH] } });
  const blind = service.standIn.inject({
    route: 'GET trade/order',
    when: ({ query }) => query.instId === BTC,
    reply: 'html',
    times: FOREVER,
  });
  injectOnOrder(service, { carryOut: true, reply: 'reset' });
  const entry = await service.accept(service.universal('ENTER_LONG'));
  await service.settled(entry, 'unknown');
  const exit = await service.accept(service.universal('EXIT_LONG'));

  expect((await service.trade(service.universal('ENTER_LONG', { instrument: ETH }))).status).toBe('filled');
  await service.untilEvent('problem', /OKX has not said what became of order/);
  expect((await service.status()).accounts[0]).toMatchObject({ unknownOrders: 1 });
  expect((await service.alert(exit)).executions[0]?.status).toBe('queued');

  blind.remove();
  expect((await service.settled(exit)).status).toBe('filled');
  await service.untilEvent('recovered', /now known to be filled/);
  await service.expectFills(['buy 1', 'sell 1']);
});

test.concurrent('a partial exit whose reply is lost is taken once', async ({ start }) => {
  const service = await start(REST_ONLY);
  await service.trade(service.universal('ENTER_LONG', { amount: '4' }));
  injectOnOrder(service, { carryOut: true, reply: 'reset' });
  expect((await service.trade(service.universal('EXIT_LONG', { amount: '50' }))).status).toBe('filled');
  await service.expectFills(['buy 4', 'sell 2']);
});

test.concurrent('a rejection ends the alert with the code and what to do', async ({ start }) => {
  const service = await start();
  injectOnOrder(service, { reply: { sCode: '51004' }, times: FOREVER });
  const { status, reason } = await service.trade(service.universal('ENTER_LONG'));
  expect(status).toBe('rejected');
  expect(reason?.message).toMatch(/lower the amount.*51004/);
  expect(service.placements()).toHaveLength(1);
});

function isFirstOfInstrument(): (request: { body: unknown }) => boolean {
  const seen = new Set<unknown>();
  return ({ body }) => {
    const { instId } = body as { instId: string };
    return !seen.has(instId) && Boolean(seen.add(instId));
  };
}
