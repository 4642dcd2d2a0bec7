import { digest, type Seal } from '../chain.js';
import type { Sql } from '../database.js';
import type { TradeRow } from '../position-rows.js';

const CHUNK_ROWS = 500;

/** One seal for all the trades that format 1 stored, which leaves their rows as they are. Null where there are none. */
export async function sealEarlierTrades(sql: Sql): Promise<Seal | null> {
  // Unlike `id IS NULL`, this keeps the planner on the order of the primary key.
  const statement = "SELECT * FROM trades WHERE ordinal > ? AND COALESCE(id, '') = '' ORDER BY ordinal LIMIT ?";
  let soFar = '';
  for (let after = Number.MIN_SAFE_INTEGER; ; ) {
    const rows = await sql.all<TradeRow & { ordinal: number }>(statement, [after, CHUNK_ROWS]);
    for (const { ordinal, mode, bot, closed_at, record } of rows) {
      soFar = digest([soFar, mode, bot, closed_at, record], 'base64url');
      after = ordinal;
    }
    if (rows.length < CHUNK_ROWS) return soFar === '' ? null : ['earlier_trades', '', soFar];
  }
}
