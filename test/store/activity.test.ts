import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Activity } from '../../src/domain/activity.js';
import type { NewEvent } from '../../src/domain/audit.js';
import { REACH } from '../../src/domain/feed/stretch.js';
import type { PageQuery, Store } from '../../src/domain/store.js';
import { BTC, eventOf, OWNER, open, openObserved, refusedOf, START, temporaryLocation, tradeOf } from './fixtures.js';
import { loadFormat1 } from './format-1/load.js';

const HOUR = 3_600_000;
const LANE = { account: OWNER.account, mode: OWNER.mode, instrument: BTC };
const iso = (at: number) => new Date(at).toISOString();
const filler = (count: number, at: number, bot = 'trend') =>
  Array.from({ length: count }, () => eventOf('a step', { type: 'order_planned', at, bot }));

async function write(store: Store, events: NewEvent[]) {
  // In commits that a busy machine finishes inside the store's timeouts.
  for (let from = 0; from < events.length; from += 1000)
    await store.openJournal().write({ events: events.slice(from, from + 1000) });
}

async function allRows(store: Store, query: PageQuery): Promise<Activity[]> {
  const page = await store.activity(query);
  expect(page.items.length).toBeLessThanOrEqual(query.limit);
  return page.next === null ? page.items : [...page.items, ...(await allRows(store, { ...query, cursor: page.next }))];
}

function fillOf(at: number, filledAt: number, fields = {}, bot = 'trend'): NewEvent {
  const fill = { cause: 'liquidation', side: 'sell', size: '1', price: '100', filledAt: iso(filledAt), ...fields };
  return eventOf('a fill', { type: 'outside_fill', at, bot, data: { ...LANE, ...fill } });
}

test('every filter pages through its rows once, in the order in which they happened', async () => {
  const arbitrary = fc.record({
    bot: fc.constantFrom('trend', 'swing'),
    gap: fc.integer({ min: 0, max: 120 }),
    fills: fc.integer({ min: 0, max: 3 }),
    hoursLate: fc.constantFrom(0, 0, 1.5, 2.25),
  });
  const happenings = fc.sample(arbitrary, { seed: 3, numRuns: 60 }).map((each, index) => {
    const writtenAt = START + index * HOUR;
    return { ...each, index, writtenAt, at: writtenAt - (each.fills > 0 ? each.hoursLate * HOUR : 0) };
  });
  const store = await open();
  await write(
    store,
    happenings.flatMap(({ bot, gap, fills, index, writtenAt, at }) => [
      ...Array.from({ length: fills }, () => fillOf(writtenAt, at, { price: String(100 + index) }, bot)),
      ...(fills > 0 ? [] : [eventOf(`Problem ${index}.`, { at, bot })]),
      ...filler(gap, writtenAt),
    ]),
  );

  const periods = [{}, { since: START + 20.6 * HOUR }, { until: START + 40.6 * HOUR }];
  for (const filter of periods.flatMap((period) => [period, { ...period, bot: 'swing' }]) as PageQuery[]) {
    const expected = happenings
      .filter(({ bot, at }) => (filter.bot ?? bot) === bot && at >= (filter.since ?? 0) && at < (filter.until ?? 9e15))
      .sort((first, second) => second.at - first.at || second.index - first.index)
      .map(({ at, fills, index }) => ({
        at: iso(at),
        message: expect.stringMatching(fills > 0 ? `sold ${fills} contracts? at ${100 + index}` : `Problem ${index}`),
      }));
    for (const limit of [1, 7, 500])
      expect(await allRows(store, { ...filter, limit }), JSON.stringify([filter, limit])).toMatchObject(expected);
  }
});

test("a row is in the period of the time that it shows, though the exchange's clock is ahead of the log's", async () => {
  const store = await open();
  const at = START + 3000;
  await write(store, [fillOf(START, at)]);
  const periods = [{ until: at }, { until: at + 1 }, { since: at }, { since: at + 1 }];
  const found = await Promise.all(periods.map((period) => allRows(store, { ...period, limit: 5 })));
  expect(found.map((rows) => rows.map((row) => row.at))).toEqual([[], [iso(at)], [iso(at)], []]);
});

