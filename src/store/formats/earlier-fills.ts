import { setImmediate as nextTurn } from 'node:timers/promises';
import type { EarlierFill, FillQuery } from '../../domain/fill-history.js';
import type { Order } from '../../domain/order.js';
import { isWithin } from '../../domain/period.js';
import { readHead } from '../chain.js';
import type { Database, Sql } from '../database.js';
import { type RecordRow, SEAL_ONLY } from '../rows.js';
import { orderOf } from './earlier-records.js';
import { createFillReplay, type EarlierEvent } from './fill-replay.js';

const EVENTS_PER_READ = 1000;

/** Format 1 sealed no position record, so the first such seal is that of the upgrade. */
const EVENTS = `SELECT at, type, bot, message, data FROM events
  WHERE sequence > ? AND sequence <= ?
    AND (type IN ('order_planned', 'order_filled', 'outside_fill', 'position_adjusted', 'trade_closed')
      OR (type = '${SEAL_ONLY}' AND seals LIKE '%["position",%'))
  ORDER BY sequence`;

type EventRow = Pick<EarlierEvent, 'at' | 'type' | 'bot' | 'message'> & { data: string };

/**
 * The fills that format 1 logged, oldest first. Its log is read from the start, since a sale's profit rests on the
 * purchases before it. A stop that fired in an outage was logged late, so those of the period are held to be sorted.
 * They are bounded by that log, which grows no more.
 */
export async function readEarlierFills(database: Pick<Database, 'read'>, query: FillQuery): Promise<EarlierFill[]> {
  const end = (await database.read(readHead)).sequence;
  const replay = createFillReplay();
  const fills: EarlierFill[] = [];
  for (let after = 0; after < end; after += EVENTS_PER_READ) {
    const { events, isLast } = await database.read((sql) => readEvents(sql, after, query.bot));
    for (const fill of events.flatMap((event) => replay(event) ?? [])) {
      if (fill.mode === (query.mode ?? fill.mode) && isWithin(query, fill.at)) fills.push(fill);
    }
    if (isLast) break;
    // SQLite answers without giving up the thread.
    await nextTurn();
  }
  return fills.sort((first, second) => first.at - second.at);
}

async function readEvents(
  sql: Sql,
  after: number,
  bot: string | undefined,
): Promise<{ events: EarlierEvent[]; isLast: boolean }> {
  const rows = await sql.all<EventRow>(EVENTS, [after, after + EVENTS_PER_READ]);
  const upgrade = rows.findIndex(({ type }) => type === SEAL_ONLY);
  const wanted = rows.slice(0, upgrade < 0 ? undefined : upgrade).filter((row) => row.bot === (bot ?? row.bot));
  const events = await Promise.all(
    wanted.map(async (row): Promise<EarlierEvent> => {
      const data = JSON.parse(row.data);
      return { ...row, data, order: row.type === 'order_filled' ? await readOrder(sql, data.clientOrderId) : null };
    }),
  );
  return { events, isLast: upgrade >= 0 };
}

async function readOrder(sql: Sql, id: string): Promise<Order | null> {
  const row = await sql.first<RecordRow>('SELECT record FROM orders WHERE id = ?', [id]);
  return row ? orderOf(row) : null;
}
