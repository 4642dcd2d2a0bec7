import { alertForBot } from '../domain/alert-view.js';
import type { AlertView, ExecutionView, OrderView } from '../domain/audit.js';
import type { Cell, CsvLayout } from './csv.js';

const ORDER_IDS = ['clientOrderId', 'exchangeOrderId'] as const satisfies (keyof OrderView)[];
const ORDER_COLUMNS = [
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

const COLUMNS = [
  'alertId',
  'receivedAt',
  'bot',
  'mode',
  'instrument',
  'status',
  'reasonCode',
  'reasonMessage',
  'warnings',
  ...ORDER_IDS,
  ...ORDER_COLUMNS,
  'body',
];

/** A line for each order, of `bot` or of all. An execution with no order, and a refused alert, get one line too. */
export function alertLayout(bot: string | undefined): CsvLayout<AlertView> {
  return { columns: COLUMNS, rowsOf: (alert): Cell[][] => rowsOf(alertForBot(alert, bot)) };
}

function rowsOf(alert: AlertView): Cell[][] {
  if (alert.refusal) return [row(alert, null, null)];
  return alert.executions.flatMap((execution): Cell[][] =>
    execution.orders.length === 0
      ? [row(alert, execution, null)]
      : execution.orders.map((order): Cell[] => row(alert, execution, order)),
  );
}

function row(alert: AlertView, execution: ExecutionView | null, order: OrderView | null): Cell[] {
  const reason = execution?.reason ?? alert.refusal;
  return [
    { id: alert.id },
    alert.receivedAt,
    execution?.bot ?? alert.bots.join(' '),
    execution?.mode,
    execution?.instrument ?? alert.instrument,
    execution?.status ?? 'refused',
    reason?.code,
    reason?.message,
    execution?.warnings.map((warning): string => warning.message).join('; '),
    ...ORDER_IDS.map((column): Cell => ({ id: order?.[column] })),
    ...ORDER_COLUMNS.map((column): Cell => order?.[column]),
    alert.body,
  ];
}
