import type { Mode } from '../domain/settings.js';
import type { Page, PageQuery } from '../domain/store.js';
import type { Trade } from '../domain/trade.js';
import type { Sql } from './database.js';
import { tradeInRow } from './formats/earlier-records.js';
import { type Condition, pageOf, readCursor, rowsToFetch, where, within } from './paging.js';
import type { RecordRow } from './rows.js';

interface TradeRow extends RecordRow {
  closed_at: number;
  ordinal: number;
}

/** One condition, because given two the planner may take the index of either and read the rest. */
function ownerCondition(bot: string | undefined, mode: Mode | undefined): Condition {
  if (bot === undefined) return ['mode = ?', mode];
  return mode === undefined ? ['bot = ?', bot] : ["(bot || ' ' || mode) = ?", `${bot} ${mode}`];
}

/** By the time of closing, since a stop that fired while the bridge was down is written late. */
export async function readTradePage(sql: Sql, query: PageQuery & { mode?: Mode }): Promise<Page<Trade>> {
  const cursor = readCursor(query.cursor, 2);
  const { text, values } = where([ownerCondition(query.bot, query.mode), ...within(query, 'closed_at')]);
  const rows = await sql.all<TradeRow>(
    `SELECT closed_at, ordinal, record FROM trades
      WHERE ${text}${cursor.length > 0 ? ' AND (closed_at, ordinal) < (?, ?)' : ''}
      ORDER BY closed_at DESC, ordinal DESC LIMIT ?`,
    [...values, ...cursor, rowsToFetch(query)],
  );
  const { items, next } = pageOf(rows, query.limit, (row) => [row.closed_at, row.ordinal]);
  return { items: items.map(tradeInRow), next };
}
