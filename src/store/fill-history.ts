import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BookedFact } from '../domain/fact.js';
import type { FillHistory, FillQuery, OwnedFact } from '../domain/fill-history.js';
import type { RecordKey } from '../domain/position-record.js';
import type { Database, Sql } from './database.js';
import { readEarlierFills } from './formats/earlier-fills.js';
import { where, within } from './paging.js';
import type { PositionReader } from './positions.js';
import { recordOf } from './rows.js';

const PAGE_SIZE = 200;

interface FactRow extends RecordKey {
  ordinal: number;
  at: number;
  record: string;
}

/** `hasFacts` is false for a database of format 1, which has no table of them. */
export async function readFillHistory(
  database: Pick<Database, 'read'>,
  { readPositions, hasFacts }: { readPositions: PositionReader; hasFacts: boolean },
  query: FillQuery,
): Promise<FillHistory> {
  // In one snapshot: a fact that becomes final after it gets a later ordinal, and so counts only as an open one.
  const [positions, last] = await database.read((sql) =>
    Promise.all([
      readPositions(sql, undefined),
      hasFacts ? sql.first<{ ordinal: number | null }>('SELECT MAX(ordinal) AS ordinal FROM facts') : undefined,
    ]),
  );
  const isFromFormat1 = positions.some(({ record }) => record.inherited !== null);
  return {
    positions,
    finalFacts: finalFacts(database, query, last?.ordinal ?? null),
    earlierFills: isFromFormat1 ? await readEarlierFills(database, query) : [],
  };
}

async function* finalFacts(
  database: Pick<Database, 'read'>,
  query: FillQuery,
  lastOrdinal: number | null,
): AsyncGenerator<OwnedFact[]> {
  if (lastOrdinal === null) return;
  for (let after: FactRow | undefined; ; ) {
    const rows = await database.read((sql) => readFactRows(sql, query, after));
    // No index has these two, so leaving them to the database could make one read as long as the history.
    yield rows.filter(({ ordinal, mode }) => ordinal <= lastOrdinal && mode === (query.mode ?? mode)).map(ownedFact);
    if (rows.length < PAGE_SIZE) return;
    after = rows.at(-1);
    // SQLite answers without giving up the thread.
    await nextTurn();
  }
}

function readFactRows(sql: Sql, { bot, since, until }: FillQuery, after: FactRow | undefined): Promise<FactRow[]> {
  // Given two lower bounds, the planner may start from the earlier one.
  const { text, values } = where([['bot = ?', bot], ...within(after ? { until } : { since, until }, 'at')]);
  return sql.all<FactRow>(
    `SELECT ordinal, account, mode, bot, instrument, at, record FROM facts
      WHERE ${text}${after ? ' AND (at, ordinal) > (?, ?)' : ''} ORDER BY at, ordinal LIMIT ?`,
    [...values, ...(after ? [after.at, after.ordinal] : []), PAGE_SIZE],
  );
}

function ownedFact(row: FactRow): OwnedFact {
  const { account, mode, bot, instrument } = row;
  return { account, mode, bot, instrument, ...recordOf<BookedFact>(row) };
}
