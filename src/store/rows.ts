import type { EventType, EventView, NewEvent } from '../domain/audit.js';
import { type Execution, isExecutionOpen } from '../domain/execution.js';
import { isOrderOpen, type Order } from '../domain/order.js';
import type { Refusal } from '../domain/reason.js';
import type { NewAlert } from '../domain/store.js';

/** The type of an entry that only carries seals, for a commit with no event. Readers never see it. */
export const SEAL_ONLY = 'seal';

export interface EventContent {
  at: number;
  type: EventType | typeof SEAL_ONLY;
  alert_id: string | null;
  bot: string | null;
  message: string;
  data: string;
}

export interface EventRow extends EventContent {
  sequence: number;
  /** The latest `at` so far. Unlike `at` it never falls, so the log can be bisected by time with no index. */
  latest_at: number;
  seals: string | null;
  hash: string;
}

export interface AlertContent {
  id: string;
  received_at: number;
  body: string;
  source: string | null;
  refusal: string | null;
}

export interface AlertRow extends AlertContent {
  sequence: number;
}

/** The columns of an execution that change after it is admitted. */
export interface ExecutionState {
  id: string;
  status: string;
  is_open: number;
  record: string;
}

export interface ExecutionContent extends ExecutionState {
  alert_id: string;
  account: string;
  mode: string;
  bot: string;
  instrument: string;
  fingerprint: string;
}

export interface ExecutionRow extends ExecutionContent {
  /** Its alert's, and its place among that alert's executions. */
  sequence: number;
  place: number;
}

export interface OrderRow {
  id: string;
  execution_id: string | null;
  account: string;
  mode: string;
  is_open: number;
  record: string;
}

/** `sealed_by` is the event that holds a finished row's digest. */
export type Sealed<Row> = Row & { sealed_by: number | null };

export interface RecordRow {
  record: string;
}

/** Half a surrogate pair would not read back as it was hashed, and not every database can store a NUL. */
export function storable(text: string): string {
  return text.replace(/[\p{Surrogate}\0]/gu, '\uFFFD');
}

export function eventContent(event: NewEvent): EventContent {
  return {
    at: Math.floor(event.at),
    type: event.type,
    alert_id: event.alertId,
    bot: event.bot,
    message: storable(event.message),
    data: JSON.stringify(event.data),
  };
}

export function sealOnlyContent(at: number): EventContent {
  return { at, type: SEAL_ONLY, alert_id: null, bot: null, message: '', data: '{}' };
}

export function alertContent(alert: NewAlert, refusal: Refusal | null): AlertContent {
  return {
    id: alert.id,
    received_at: Math.floor(alert.receivedAt),
    body: storable(alert.body),
    source: alert.source && storable(alert.source),
    refusal: refusal && JSON.stringify({ code: refusal.code, message: refusal.message }),
  };
}

export function executionState(execution: Execution): ExecutionState {
  const { id, status } = execution;
  return { id, status, is_open: Number(isExecutionOpen(execution)), record: JSON.stringify(execution) };
}

export function executionContent(execution: Execution): ExecutionContent {
  const { alertId, account, mode, bot, instrument, fingerprint } = execution;
  return { ...executionState(execution), alert_id: alertId, account, mode, bot, instrument, fingerprint };
}

export function orderRow(order: Order): OrderRow {
  return {
    id: order.clientOrderId,
    execution_id: order.executionId,
    account: order.account,
    mode: order.mode,
    is_open: Number(isOrderOpen(order)),
    record: JSON.stringify(order),
  };
}

export function recordOf<T>(row: RecordRow): T {
  return JSON.parse(row.record);
}

/** Without `seals`, which for the last event of a large commit is larger than a whole page. */
export const EVENT_VIEW_COLUMNS = 'events.sequence, at, type, alert_id, events.bot, message, data';

export function eventViews(rows: readonly EventRow[]): EventView[] {
  return rows.flatMap(({ sequence, at, type, alert_id: alertId, bot, message, data }) =>
    type === SEAL_ONLY
      ? []
      : { sequence, at: new Date(at).toISOString(), type, alertId, bot, message, data: JSON.parse(data) },
  );
}
