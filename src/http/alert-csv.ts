import type { AlertView, ExecutionView, OrderView } from '../domain/audit.js';
import { type Cell, csvLine } from './csv.js';

const EXECUTION_COLUMNS = ['bot', 'mode', 'instrument'] as const satisfies (keyof ExecutionView)[];
const ORDER_COLUMNS = [
  'clientOrderId',
  'exchangeOrderId',
  'purpose',
  'side',
  'type',
  'size',
  'sizeUnit',
  'price',
  'reduceOnly',
  'state',
  'filledSize',
  'averagePrice',
  'fee',
  'feeCurrency',
] as const satisfies (keyof OrderView)[];

export const ALERT_CSV_HEADER: string = csvLine([
  'alertId',
  'receivedAt',
  ...EXECUTION_COLUMNS,
  'status',
  'reasonCode',
  'reasonMessage',
  'warnings',
  ...ORDER_COLUMNS,
  'body',
]);

/** A line for each order. An execution with no order, and a refused alert, get one line too. */
export function alertCsv(alert: AlertView): string {
  if (alert.executions.length === 0) return row(alert, null, null);
  return alert.executions
    .flatMap((execution): string[] =>
      execution.orders.length === 0
        ? [row(alert, execution, null)]
        : execution.orders.map((order): string => row(alert, execution, order)),
    )
    .join('');
}

function row(alert: AlertView, execution: ExecutionView | null, order: OrderView | null): string {
  const reason = execution?.reason ?? alert.refusal;
  return csvLine([
    alert.id,
    alert.receivedAt,
    ...EXECUTION_COLUMNS.map((column): Cell => execution?.[column]),
    execution?.status ?? 'refused',
    reason?.code,
    reason?.message,
    execution?.warnings.map((warning): string => warning.message).join('; '),
    ...ORDER_COLUMNS.map((column): Cell => order?.[column]),
    alert.body,
  ]);
}
