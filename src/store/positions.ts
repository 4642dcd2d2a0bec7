import type { Fact } from '../domain/fact.js';
import type { Owner } from '../domain/owner.js';
import type { PositionRecord, StoredPosition } from '../domain/position-record.js';
import type { Sql } from './database.js';
import { where } from './paging.js';
import type { PositionRow } from './position-rows.js';
import { recordOf } from './rows.js';

export type PositionReader = (sql: Sql, scope: Omit<Owner, 'bot'> | undefined) => Promise<StoredPosition[]>;

function keyOf({ account, mode, bot, instrument }: PositionRow): string {
  return JSON.stringify([account, mode, bot, instrument]);
}

export async function readPositions(sql: Sql, scope: Omit<Owner, 'bot'> | undefined): Promise<StoredPosition[]> {
  const { text, values } = where([
    ['account = ?', scope?.account],
    ['mode = ?', scope?.mode],
  ]);
  const [records, facts] = await Promise.all([
    sql.all<PositionRow>(`SELECT * FROM positions WHERE ${text} ORDER BY ordinal`, values),
    sql.all<PositionRow>(
      `SELECT * FROM open_facts WHERE ${text} ORDER BY account, mode, bot, instrument, name`,
      values,
    ),
  ]);
  const positions = new Map<string, StoredPosition>(
    records.map((row) => [keyOf(row), { record: recordOf<PositionRecord>(row), facts: [] }]),
  );
  for (const row of facts) positions.get(keyOf(row))?.facts.push(recordOf<Fact>(row));
  return [...positions.values()];
}
