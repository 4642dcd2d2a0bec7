import { decimal, shown } from '../../domain/decimal.js';
import type { Performance, TradeView } from '../../domain/performance.js';
import { tradeView } from '../../domain/performance-tally.js';
import type { AuditLog } from '../../domain/store.js';
import { UserError } from '../../domain/user-error.js';
import { type Filters, readFilters } from '../../http/audit-query.js';
import { eachPage } from '../../http/pages.js';
import { scanTrades } from '../../http/performance-reader.js';
import { openStoreForReading } from '../../store/open.js';
import { type Context, findBot } from '../context.js';
import { table } from '../table.js';
import { createProgress, hint, print, printable, write } from '../terminal.js';
import { modeLabel } from '../wording.js';

const TABLE_LIMIT = 20;
const FIGURE_HEADINGS = [
  'BOT',
  'MODE',
  'CURRENCY',
  'TRADES',
  'WON',
  'PROFIT',
  'FEES',
  'PROFIT FACTOR',
  'MAX DRAWDOWN',
  'FUNDING PAID',
];
const TRADE_HEADINGS = [
  'CLOSED',
  'BOT',
  'MODE',
  'INSTRUMENT',
  'POSITION',
  'ENTRY',
  'EXIT',
  'PROFIT',
  'RUN-UP',
  'DRAWDOWN',
  'CLOSED BY',
  'FUNDING PAID',
];

export interface ReportOptions {
  bot?: string;
  mode?: string;
  since?: string;
  limit?: string;
  json?: boolean;
}

export async function report(context: Context, { json, ...given }: ReportOptions): Promise<number> {
  const reading = readFilters(given, ['bot', 'mode', 'since', 'limit'], Date.now());
  if ('problem' in reading) throw new UserError(`--${reading.problem}`);
  const { limit, ...filters } = reading.filters;
  const settings = context.settings();
  const log = await openStoreForReading(settings.database);
  const progress = createProgress();
  try {
    // A bot that has left the settings still has its history.
    const { bot } = filters;
    if (bot !== undefined && (await log.trades({ bot, limit: 1 })).items.length === 0) findBot(settings, bot);

    const { performance } = await scanTrades(log, filters, settings.bots, (count): void =>
      progress.show(`Read ${count} trades`),
    );
    progress.clear();
    if (json) await writeJson(performance, tradePages(log, filters, limit));
    else if (performance.length > 0) await printTables(performance, tradePages(log, filters, limit ?? TABLE_LIMIT));
    else if (Object.keys(filters).length > 0) hint('No closed trade matches.');
    else hint(`No trade has closed yet. Open positions: ${context.spell('status')}`);
    return 0;
  } finally {
    progress.clear();
    await log.close();
  }
}

async function* tradePages(log: AuditLog, filters: Filters, limit: number | undefined): AsyncGenerator<TradeView[]> {
  for await (const trades of eachPage((span) => log.trades({ ...filters, ...span }), { limit })) {
    yield trades.map(tradeView);
  }
}

/** One object, written in pieces so that no history is too long for it. */
async function writeJson(performance: Performance[], pages: AsyncIterable<TradeView[]>): Promise<void> {
  await write(`{"performance":${printable(JSON.stringify(performance))},"trades":[`);
  let separator = '';
  for await (const trades of pages) {
    await write(separator + printable(JSON.stringify(trades).slice(1, -1)));
    separator = ',';
  }
  await write(']}\n');
}

async function printTables(performance: Performance[], pages: AsyncIterable<TradeView[]>): Promise<void> {
  const basis = performance.every(({ includesFunding }): boolean => includesFunding)
    ? 'Profit is after fees and funding.'
    : 'Profit is after fees and funding. Funding is not included in trades that an older version closed, which show "-".';
  await print([...table([FIGURE_HEADINGS, ...performance.map(figureRow)]), basis, '']);
  const widths: number[] = [];
  let count = 0;
  for await (const trades of pages) {
    await print(table([...(count === 0 ? [TRADE_HEADINGS] : []), ...trades.map(tradeRow)], widths));
    count += trades.length;
  }
  const total = performance.reduce((sum, { trades }): number => sum + trades, 0);
  if (count < total) hint(`These are the latest ${count} of ${total} trades; --limit shows more.`);
}

function figureRow(figures: Performance): string[] {
  return [
    figures.bot,
    modeLabel(figures.mode),
    figures.currency,
    String(figures.trades),
    `${decimal(figures.winRate).toFixed(1)}%`,
    shown(figures.profit),
    shown(figures.fees),
    figures.profitFactor === null ? '-' : decimal(figures.profitFactor).toFixed(2),
    shown(figures.maxDrawdown),
    shown(figures.funding),
  ];
}

function tradeRow(trade: TradeView): string[] {
  return [
    trade.closedAt.slice(0, 19).replace('T', ' '),
    trade.bot,
    modeLabel(trade.mode),
    trade.instrument,
    `${trade.side} ${trade.size} ${trade.sizeUnit}`,
    shown(trade.entryPrice),
    shown(trade.exitPrice),
    `${shown(trade.profit)} ${trade.currency}`,
    shown(trade.runUp),
    shown(trade.drawdown),
    trade.closedBy.replace('_', ' '),
    trade.funding === null ? '-' : shown(trade.funding),
  ];
}
