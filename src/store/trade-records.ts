import type { Execution, ExecutionStatus } from '../domain/execution.js';
import type { BookedFact } from '../domain/fact.js';
import { isSameRecord } from '../domain/position-record.js';
import type { Trade } from '../domain/trade.js';
import type { HeldSpan, OrderHistory, TradeRecords } from '../domain/trade-detail.js';
import type { Sql } from './database.js';
import { executionOf, orderOf, tradeInRow } from './formats/earlier-records.js';
import { orderHistory } from './order-history.js';
import { type Condition, firstSequenceSince, where } from './paging.js';
import { EVENT_VIEW_COLUMNS, type EventRow, eventViews, type RecordRow, recordOf } from './rows.js';

const MAX_FACTS = 2000;
const MAX_ALERTS = 100;
/** Of orders, and of events, under one alert. */
const MAX_ALERT_ROWS = 500;
/** Alerts are timed by the host's clock, and trades by the exchange's. */
const CLOCK_MARGIN_MS = 60_000;
/** The ends of an execution that has sent an order. Stops are listed under the last of those, filled or not. */
const SENDING_ENDS: readonly ExecutionStatus[] = ['filled', 'partial', 'canceled', 'rejected', 'expired', 'abandoned'];
/** Of format 1. Its first part is when the trade was written, in base 36. */
const EARLIER_TRADE_ID = /^([0-9a-z]{9})[0-9a-z]{12}$/;
/** It is nearly always the nearest, but a restart writes the stop-outs of every instrument at once. */
const SEARCH = { rows: 25, pages: 20 };

export async function readTrade(sql: Sql, id: string): Promise<Trade | null> {
  const row = await sql.first<RecordRow>('SELECT record FROM trades WHERE id = ?', [id]);
  return row ? tradeInRow(row) : findEarlierTrade(sql, id);
}

/** Format 1 has a trade's id in no column, so it is looked for among those that closed around the time in it. */
async function findEarlierTrade(sql: Sql, id: string): Promise<Trade | null> {
  const [, stamp] = EARLIER_TRADE_ID.exec(id) ?? [];
  if (!stamp) return null;
  const writtenAt = Number.parseInt(stamp, 36);
  return (await searchTrades(sql, id, writtenAt, 'DESC')) ?? searchTrades(sql, id, writtenAt, 'ASC');
}

async function searchTrades(sql: Sql, id: string, from: number, order: 'ASC' | 'DESC'): Promise<Trade | null> {
  const statement = `SELECT closed_at, ordinal, record FROM trades
    WHERE (closed_at, ordinal) ${order === 'ASC' ? '>' : '<'} (?, ?) ORDER BY closed_at ${order}, ordinal ${order} LIMIT ?`;
  let cursor = [from, 0];
  for (let page = 0; page < SEARCH.pages; page++) {
    const rows = await sql.all<RecordRow & { closed_at: number; ordinal: number }>(statement, [...cursor, SEARCH.rows]);
    const found = rows.map(tradeInRow).find((trade) => trade.id === id);
    const last = rows[SEARCH.rows - 1];
    if (found || !last) return found ?? null;
    cursor = [last.closed_at, last.ordinal];
  }
  return null;
}

/** The index is by bot and time. The concatenations say that the other columns only sift what it finds. */
async function readFacts(sql: Sql, span: HeldSpan): Promise<BookedFact[]> {
  const { account, mode, bot, instrument, openedAt, closedAt } = span;
  const until = Math.ceil(closedAt ?? Number.MAX_SAFE_INTEGER);
  const rows = await sql.all<RecordRow>(
    `SELECT record FROM facts WHERE bot = ? AND at >= ? AND at <= ? AND kind IN ('fill', 'order_total', 'adjustment')
      AND account || '' = ? AND mode || '' = ? AND instrument || '' = ? ORDER BY at, ordinal LIMIT ?`,
    [bot, Math.floor(openedAt), until, account, mode, instrument, MAX_FACTS + 1],
  );
  return rows.map(recordOf<BookedFact>);
}

