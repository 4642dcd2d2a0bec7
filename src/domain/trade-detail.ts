import type { DecimalText } from './decimal.js';
import type { Execution } from './execution.js';
import type { BookedFact } from './fact.js';
import type { SizeUnit } from './instrument.js';
import type { Order, OrderSide, StopPurpose } from './order.js';
import type { RecordKey } from './position-record.js';
import type { Side, Signal } from './signal.js';
import type { Closer } from './trade.js';

/** Both are null where the contract's size is no longer known. `notional` is in the quote currency. */
interface Sized {
  size: DecimalText;
  coins: DecimalText | null;
  notional: DecimalText | null;
}

/** What one order traded of a position within a minute. */
export interface TradeFill extends Sized {
  at: string;
  side: OrderSide;
  price: DecimalText;
  /** Null for a fill that opened the position or added to it. */
  closedBy: Closer | null;
  /** Of the alert that asked for it, which a stop's fill has not. */
  alertId: string | null;
  /** No fill is on record for it, so it was worked out from the position. */
  isInferred: boolean;
}

/** A stop for as long as it had one price. A move ends one of these and begins another. */
export interface TradeStop {
  purpose: StopPurpose;
  /** For a trailing stop, the price at which it starts to trail, or null where it does so at once. */
  price: DecimalText | null;
  trailingPercent: DecimalText | null;
  since: string;
  /** Null while it rests. */
  until: string | null;
  isMovedByHand: boolean;
  hasFired: boolean;
}

export interface TradeAlert {
  id: string;
  receivedAt: string;
  action: Signal['action'];
}

/** A closed trade, or an open position as the trade that it will become. Its lists are oldest first. */
export interface TradeDetail extends RecordKey, Sized {
  id: string;
  side: Side;
  sizeUnit: SizeUnit;
  /** What is still held of `size`. Null once it has closed. */
  held: Sized | null;
  entryPrice: DecimalText;
  /** The average of its exits so far. */
  exitPrice: DecimalText | null;
  openedAt: string;
  closedAt: string | null;
  closedBy: Closer | null;
  currency: string;
  fees: DecimalText;
  funding: DecimalText | null;
  /** Realised, after fees and funding. */
  profit: DecimalText;
  runUp: DecimalText;
  drawdown: DecimalText;
  fills: TradeFill[];
  stops: TradeStop[];
  alerts: TradeAlert[];
  /** It has more fills or alerts than one answer reads, so the later ones are summed up or left out. */
  isCutShort: boolean;
}

/** The time that a position was held, on the exchange's clock. */
export interface HeldSpan extends RecordKey {
  openedAt: number;
  closedAt: number | null;
}

/** The prices that a stop took at one moment. A null price is one that did not change. */
export interface StopPrices {
  at: number;
  stopLossPrice: DecimalText | null;
  takeProfitPrice: DecimalText | null;
  isByHand: boolean;
}

/** An order, and what the audit log adds to its last state. Times are on the exchange's clock. */
export interface OrderHistory {
  order: Order;
  /** Oldest first. */
  prices: StopPrices[];
  lastFilledAt: number | null;
  /** When a stop was seen to rest no longer. */
  endedAt: number | null;
}

/** What is stored of a bot's doings on an instrument around one trade. Some of it is of the trades on either side. */
export interface TradeRecords {
  /** Final ones, in the exchange's order. */
  facts: BookedFact[];
  executions: Execution[];
  orders: OrderHistory[];
  isCutShort: boolean;
}
