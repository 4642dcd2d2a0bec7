import type { Activity } from '../domain/activity.js';
import type { EventView } from '../domain/audit.js';
import { RESTING_EVENTS } from '../domain/feed/execution-rows.js';
import { ROW_EVENTS, rowOf } from '../domain/feed/rows.js';
import { REACH, type Stretch, tradeIdsIn } from '../domain/feed/stretch.js';
import { isWithin } from '../domain/period.js';
import type { Page, PageQuery } from '../domain/store.js';
import { readHead } from './chain.js';
import type { Sql } from './database.js';
import { tradeInRow } from './formats/earlier-records.js';
import { firstSequenceSince, pageOf, readCursor, rowsToFetch, where } from './paging.js';
import { EVENT_VIEW_COLUMNS, type EventRow, eventViews, type RecordRow, type Sealed } from './rows.js';

/** About as many entries as an alert with stops leaves in the log. */
const ENTRIES_PER_ROW = 12;
/** A page that has not filled in this many entries is given short, with a `next`. */
const MOST_ENTRIES = 20_000;
/** How far the exchange's clock, which times a fill, is taken to run ahead of the host's, which times the log. */
const CLOCK_LEAD_MS = 600_000;

const listed = (types: readonly string[]): string => types.map((type) => `'${type}'`).join(', ');
const MAKES_ROWS = `(events.type IN (${listed(ROW_EVENTS)}) OR (events.type IN (${listed(RESTING_EVENTS)}) AND (
  SELECT MAX(status) FROM executions WHERE executions.alert_id = events.alert_id AND executions.bot = events.bot
) = 'resting'))`;

/** The sort key: a time, and the sequence of the row's event. */
type Place = [time: number, sequence: number];

interface PlacedRow {
  place: Place;
  /** Decides its period. Unlike its place, it can be later than its event. */
  at: number;
  activity: Activity;
}

function compare(first: Place, second: Place): number {
  return first[0] - second[0] || first[1] - second[1];
}

/**
 * By when things happened, which for a stop that fired while the bridge was down is before its event. A row is placed
 * at most `REACH` entries back from its event, so a page needs only the stretch of the log around it.
 */
export async function readActivityPage(sql: Sql, query: PageQuery): Promise<Page<Activity>> {
  const wanted = rowsToFetch(query);
  const end = endOf(query);
  const { sequence: head } = await readHead(sql);
  const top = end ? Math.min(head, Math.max(end[1], (await firstSequenceSince(sql, end[0])) + REACH)) : head;
  const bottom = query.since === undefined ? 1 : await firstSequenceSince(sql, query.since - CLOCK_LEAD_MS);

  for (let entries = (end ? REACH : 0) + wanted * ENTRIES_PER_ROW; ; entries = Math.min(4 * entries, MOST_ENTRIES)) {
    const from = await sequenceBack(sql, query.bot, top, entries);
    // Whatever lies before `from` in the log is placed before this.
    const edge: Place | null = from > bottom ? [await latestAt(sql, from), from] : null;
    const rows = (await readRows(sql, query.bot, Math.max(from, bottom), top))
      .filter(({ place }) => (!end || compare(place, end) < 0) && (!edge || compare(place, edge) >= 0))
      .filter(({ at }) => isWithin(query, at))
      .sort((first, second) => compare(second.place, first.place));
    if (edge && rows.length < wanted && entries < MOST_ENTRIES) continue;
    const { items, next } = pageOf(rows, query.limit, ({ place }) => place);
    return { items: items.map(({ activity }) => activity), next: next ?? edge?.join('-') ?? null };
  }
}

/** The place that every row of the page comes before. */
function endOf({ cursor, until }: PageQuery): Place | null {
  const [time, sequence = 0] = readCursor(cursor, 2);
  const ends: Place[] = [];
  if (time !== undefined) ends.push([time, sequence]);
  if (until !== undefined) ends.push([until, 0]);
  return ends.sort(compare)[0] ?? null;
}

/** With a bot only its own entries count, so that a quiet bot's page is not used up by the others'. */
async function sequenceBack(sql: Sql, bot: string | undefined, top: number, entries: number): Promise<number> {
  if (bot === undefined) return top - entries;
  const row = await sql.first<{ sequence: number }>(
    'SELECT sequence FROM event_bots WHERE bot = ? AND sequence <= ? ORDER BY sequence DESC LIMIT 1 OFFSET ?',
    [bot, top, entries],
  );
  return row?.sequence ?? 0;
}

async function latestAt(sql: Sql, sequence: number): Promise<number> {
  const row = await sql.first<{ latest_at: number }>('SELECT latest_at FROM events WHERE sequence = ?', [sequence]);
  return row?.latest_at ?? 0;
}

async function readRows(sql: Sql, bot: string | undefined, from: number, to: number): Promise<PlacedRow[]> {
  const [source, column] =
    bot === undefined
      ? ['events', 'events.sequence']
      : ['event_bots JOIN events ON events.sequence = event_bots.sequence', 'event_bots.sequence'];
  const { text, values } = where([
    ['event_bots.bot = ?', bot],
    [`${column} >= ?`, from - REACH],
    [`${column} <= ?`, to + REACH],
  ]);
  const found = await sql.all<EventRow & { earliest: number | null }>(
    `SELECT ${EVENT_VIEW_COLUMNS}, latest_at,
        (SELECT back.latest_at FROM events back WHERE back.sequence = events.sequence - ${REACH}) AS earliest
      FROM ${source} WHERE ${text} AND ${MAKES_ROWS} ORDER BY ${column}`,
    values,
  );
  const events = eventViews(found);
  const stretch = { events, trades: await readTrades(sql, events) };
  return found.flatMap(({ sequence, earliest, latest_at }, index): PlacedRow[] => {
    const event = events[index];
    const row = event && sequence >= from && sequence <= to && rowOf(event, stretch);
    if (!row) return [];
    const at = Math.min(Math.max(Date.parse(row.at), earliest ?? 0), latest_at + CLOCK_LEAD_MS);
    // An alert that several bots refused is in the feed of each.
    return [{ place: [Math.min(at, latest_at), sequence], at, activity: { ...row, bot: row.bot ?? bot ?? null } }];
  });
}

async function readTrades(sql: Sql, events: readonly EventView[]): Promise<Stretch['trades']> {
  const ids = [...new Set(events.flatMap(tradeIdsIn))];
  const statement = 'SELECT record, sealed_by FROM trades WHERE id = ?';
  const rows = await Promise.all(ids.map((id) => sql.first<Sealed<RecordRow>>(statement, [id])));
  const trades = rows.flatMap((row) => (row ? { ...tradeInRow(row), isFinal: row.sealed_by !== null } : []));
  return new Map(trades.map((trade) => [trade.id, trade]));
}
