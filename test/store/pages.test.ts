import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Page } from '../../src/domain/store.js';
import { UserError } from '../../src/domain/user-error.js';
import {
  admit,
  alertOf,
  eventOf,
  executionOf,
  open,
  openObserved,
  orderOf,
  refusedOf,
  START,
  tradeOf,
} from './fixtures.js';
import { BOTS, FILTERS, INSTRUMENTS, STATUSES } from './queries.js';

async function allPages<T>(read: (cursor?: string) => Promise<Page<T>>) {
  let page = await read();
  const items = [...page.items];
  while (page.next !== null) {
    page = await read(page.next);
    expect(page.items).not.toEqual([]);
    items.push(...page.items);
  }
  return items;
}

test('every filter pages through exactly the alerts that match, newest first, even when the clock jumps', async () => {
  const arbitrary = fc.record({
    bots: fc.subarray(BOTS, { minLength: 1 }),
    instrument: fc.constantFrom(...INSTRUMENTS),
    status: fc.constantFrom(...STATUSES),
    receivedAt: fc.integer({ min: START, max: START + 9 }),
  });
  const alerts = fc.sample(arbitrary, { seed: 7, numRuns: 60 }).map((alert, index) => ({ ...alert, id: `a${index}` }));
  const store = await open();
  for (const { id, bots, instrument, status, receivedAt } of alerts) {
    if (status === 'refused') {
      await store.refuse(refusedOf(id, { bots, instrument, receivedAt }));
      continue;
    }
    const executions = bots.map((bot) => executionOf(id, { bot, instrument }));
    await store.admit(alertOf(id, receivedAt), executions, () => {});
    await store.openJournal().write({ executions: executions.map((execution) => ({ ...execution, status })) });
  }

  for (const filter of FILTERS) {
    const expected = alerts
      .filter((alert) => !filter.bot || alert.bots.includes(filter.bot))
      .filter((alert) => !filter.instrument || alert.instrument === filter.instrument)
      .filter(
        (alert) =>
          !filter.status ||
          (filter.status === 'not_traded' ? ['denied', 'refused'] : [filter.status]).includes(alert.status),
      )
      .filter(
        (alert) =>
          alert.receivedAt >= (filter.since ?? 0) && alert.receivedAt < (filter.until ?? Number.POSITIVE_INFINITY),
      )
      .map((alert) => alert.id)
      .reverse();
    const found = await allPages((cursor) => store.alerts({ ...filter, limit: 3, cursor }));
    expect(
      found.map((alert) => alert.id),
      JSON.stringify(filter),
    ).toEqual(expected);
    if (filter.status || filter.instrument) continue;
    const events = await allPages((cursor) => store.events({ ...filter, limit: 3, cursor }));
    expect(events.map((event) => event.alertId)).toEqual(expected);
  }
});

test("what did not trade is told by each bot's own fills, and only once it is over", async () => {
  const store = await open();
  const filled = { state: 'filled', filledSize: '1', averagePrice: '100' } as const;
  const cases = [
    ['abandoned with none', 'abandoned', {}],
    ['abandoned after an entry', 'abandoned', filled],
    ['canceled after an exit', 'canceled', { ...filled, purpose: 'exit', filledSize: '0.5' }],
    ['rejected, with a stop listed under it', 'rejected', { ...filled, purpose: 'stop_loss' }],
    ['still open', 'resting', {}],
  ] as const;
  for (const [id, status, order] of cases) {
    const [own, other] = [executionOf(id), executionOf(id, { bot: 'swing' })];
    await store.admit(alertOf(id), [own, other], () => {});
    await store.openJournal().write({
      executions: [
        { ...own, status },
        { ...other, status: 'filled' },
      ],
      orders: [orderOf(`own ${id}`, own, order), orderOf(`other ${id}`, other, filled)],
    });
  }
  const found = async (bot?: string) =>
    (await store.alerts({ bot, status: 'not_traded', limit: 9 })).items.map(({ id }) => id);
  const untraded = ['rejected, with a stop listed under it', 'abandoned with none'];
  expect([await found(), await found('trend'), await found('swing')]).toEqual([untraded, untraded, []]);
});

test('until starts its search near its time, and still sees past a clock that ran ahead or was set back', async () => {
  const { store, seen } = await openObserved();
  const MINUTE = 60_000;
  const minutes = Array.from({ length: 2000 }, (_, index) => index);
  minutes.fill(9_000_000, 499, 520);
  minutes[1050] = 995;
  await store
    .openJournal()
    .write({ events: minutes.map((minute) => eventOf(`${minute}`, { at: START + minute * MINUTE })) });
  const { items } = await store.events({ until: START + 1000 * MINUTE, limit: 3 });
  expect(items.map(({ message }) => message)).toEqual(['995', '999', '998']);
  expect(seen.statements.at(-1)?.values).toContain(1061);
});

