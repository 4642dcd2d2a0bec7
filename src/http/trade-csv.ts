import type { FillRow } from '../domain/fill-history.js';
import type { TradeView } from '../domain/performance.js';
import type { AuditLog, Store } from '../domain/store.js';
import { createTradeViewer } from '../domain/trade-view.js';
import { fillPages } from '../history/fills.js';
import type { Filters } from './audit-query.js';
import { type Cell, csvFile } from './csv.js';
import { eachPage } from './pages.js';

const TRADE_COLUMNS = [
  'account',
  'bot',
  'mode',
  'instrument',
  'side',
  'size',
  'sizeUnit',
  'coins',
  'notional',
  'entryPrice',
  'exitPrice',
  'openedAt',
  'closedAt',
  'closedBy',
  'currency',
  'fees',
  'funding',
  'profit',
  'runUp',
  'drawdown',
] as const satisfies (keyof TradeView)[];

const FILL_COLUMNS = [
  'bot',
  'mode',
  'instrument',
  'kind',
  'side',
  'coins',
  'price',
  'fee',
  'feeCurrency',
  'profit',
  'currency',
] as const satisfies (keyof FillRow)[];

/** The closed trades, the last to close first. */
export async function* tradesCsv(
  log: Pick<Store, 'trades' | 'holdings'>,
  { excel, ...filters }: Filters,
): AsyncGenerator<string> {
  const tradeView = createTradeViewer((await log.holdings()).positions);
  const pages = eachPage((span) => log.trades({ ...filters, ...span }), filters);
  const cells = (trade: TradeView): Cell[] => [{ id: trade.id }, ...TRADE_COLUMNS.map((name): Cell => trade[name])];
  yield* csvFile({ columns: ['id', ...TRADE_COLUMNS], rowsOf: (trade) => [cells(tradeView(trade))] }, pages, excel);
}

/** Every fill and payment, oldest first. */
export function fillsCsv(log: Pick<AuditLog, 'fillHistory'>, { excel, ...query }: Filters): AsyncGenerator<string> {
  const cells = (row: FillRow): Cell[] => [
    new Date(row.at).toISOString(),
    ...FILL_COLUMNS.map((name): Cell => row[name]),
  ];
  return csvFile({ columns: ['time', ...FILL_COLUMNS], rowsOf: (row) => [cells(row)] }, fillPages(log, query), excel);
}
