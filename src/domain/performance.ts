import type { DecimalText } from './decimal.js';
import type { SizeUnit } from './instrument.js';
import type { Mode } from './settings.js';
import type { Trade } from './trade.js';

/** A closed trade as the admin API gives it. */
export interface TradeView extends Omit<Trade, 'openedAt' | 'closedAt'> {
  sizeUnit: SizeUnit;
  openedAt: string;
  closedAt: string;
}

/** The closed trades of one bot, in one mode and one currency. Profit is after fees and funding. */
export interface Performance {
  bot: string;
  mode: Mode;
  currency: string;
  trades: number;
  wins: number;
  losses: number;
  /** Percent. */
  winRate: DecimalText;
  profit: DecimalText;
  fees: DecimalText;
  /** Positive when paid. Of the trades that have it. */
  funding: DecimalText;
  /** Gains over losses. Null while there is no loss. */
  profitFactor: DecimalText | null;
  /** The largest fall of the running profit from its peak, as a positive amount. */
  maxDrawdown: DecimalText;
  /** False where a trade counts that was stored without its funding. */
  includesFunding: boolean;
  /** The running profit, oldest first, thinned to a bounded number of points. */
  curve: { at: string; profit: DecimalText }[];
}