test('a list says how many refusals were not recorded, and whether its filters hide any', async () => {
  const store = await open();
  const drop = (at: number, count: number) => eventOf('', { at, type: 'refusals_dropped', data: { count } });
  await store.openJournal().write({ events: [drop(START, 3), ...Array.from({ length: 5100 }, () => eventOf(''))] });
  expect(await store.unlistedAlerts({})).toEqual({ leftOut: 3, unattributed: false });
  await store.openJournal().write({ events: [drop(START + 5, 40)] });
  const leftOut = async (query: object) => (await store.unlistedAlerts(query)).leftOut;
  const queries = [{ status: 'not_traded' }, { since: START + 5 }, { until: START + 5 }, { status: 'filled' }];
  expect(await Promise.all(queries.map(leftOut))).toEqual([43, 40, 3, 0]);

  const hides = async (query: object) => (await store.unlistedAlerts(query)).unattributed;
  const filters = [{}, { bot: 'trend' }, { instrument: INSTRUMENTS }, { bot: 'swing', instrument: INSTRUMENTS }];
  await store.refuse(refusedOf('no instrument', { bots: ['trend'] }));
  expect(await Promise.all(filters.map(hides))).toEqual([false, false, true, false]);
  await store.refuse(refusedOf('no bot'));
  expect(await Promise.all(filters.map(hides))).toEqual([false, true, true, true]);
  expect(await hides({ bot: 'trend', since: START + 1 })).toBe(false);
});

test('an alert shows its events, and its orders in the order first written', async () => {
  const store = await open();
  const execution = await admit(store, 'a');
  const journal = store.openJournal();
  await journal.write({ orders: [orderOf('z', execution), orderOf('b', execution)] });
  await journal.write({
    orders: [orderOf('z', execution, { state: 'filled' })],
    events: [eventOf('filled', { alertId: 'a', data: { size: '1' } })],
  });
  expect(await store.alert('a')).toMatchObject({
    receivedAt: '2027-01-01T00:00:00.000Z',
    refusal: null,
    executions: [{ orders: [{ clientOrderId: 'z', state: 'filled', sizeUnit: 'contracts' }, { clientOrderId: 'b' }] }],
    events: [{ type: 'alert_received', bot: 'trend' }, { data: { size: '1' } }],
  });
});

test('a refusal of no known bot is listed as refused', async () => {
  const store = await open();
  await store.refuse(refusedOf('r'));
  const { items } = await store.alerts({ status: 'refused', limit: 5 });
  expect(items).toMatchObject([{ id: 'r', refusal: { code: 'stale' }, events: [{ type: 'alert_refused' }] }]);
});

test('text of any length or kind can be listed and searched for', async () => {
  const store = await open();
  await store.refuse(refusedOf('r', { instrument: randomBytes(9000).toString('hex') }));
  expect((await store.alerts({ status: 'refused', limit: 5 })).items).toHaveLength(1);
  expect(await store.alert('nul \0')).toBeNull();
  expect((await store.alerts({ bot: "\0'?", since: 8e15, limit: 5, cursor: '9'.repeat(15) })).items).toEqual([]);
});

test('trades are paged by closing time', async () => {
  const store = await open();
  const trades = [
    tradeOf('late', { closedAt: START + 9 }),
    tradeOf('a'),
    tradeOf('b'),
    tradeOf('paper', { mode: 'dry-run', bot: 'swing' }),
  ];
  await store.openJournal().write({ trades });
  async function ids(filter: object) {
    return (await allPages((cursor) => store.trades({ ...filter, limit: 1, cursor }))).map((trade) => trade.id);
  }
  expect(await ids({})).toEqual(['late', 'paper', 'b', 'a']);
  expect(await ids({ mode: 'demo' })).toEqual(['late', 'b', 'a']);
  expect(await ids({ bot: 'swing' })).toEqual(['paper']);
  expect(await ids({ since: START + 1 })).toEqual(['late']);
  expect(await ids({ until: START + 9 })).toEqual(['paper', 'b', 'a']);
});

test.each(['', 'x', '-1', '1e3', '1-2-3', '9'.repeat(30)])('the cursor "%s" is refused', async (cursor) => {
  const store = await open();
  for (const list of [store.alerts, store.events, store.trades]) {
    await expect(list({ limit: 5, cursor })).rejects.toBeInstanceOf(UserError);
  }
});
