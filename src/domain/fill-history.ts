import type { DecimalText } from './decimal.js';
import type { BookedFact } from './fact.js';
import type { OrderSide } from './order.js';
import type { Period } from './period.js';
import type { RecordKey, StoredPosition } from './position-record.js';
import type { Mode } from './settings.js';

export interface FillQuery extends Period {
  bot?: string;
  mode?: Mode;
}

export type OwnedFact = RecordKey & BookedFact;

/** A fill from before the database kept facts. */
export interface EarlierFill extends RecordKey {
  at: number;
  side: OrderSide;
  size: DecimalText;
  price: DecimalText;
  /** Null where the log does not tell. */
  contractValue: DecimalText | null;
  fee: DecimalText;
  feeCurrency: string;
  /** After the fee, in the settlement currency. */
  profit: DecimalText;
}

/**
 * All that has moved the bots' money, as it stood at one moment. Each fill is in just one of the three, however the
 * bots trade on while the lists are read.
 */
export interface FillHistory {
  /** Of every bot and time, with the facts that are not final. */
  positions: StoredPosition[];
  /** Oldest first, a page at a time. */
  finalFacts: AsyncIterable<OwnedFact[]>;
  /** Oldest first. */
  earlierFills: EarlierFill[];
}

/** A line of the export for a tax return. */
export interface FillRow extends RecordKey {
  at: number;
  /** `funding` is any money that moved with no trade, and has no side, coins or price. */
  kind: 'fill' | 'funding';
  side: OrderSide | null;
  coins: DecimalText | null;
  price: DecimalText | null;
  /** Positive when paid. Null for a payment that is no fee, and for a fill that is only the bridge's estimate. */
  fee: DecimalText | null;
  feeCurrency: string | null;
  /** After the fee, in `currency`. */
  profit: DecimalText;
  currency: string;
}
