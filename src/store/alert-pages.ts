import type { AlertView, EventView, ExecutionView } from '../domain/audit.js';
import { EXECUTION_STATUSES, type Execution, isExecutionOpen } from '../domain/execution.js';
import { executionOrders } from '../domain/order-view.js';
import type { AlertQuery, Page } from '../domain/store.js';
import type { Sql } from './database.js';
import { orderOf } from './formats/earlier-records.js';
import { type Condition, pageOf, rowsToFetch, sequenceRange, where, within } from './paging.js';
import { createFateReader, type FateReader } from './position-fates.js';
import { type AlertRow, EVENT_VIEW_COLUMNS, type EventRow, eventViews, type RecordRow, recordOf } from './rows.js';

const OUTCOMES: readonly string[] = [...EXECUTION_STATUSES.filter((status) => !isExecutionOpen({ status })), 'refused'];
const UNTRADED_OUTCOMES = OUTCOMES.filter((outcome) => outcome !== 'filled' && outcome !== 'partial');

/**
 * An execution can be abandoned after its order has traded. Stops are listed under an execution too, and their fills
 * are not its own. A quote inside a record's text is escaped, so these patterns can only match its fields.
 * It is a count because PostgreSQL may answer NOT EXISTS by reading every order.
 */
const HAS_NO_FILL = `0 = (
  SELECT COUNT(*) FROM alerts JOIN executions ON executions.alert_id = alerts.id
    JOIN orders ON orders.execution_id = executions.id
  WHERE alerts.sequence = found.sequence AND executions.bot || '' = found.bot
    AND (orders.record LIKE '%"purpose":"entry"%' OR orders.record LIKE '%"purpose":"exit"%')
    AND orders.record NOT LIKE ?)`;
const NOTHING_FILLED = '%"filledSize":"0"%';

const RECEIVED_AT = '(SELECT received_at FROM alerts WHERE alerts.sequence = found.sequence)';

interface Search {
  table: 'alerts' | 'executions' | 'outcomes';
  conditions: Condition[];
}

/** Each search reads one index in order. Without a status there is one for each, which halves the indexes needed. */
function searchesFor({ bot, status }: AlertQuery, instrument: string | undefined): Search[] {
  if (bot === undefined && instrument === undefined && status === undefined) {
    return [{ table: 'alerts', conditions: [] }];
  }
  function ended(outcome: string, ...further: Condition[]): Search {
    const conditions: Condition[] = [
      ['bot = ?', bot],
      ['instrument = ?', instrument],
      ['status = ?', outcome],
      ...further,
    ];
    return { table: 'outcomes', conditions };
  }
  if (status === 'not_traded') return UNTRADED_OUTCOMES.map((outcome) => ended(outcome, [HAS_NO_FILL, NOTHING_FILLED]));
  if (status !== undefined && OUTCOMES.includes(status)) return [ended(status)];
  // The concatenation keeps the planner off the fingerprint index, which holds all of a bot's history.
  const open: Condition[] = [
    ["bot || '' = ?", bot],
    ['instrument = ?', instrument],
    ['status = ?', status],
  ];
  const ends = status === undefined ? OUTCOMES.map((outcome) => ended(outcome)) : [];
  return [...ends, { table: 'executions', conditions: open }];
}

/** Newest first: at least those of the page, and one more if there is one. */
export async function findAlertSequences(sql: Sql, query: AlertQuery): Promise<number[]> {
  const count = rowsToFetch(query);
  const period = [...(await sequenceRange(sql, query, 'sequence')), ...within(query, RECEIVED_AT)];
  const searches = [query.instrument].flat().flatMap((instrument) => searchesFor(query, instrument));
  const found = await Promise.all(
    searches.map(({ table, conditions }) => {
      const { text, values } = where([...conditions, ...period]);
      return sql.all<{ sequence: number }>(
        `SELECT DISTINCT sequence FROM ${table} AS found
          WHERE ${table === 'executions' ? 'is_open = 1 AND ' : ''}${text} ORDER BY sequence DESC LIMIT ?`,
        [...values, count],
      );
    }),
  );
  return [...new Set(found.flat().map((row) => row.sequence))].sort((first, second) => second - first);
}

async function executionView(sql: Sql, execution: Execution, readFates: FateReader | null): Promise<ExecutionView> {
  const { id, bot, mode, instrument, status, reason, warnings } = execution;
  const rows = await sql.all<RecordRow>('SELECT record FROM orders WHERE execution_id = ? ORDER BY ordinal', [id]);
  const orders = rows.map(orderOf);
  const positions = (await readFates?.(orders)) ?? [];
  return { bot, mode, instrument, status, reason, warnings, orders: orders.flatMap(executionOrders), positions };
}

async function alertView(
  sql: Sql,
  { id, received_at, body, refusal }: AlertRow,
  readFates: FateReader | null,
): Promise<AlertView> {
  const [executionRows, eventRows] = await Promise.all([
    sql.all<RecordRow>('SELECT record FROM executions WHERE alert_id = ? ORDER BY place', [id]),
    sql.all<EventRow>(`SELECT ${EVENT_VIEW_COLUMNS} FROM events WHERE alert_id = ? ORDER BY sequence`, [id]),
  ]);
  const executions = executionRows.map((row) => recordOf<Execution>(row));
  const events = eventViews(eventRows);
  return {
    id,
    receivedAt: new Date(received_at).toISOString(),
    body,
    refusal: refusal === null ? null : JSON.parse(refusal),
    ...(refusal === null
      ? { bots: executions.map(({ bot }) => bot), instrument: executions[0]?.instrument ?? null }
      : meantFor(events)),
    executions: await Promise.all(executions.map((execution) => executionView(sql, execution, readFates))),
    events,
  };
}

function meantFor(events: readonly EventView[]): Pick<AlertView, 'bots' | 'instrument'> {
  const { bots, instrument } = events.find(({ type }) => type === 'alert_refused')?.data ?? {};
  return {
    bots: Array.isArray(bots) ? bots.map(String) : [],
    instrument: typeof instrument === 'string' ? instrument : null,
  };
}

export async function readAlert(sql: Sql, id: string): Promise<AlertView | null> {
  const row = await sql.first<AlertRow>('SELECT * FROM alerts WHERE id = ?', [id]);
  return row ? alertView(sql, row, createFateReader(sql)) : null;
}

export async function readAlertPage(sql: Sql, query: AlertQuery, withPositions: boolean): Promise<Page<AlertView>> {
  const page = pageOf(await findAlertSequences(sql, query), query.limit, (sequence) => [sequence]);
  const rows = await Promise.all(
    page.items.map((sequence) => sql.all<AlertRow>('SELECT * FROM alerts WHERE sequence = ?', [sequence])),
  );
  const readFates = withPositions ? createFateReader(sql) : null;
  return { items: await Promise.all(rows.flat().map((row) => alertView(sql, row, readFates))), next: page.next };
}
