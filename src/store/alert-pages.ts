import type { AlertView, ExecutionView } from '../domain/audit.js';
import { EXECUTION_STATUSES, type Execution, isExecutionOpen } from '../domain/execution.js';
import { orderViews } from '../domain/order-view.js';
import type { AlertQuery, Page } from '../domain/store.js';
import type { Sql } from './database.js';
import { orderOf } from './formats/earlier-records.js';
import { type Condition, pageOf, rowsToFetch, sequenceRange, where } from './paging.js';
import { type AlertRow, EVENT_VIEW_COLUMNS, type EventRow, eventViews, type RecordRow, recordOf } from './rows.js';

const OUTCOMES: readonly string[] = [...EXECUTION_STATUSES.filter((status) => !isExecutionOpen({ status })), 'refused'];

interface Search {
  table: 'alerts' | 'executions' | 'outcomes';
  conditions: Condition[];
}

/** Each search reads one index in order. Without a status there is one for each, which halves the indexes needed. */
function searchesFor({ bot, instrument, status }: AlertQuery): Search[] {
  if (bot === undefined && instrument === undefined && status === undefined) {
    return [{ table: 'alerts', conditions: [] }];
  }
  const filters: Condition[] = [
    ['bot = ?', bot],
    ['instrument = ?', instrument],
  ];
  const searches = OUTCOMES.filter((outcome) => status === undefined || outcome === status).map(
    (outcome): Search => ({ table: 'outcomes', conditions: [...filters, ['status = ?', outcome]] }),
  );
  if (status !== undefined && OUTCOMES.includes(status)) return searches;
  // The concatenation keeps the planner off the fingerprint index, which holds all of a bot's history.
  const open: Condition[] = [
    ["bot || '' = ?", bot],
    ['instrument = ?', instrument],
    ['status = ?', status],
  ];
  return [...searches, { table: 'executions', conditions: open }];
}

async function findSequences(sql: Sql, query: AlertQuery): Promise<number[]> {
  const count = rowsToFetch(query);
  const range = await sequenceRange(sql, query, 'sequence');
  const since: Condition = [
    '(SELECT received_at FROM alerts WHERE alerts.sequence = found.sequence) >= ?',
    query.since,
  ];
  const found = await Promise.all(
    searchesFor(query).map(({ table, conditions }) => {
      const { text, values } = where([...conditions, ...range, since]);
      return sql.all<{ sequence: number }>(
        `SELECT DISTINCT sequence FROM ${table} AS found
          WHERE ${table === 'executions' ? 'is_open = 1 AND ' : ''}${text} ORDER BY sequence DESC LIMIT ?`,
        [...values, count],
      );
    }),
  );
  return [...new Set(found.flat().map((row) => row.sequence))].sort((first, second) => second - first);
}

async function executionView(sql: Sql, execution: Execution): Promise<ExecutionView> {
  const { id, bot, mode, instrument, status, reason, warnings } = execution;
  const orders = await sql.all<RecordRow>('SELECT record FROM orders WHERE execution_id = ? ORDER BY ordinal', [id]);
  return { bot, mode, instrument, status, reason, warnings, orders: orders.map(orderOf).flatMap(orderViews) };
}

async function alertView(sql: Sql, { id, received_at, body, refusal }: AlertRow): Promise<AlertView> {
  const [executions, events] = await Promise.all([
    sql.all<RecordRow>('SELECT record FROM executions WHERE alert_id = ? ORDER BY place', [id]),
    sql.all<EventRow>(`SELECT ${EVENT_VIEW_COLUMNS} FROM events WHERE alert_id = ? ORDER BY sequence`, [id]),
  ]);
  return {
    id,
    receivedAt: new Date(received_at).toISOString(),
    body,
    refusal: refusal === null ? null : JSON.parse(refusal),
    executions: await Promise.all(executions.map((row) => executionView(sql, recordOf<Execution>(row)))),
    events: eventViews(events),
  };
}

export async function readAlert(sql: Sql, id: string): Promise<AlertView | null> {
  const row = await sql.first<AlertRow>('SELECT * FROM alerts WHERE id = ?', [id]);
  return row ? alertView(sql, row) : null;
}

export async function readAlertPage(sql: Sql, query: AlertQuery): Promise<Page<AlertView>> {
  const page = pageOf(await findSequences(sql, query), query.limit, (sequence) => [sequence]);
  const rows = await Promise.all(
    page.items.map((sequence) => sql.all<AlertRow>('SELECT * FROM alerts WHERE sequence = ?', [sequence])),
  );
  return { items: await Promise.all(rows.flat().map((row) => alertView(sql, row))), next: page.next };
}
