import type { Period } from '../domain/period.js';
import type { Page, PageQuery } from '../domain/store.js';
import { UserError } from '../domain/user-error.js';
import { readHead } from './chain.js';
import type { Sql, Value } from './database.js';

/** The log is taken to be in order of time, apart from a clock set back by this much or wrong for this many events. */
const CLOCK_STEP_MS = 60 * 60 * 1000;
const CONVINCING_RUN = 64;

/** SQL with one placeholder, and its value. Without a value the condition is left out. */
export type Condition = readonly [text: string, value: Value | undefined];

export function where(conditions: readonly Condition[]): { text: string; values: Value[] } {
  const given = conditions.filter((condition): condition is [string, Value] => condition[1] !== undefined);
  return { text: given.map(([text]) => text).join(' AND ') || '1 = 1', values: given.map(([, value]) => value) };
}

/** A cursor is the sort key of the last item shown: whole numbers joined by hyphens. */
export function readCursor(cursor: string | undefined, length: number): number[] {
  if (cursor === undefined) return [];
  const parts = cursor.split('-');
  if (parts.length !== length || !parts.every((part) => /^\d{1,15}$/.test(part))) {
    throw new UserError('cursor is not one that this list gave out: pass the "next" of the page before, or no cursor');
  }
  return parts.map(Number);
}

/** One more than the page holds, which tells whether another page follows. */
export function rowsToFetch({ limit }: PageQuery): number {
  if (!Number.isSafeInteger(limit) || limit < 1) throw new UserError(`limit is ${limit}: write a whole number from 1`);
  return limit + 1;
}

export function pageOf<Row>(rows: readonly Row[], limit: number, keyOf: (row: Row) => number[]): Page<Row> {
  const items = rows.slice(0, limit);
  const last = items.at(-1);
  return { items, next: rows.length > limit && last !== undefined ? keyOf(last).join('-') : null };
}

/** The first sequence that is not `isEarly`, which must hold up to some place in the log and not after it. */
async function bisect(sql: Sql, isEarly: (sequence: number) => Promise<boolean>): Promise<number> {
  let low = 1;
  let high = (await readHead(sql)).sequence + 1;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (await isEarly(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The sequence before which every event is older than `since`. */
export function firstSequenceSince(sql: Sql, since: number): Promise<number> {
  return bisect(sql, async (sequence) => {
    const row = await sql.first<{ latest_at: number }>('SELECT latest_at FROM events WHERE sequence = ?', [sequence]);
    return row !== undefined && row.latest_at < since;
  });
}

/**
 * The sequence from which no event is older than `until`. `latest_at` cannot tell, since one event from a clock that
 * ran ahead raises it for good. So this looks for a whole run of events that are well past that time.
 */
function firstSequenceBeyond(sql: Sql, until: number): Promise<number> {
  const statement = 'SELECT MIN(at) AS at FROM events WHERE sequence >= ? AND sequence < ?';
  return bisect(sql, async (sequence) => {
    const row = await sql.first<{ at: number | null }>(statement, [sequence, sequence + CONVINCING_RUN]);
    return (row?.at ?? Number.POSITIVE_INFINITY) < until + CLOCK_STEP_MS;
  });
}

/** The stretch of the log that can hold the page, so that no search runs on into rows of other times. */
export async function sequenceRange(
  sql: Sql,
  { cursor, since, until }: Omit<PageQuery, 'limit'>,
  column: string,
): Promise<Condition[]> {
  // A cursor is from a page of the same period, so it is the nearer bound.
  const [before = until === undefined ? undefined : await firstSequenceBeyond(sql, until)] = readCursor(cursor, 1);
  return [
    [`${column} < ?`, before],
    [`${column} >= ?`, since === undefined ? undefined : await firstSequenceSince(sql, since)],
  ];
}

/** `time` is SQL for a row's time. */
export function within({ since, until }: Period, time: string): Condition[] {
  return [
    [`${time} >= ?`, since],
    [`${time} < ?`, until],
  ];
}
