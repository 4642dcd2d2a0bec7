import type { PerformanceReport, TradeView } from '../../domain/performance.js';
import type { Bot } from '../../domain/settings.js';
import type { AuditLog, Store } from '../../domain/store.js';
import { createTradeViewer } from '../../domain/trade-view.js';
import { UserError } from '../../domain/user-error.js';
import { type Filters, readFilters } from '../../http/audit-query.js';
import { eachPage } from '../../http/pages.js';
import { scanTrades } from '../../http/performance-reader.js';
import { fillsCsv, tradesCsv } from '../../http/trade-csv.js';
import { openStoreForReading } from '../../store/open.js';
import { type Context, findBot } from '../context.js';
import { figureLines, TRADE_HEADINGS, tradeRow } from '../report-tables.js';
import { table } from '../table.js';
import { createProgress, hint, print, printable, write } from '../terminal.js';

const TABLE_LIMIT = 20;

export interface ReportOptions {
  bot?: string;
  mode?: string;
  since?: string;
  until?: string;
  limit?: string;
  json?: boolean;
  csv?: boolean;
  fills?: boolean;
  excel?: boolean;
}

export async function report(context: Context, { json, csv, fills, excel, ...given }: ReportOptions): Promise<number> {
  const reading = readFilters(given, ['bot', 'mode', 'since', 'until', 'limit'], Date.now());
  if ('problem' in reading) throw new UserError(`--${reading.problem}`);
  const { limit, ...filters } = reading.filters;
  const settings = context.settings();
  const log = await openStoreForReading(settings.database);
  try {
    const { bot } = filters;
    if (bot !== undefined && !(await hasHistory(log, bot))) findBot(settings, bot);
    if (fills || csv || excel) {
      for await (const text of (fills ? fillsCsv : tradesCsv)(log, { ...filters, limit, excel })) await write(text);
      return 0;
    }
    const figures = await readFigures(log, filters, settings.bots);
    if (json) await writeJson(figures, tradePages(log, filters, limit));
    else if (figures.totals.length > 0) await printTables(figures, tradePages(log, filters, limit ?? TABLE_LIMIT));
    else if (Object.keys(filters).length > 0) hint('No closed trade matches.');
    else hint(`No trade has closed yet. Open positions: ${context.spell('status')}`);
    return 0;
  } finally {
    await log.close();
  }
}

/** A bot that has left the settings still has its history, which may be fills with no closed trade. */
async function hasHistory(log: AuditLog, bot: string): Promise<boolean> {
  const pages = await Promise.all([log.trades({ bot, limit: 1 }), log.events({ bot, limit: 1 })]);
  return pages.some(({ items }): boolean => items.length > 0);
}

async function readFigures(log: AuditLog, filters: Filters, bots: readonly Bot[]): Promise<PerformanceReport> {
  const progress = createProgress();
  try {
    return await scanTrades(log, filters, bots, (count): void => progress.show(`Read ${count} trades`));
  } finally {
    progress.clear();
  }
}

async function* tradePages(
  log: Pick<Store, 'trades' | 'holdings'>,
  filters: Filters,
  limit: number | undefined,
): AsyncGenerator<TradeView[]> {
  const tradeView = createTradeViewer((await log.holdings()).positions);
  for await (const trades of eachPage((span) => log.trades({ ...filters, ...span }), { limit })) {
    yield trades.map(tradeView);
  }
}

/** One object, written in pieces so that no history is too long for it. */
async function writeJson({ performance, totals }: PerformanceReport, pages: AsyncIterable<TradeView[]>): Promise<void> {
  await write(`${printable(JSON.stringify({ performance, totals })).slice(0, -1)},"trades":[`);
  let separator = '';
  for await (const trades of pages) {
    await write(separator + printable(JSON.stringify(trades).slice(1, -1)));
    separator = ',';
  }
  await write(']}\n');
}

async function printTables(figures: PerformanceReport, pages: AsyncIterable<TradeView[]>): Promise<void> {
  await print([...figureLines(figures), '']);
  const widths: number[] = [];
  let count = 0;
  for await (const trades of pages) {
    await print(table([...(count === 0 ? [TRADE_HEADINGS] : []), ...trades.map(tradeRow)], widths));
    count += trades.length;
  }
  const total = figures.totals.reduce((sum, { trades }): number => sum + trades, 0);
  if (count < total) hint(`These are the latest ${count} of ${total} trades; --limit shows more.`);
}