test('a page reads a bounded stretch of the log, and the next goes on from there', async () => {
  const { store, seen } = await openObserved();
  await write(store, [
    eventOf('Of a quiet bot.', { bot: 'swing' }),
    ...filler(21_000, START + HOUR),
    fillOf(START + 2 * HOUR, START - HOUR),
  ]);
  seen.statements.length = 0;
  const first = await store.activity({ limit: 50 });
  expect(seen.statements.length).toBeLessThan(12);
  expect(first.items).toMatchObject([{ kind: 'stop', at: iso(START - HOUR) }]);
  const quiet = { items: [{ message: 'Of a quiet bot.' }], next: null };
  expect(await store.activity({ limit: 50, cursor: first.next ?? '' })).toMatchObject(quiet);
  expect(await store.activity({ limit: 50, bot: 'swing' })).toMatchObject(quiet);
});

test("strangers share a row that has none of their words, and a bot's refusal has its reason", async () => {
  const store = await open();
  const refusal = { code: 'unknown_token', message: 'visit evil.example' } as const;
  for (let n = 0; n < 30; n++) await store.refuse(refusedOf(`s${n}`, { refusal, instrument: 'EVIL-USDT' }));
  await store.refuse(refusedOf('a', { bots: ['trend', 'swing'], instrument: BTC }));
  const { items } = await store.activity({ limit: 50 });
  expect(items).toMatchObject([
    { kind: 'not_traded', message: 'The alert was refused: too old.', instrument: BTC, alertId: 'a' },
    { kind: 'not_traded', message: expect.stringMatching(/^Refused 30 requests from an unknown sender/) },
  ]);
  expect(JSON.stringify(items)).not.toMatch(/evil/i);
  expect((await store.activity({ limit: 50, bot: 'swing' })).items).toMatchObject([{ alertId: 'a', bot: 'swing' }]);
});

test('a close that a late fill took back is told as the part that it was', async () => {
  const store = await open();
  const trade = tradeOf('t', { closedBy: 'liquidation' });
  const events = [
    fillOf(START, START),
    eventOf('closed', { type: 'trade_closed', bot: 'trend', data: { ...trade, closedAt: iso(START) } }),
  ];
  await store.openJournal().write({ trades: [trade], events });
  expect((await store.activity({ limit: 5 })).items).toMatchObject([{ kind: 'stop', profit: '1', tradeId: 't' }]);
  await store.openJournal().write({ removedTrades: ['t'], events: filler(REACH + 1, START) });
  expect((await store.activity({ limit: 5 })).items).toMatchObject([
    { kind: 'stop', profit: null, message: 'A liquidation sold 1 contract at 100.' },
  ]);
});

test('the history of format 1 is told, with a stop at its own time', async () => {
  const location = await temporaryLocation();
  await loadFormat1(location);
  const store = await open(location);
  const [{ at = '' } = {}] = (await store.events({ limit: 1 })).items;
  const [firedAt, restart] = [Date.parse(at) + HOUR, Date.parse(at) + 9 * HOUR];
  const { funding: _, ...older } = tradeOf('t', { closedBy: 'stop_loss', size: '3', profit: '-7.125' });
  await write(store, [
    fillOf(restart, firedAt, { cause: 'stop_loss', size: '2' }),
    eventOf('closed', { type: 'trade_closed', at: restart, bot: 'trend', data: { ...older, closedAt: undefined } }),
  ]);
  const rows = (await allRows(store, { limit: 4 })).toReversed();
  expect(rows.map(({ kind, profit, message }) => `${kind} ${profit}: ${message}`)).toEqual([
    'trade null: Bought 3 contracts at 40,000.',
    'trade 28.785: Closed the long (+28.79 USDT): sold 3 contracts at 41,000.',
    'trade null: Sold 2 contracts at 42,000.',
    'operator null: The operator paused paper: entries are denied, and exits still trade.',
    expect.stringMatching(/^not_traded null: Refused 1 request from/),
    'trade null: Bought 1 contract at 50,000.',
    'trade 3.498: Closed the long (+3.50 USDT): sold 1 contract at 50,400.',
    'trade null: Bought 2 contracts at 50,400.',
    expect.stringMatching(/^trade null: Bought .* is still open\.$/),
    'stop -7.125: The stop-loss closed the rest of the long, 2 contracts, at 100 for -7.13 USDT on the whole trade.',
  ]);
  expect(rows.at(-1)?.at).toBe(iso(firedAt));
});
