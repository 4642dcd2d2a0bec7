import type { DecimalText } from './decimal.js';
import type { Owner } from './owner.js';
import type { StrategyPosition } from './position-record.js';
import type { MarginMode } from './settings.js';
import type { Side } from './signal.js';

/** A position that a bot has taken over, and the running figures of the trade that it will become. */
export interface Holding {
  side: Side;
  size: DecimalText;
  entryPrice: DecimalText;
  openedAt: number;
  /** The timestamp of the alert that opened it, if one did. */
  openedByStamp: number | null;
  closedSize: DecimalText;
  /** Averages over `closedSize`. */
  closedEntryPrice: DecimalText | null;
  closedExitPrice: DecimalText | null;
  /** In the settlement currency. `grossProfit` is before fees. */
  grossProfit: DecimalText;
  fees: DecimalText;
  /** The best and worst open profit seen; the first is at least zero and the second at most. */
  runUp: DecimalText;
  drawdown: DecimalText;
  /** The best price seen since the last entry, which tells whether a trailing stop has been activated. */
  bestPrice: DecimalText | null;
}

/** Where to go on reading the exchange's fills for those that the bridge did not send. */
export interface FillCursor {
  /** Null while the bot has no stake in the instrument. */
  since: number | null;
  lastFillId: string | null;
  /** Fills up to this time are already in the holding's size, which was copied from the exchange. */
  sizedAt: number;
}

/** All that a bot remembers about one instrument. */
export interface Book extends Owner {
  instrument: string;
  marginMode: MarginMode;
  holding: Holding | null;
  /** An entry of that side stamped before this has been overtaken. */
  overtakenBefore: Record<Side, number>;
  strategy: StrategyPosition | null;
  fillCursor: FillCursor;
  /** The last execution to place an order, which stops are listed under. */
  lastExecution: { id: string; alertId: string } | null;
}

/** A bot's realised profit after fees, in one currency. */
export interface Ledger extends Owner {
  currency: string;
  profit: DecimalText;
  /** `YYYY-MM-DD` in UTC. */
  day: string;
  dayProfit: DecimalText;
}
