import { type DecimalText, decimal } from '../domain/decimal.js';
import { moneyFigure, price, signedFigure, signedMoney } from '../domain/figures.js';
import type {
  Performance,
  PerformanceReport,
  PerformanceTotal,
  TradeFigures,
  TradeView,
} from '../domain/performance.js';
import { sizeInWords } from '../domain/size-text.js';
import { table } from './table.js';
import { modeLabel } from './wording.js';

const FIGURE_HEADINGS = [
  'BOT',
  'INSTRUMENT',
  'TRADES',
  'WON',
  'PROFIT',
  'RETURN',
  'FEES',
  'PROFIT FACTOR',
  'MAX DRAWDOWN',
  'FUNDING PAID',
];
export const TRADE_HEADINGS: readonly string[] = [
  'CLOSED (UTC)',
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

/** A table for each mode and currency, since those are never added together, and what the figures mean. */
export function figureLines({ performance, totals }: PerformanceReport): string[] {
  const tables = totals.flatMap((total): string[] => {
    const bots = performance.filter(({ mode, currency }) => mode === total.mode && currency === total.currency);
    return [...moneyTable(total, bots), ''];
  });
  const notes = [
    'Profit is after fees and funding. Positions that are still open are not in it.',
    "Return is on the bot's pot, the investment that is set now; a bot with no pot has none.",
  ];
  if (totals.some(({ includesFunding }): boolean => !includesFunding)) {
    notes.push('Funding is not included in trades that an older version closed, which show "-".');
  }
  return [...tables, ...notes];
}

function moneyTable(total: PerformanceTotal, bots: readonly Performance[]): string[] {
  const { mode, currency, profit } = total;
  const rows = bots.flatMap((own): string[][] => {
    const each = own.instruments.map((one): string[] => [own.bot, one.instrument, ...figureCells(one, currency)]);
    return each.length > 1 ? [...each, [own.bot, 'all', ...figureCells(own, currency)]] : each;
  });
  return [
    `Closed-trade profit, ${modeLabel(mode)}: ${signedMoney(profit, currency)}`,
    ...table([FIGURE_HEADINGS, ...rows, ['In all', '', ...figureCells(total, currency)]]),
  ];
}

function figureCells(figures: TradeFigures, currency: string): string[] {
  return [
    String(figures.trades),
    `${decimal(figures.winRate).toFixed(1)}%`,
    signedFigure(figures.profit, currency),
    figures.returnPercent === null ? '-' : signedPercent(figures.returnPercent),
    moneyFigure(figures.fees, currency),
    figures.profitFactor === null ? '-' : decimal(figures.profitFactor).toFixed(2),
    moneyFigure(figures.maxDrawdown, currency),
    moneyFigure(figures.funding, currency),
  ];
}

function signedPercent(percent: DecimalText): string {
  const value = decimal(percent).toDecimalPlaces(2);
  return `${value.gt(0) ? '+' : ''}${value.toFixed(2)}%`;
}

export function tradeRow(trade: TradeView): string[] {
  const { currency } = trade;
  return [
    trade.closedAt.slice(0, 19).replace('T', ' '),
    trade.bot,
    modeLabel(trade.mode),
    trade.instrument,
    `${trade.side} ${sizeInWords(trade.instrument, trade)}`,
    price(trade.entryPrice),
    price(trade.exitPrice),
    signedMoney(trade.profit, currency),
    signedFigure(trade.runUp, currency),
    signedFigure(trade.drawdown, currency),
    trade.closedBy.replace('_', ' '),
    trade.funding === null ? '-' : moneyFigure(trade.funding, currency),
  ];
}
