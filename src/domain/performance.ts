import type { DecimalText } from './decimal.js';
import type { SizeUnit } from './instrument.js';
import type { Mode } from './settings.js';
import type { Measures } from './size-text.js';
import type { Trade } from './trade.js';

/** A closed trade as the admin API gives it. Its coins and notional are at the entry price. */
export interface TradeView extends Omit<Trade, 'openedAt' | 'closedAt'>, Measures {
  sizeUnit: SizeUnit;
  openedAt: string;
  closedAt: string;
}

/** What some closed trades of one mode and one currency add up to. Profit is after fees and funding. */
export interface TradeFigures {
  trades: number;
  wins: number;
  losses: number;
  /** Percent. */
  winRate: DecimalText;
  profit: DecimalText;
  /** The profit as a percentage of the bot's `investment`, as it is set now. Null where a bot has no such pot. */
  returnPercent: DecimalText | null;
  fees: DecimalText;
  /** Positive when paid. Of the trades that have it. */
  funding: DecimalText;
  /** Gains over losses. Null while there is no loss. */
  profitFactor: DecimalText | null;
  /** The largest fall of the running profit from its peak, as a positive amount. */
  maxDrawdown: DecimalText;
  /** False where a trade counts that was stored without its funding. */
  includesFunding: boolean;
}

export interface InstrumentPerformance extends TradeFigures {
  instrument: string;
}

/** The closed trades of all bots in one mode and one currency. Its return is on the pots of those that have any. */
export interface PerformanceTotal extends TradeFigures {
  mode: Mode;
  currency: string;
  /** The running profit, oldest first, thinned to a bounded number of points. */
  curve: { at: string; profit: DecimalText }[];
}

/** One bot's share of a total. */
export interface Performance extends PerformanceTotal {
  bot: string;
  /** In order of id. Each return is on the bot's whole pot. */
  instruments: InstrumentPerformance[];
}

export interface PerformanceReport {
  performance: Performance[];
  totals: PerformanceTotal[];
}