/** Those that may have sent an order meanwhile, and the last of each end before: a limit entry comes before its fill. */
async function findAlertIds(sql: Sql, { bot, instrument, openedAt, closedAt }: HeldSpan): Promise<string[]> {
  const first = await firstSequenceSince(sql, Math.floor(openedAt) - CLOCK_MARGIN_MS);
  const end = closedAt === null ? undefined : await firstSequenceSince(sql, Math.ceil(closedAt) + CLOCK_MARGIN_MS);
  const searches: { range: Condition[]; order: string; limit: number }[] = [
    { range: [['sequence < ?', first]], order: 'DESC', limit: 1 },
    {
      range: [
        ['sequence >= ?', first],
        ['sequence < ?', end],
      ],
      order: 'ASC',
      limit: MAX_ALERTS + 1,
    },
  ];
  const found = await Promise.all(
    searches.flatMap(({ range, order, limit }) =>
      SENDING_ENDS.map((status) => {
        const { text, values } = where([
          ['bot = ?', bot],
          ['instrument = ?', instrument],
          ['status = ?', status],
          ...range,
        ]);
        return sql.all<{ sequence: number; id: string }>(
          `SELECT sequence, (SELECT id FROM alerts WHERE alerts.sequence = outcomes.sequence) AS id FROM outcomes
            WHERE ${text} ORDER BY sequence ${order} LIMIT ?`,
          [...values, limit],
        );
      }),
    ),
  );
  const rows = found.flat().sort((one, other) => one.sequence - other.sequence);
  return rows.map(({ id }) => id);
}

async function readExecutions(sql: Sql, span: HeldSpan, alertId: string): Promise<Execution[]> {
  const rows = await sql.all<RecordRow>('SELECT record FROM executions WHERE alert_id = ? ORDER BY place', [alertId]);
  return rows.map(executionOf).filter((execution) => isSameRecord(span, execution));
}

async function readOrders(sql: Sql, { id, alertId }: Execution): Promise<OrderHistory[]> {
  const [orders, rows] = await Promise.all([
    sql.all<RecordRow>('SELECT record FROM orders WHERE execution_id = ? ORDER BY ordinal LIMIT ?', [
      id,
      MAX_ALERT_ROWS,
    ]),
    sql.all<EventRow>(`SELECT ${EVENT_VIEW_COLUMNS} FROM events WHERE alert_id = ? ORDER BY sequence LIMIT ?`, [
      alertId,
      MAX_ALERT_ROWS,
    ]),
  ]);
  const events = eventViews(rows);
  return orders.map(orderOf).map((order) =>
    orderHistory(
      order,
      events.filter(({ bot }) => bot === order.bot),
    ),
  );
}

/** `knownAlertIds` are those of the facts that are not final and of the open orders, which no index finds by time. */
export async function readTradeRecords(
  sql: Sql,
  span: HeldSpan,
  knownAlertIds: readonly string[],
): Promise<TradeRecords> {
  const [facts, nearby] = await Promise.all([readFacts(sql, span), findAlertIds(sql, span)]);
  const ofFacts = facts.flatMap(({ fact }) => ('source' in fact ? (fact.source.alertId ?? []) : []));
  // The last comes early, so that a trade which is cut short keeps the stop or the alert that ended it.
  const alertIds = [...new Set([...knownAlertIds, ...ofFacts.slice(-1), ...ofFacts, ...nearby])];
  const found = await Promise.all(alertIds.slice(0, MAX_ALERTS).map((id) => readExecutions(sql, span, id)));
  const executions = found.flat().sort((one, other) => one.receivedAt - other.receivedAt);
  const orders = await Promise.all(executions.map((execution) => readOrders(sql, execution)));
  return {
    facts: facts.slice(0, MAX_FACTS),
    executions,
    orders: orders.flat(),
    isCutShort: facts.length > MAX_FACTS || alertIds.length > MAX_ALERTS,
  };
}
