import type { DecimalText } from './decimal.js';
import type { Leg } from './exchange.js';
import type { Fact, FinalBooking } from './fact.js';
import type { StopPurpose } from './order.js';
import type { Owner } from './owner.js';
import type { Reason } from './reason.js';
import type { MarginMode } from './settings.js';
import type { MarketPosition, Side, Sizing } from './signal.js';
import type { Closer } from './trade.js';

/** The best and worst open profit seen: the first is at least zero, and the second at most. */
export interface Swing {
  runUp: DecimalText;
  drawdown: DecimalText;
}

/** A bot's position, with the running figures of the trade that it will become. Money is in the settlement currency. */
export interface OpenPosition extends Swing {
  /** Also the id of that trade. */
  id: string;
  side: Side;
  leg: Leg;
  /** What it was paid in, where that is not the currency that the instrument's id names. */
  currency?: string;
  size: DecimalText;
  /** The average of its entries' fills. */
  entryPrice: DecimalText;
  openedAt: number;
  /** The timestamp of the alert that opened it, if one did. */
  openedByStamp: number | null;
  closedSize: DecimalText;
  /** Averages over `closedSize`. */
  closedEntryPrice: DecimalText | null;
  closedExitPrice: DecimalText | null;
  /** Realised so far, before fees and funding. */
  grossProfit: DecimalText;
  /** The part of `grossProfit` that daily settlements have paid ahead for the size that is still open. */
  settledProfit: DecimalText;
  fees: DecimalText;
  /** Positive when paid. */
  funding: DecimalText;
  /** Where the user has moved its stops to. */
  movedStopLossPrice: DecimalText | null;
  movedTakeProfitPrice: DecimalText | null;
  isTrailingActive: boolean;
  /** The stop that has fired, after which the position is only ever closed. */
  firedStop: StopPurpose | null;
}

/** Realised after fees and funding, in the settlement currency. */
export interface Totals {
  profit: DecimalText;
  /** Since the pot was last reset. */
  potProfit: DecimalText;
  /** The last day with any, as `YYYY-MM-DD` in UTC. Null until money has first moved. */
  day: string | null;
  dayProfit: DecimalText;
}

/** What the facts of one bot and instrument add up to. */
export interface PositionState {
  position: OpenPosition | null;
  /** What the user holds beside it, as far as the facts tell. */
  userSizes: Record<Side, DecimalText>;
  lastTrades: Record<Side, { id: string; closedBy: Closer; closedAt: number } | null>;
  totals: Totals;
  /** The `currency` of the last position that has closed. */
  lastCurrency?: string;
}

/** What an order had filled. */
export interface OrderTotal {
  size: DecimalText;
  price: DecimalText;
  fee: DecimalText;
  reportedProfit: DecimalText;
}

/** The fold of every fact up to `at`, from which the later ones are folded. */
export interface Checkpoint {
  at: number;
  state: PositionState;
  /** By the exchange's order id: how much of an order that may trade on is in `state` already. */
  counted: Record<string, OrderTotal>;
  /** How much of that the exchange's list of fills has shown. */
  listed: Record<string, OrderTotal>;
}

/** What the arithmetic needs of an instrument, kept because the exchange forgets one that has expired. */
export interface Contract {
  value: DecimalText;
  /** Coins below this are too few to sell, and count as flat. Zero for derivatives. */
  dustSize: DecimalText;
}

/** A change in the strategy's size that no alert has told of. The alert stamped `stampedAt` showed it. */
export interface SizeGap {
  from: DecimalText;
  to: DecimalText;
  stampedAt: number;
}

/** The strategy's own position, as its alerts add up. */
export interface StrategyPosition {
  position: MarketPosition;
  /** In `base` or `contract`. Null where it is not known. */
  size: Sizing | null;
  stampedAt: number;
  /** The stamp of the alert that began it, if that was seen. */
  openedByStamp?: number | undefined;
  gap?: SizeGap | undefined;
}

/** What a bot remembers of the alerts that it has handled on one instrument. */
export interface AlertMemory {
  /** An entry of that side stamped before this has been overtaken. */
  overtakenBefore: Record<Side, number>;
  strategy: StrategyPosition | null;
  /** `denied` is by one of the bridge's own rules, and `failed` any other end with no fill. */
  lastEntry: 'traded' | 'denied' | 'failed' | null;
}

/** How far a spot wallet has been checked against the bot's coins. */
export interface WalletMark {
  /** When it last had them all. */
  coveredAt: number;
  /** The user's own coins then, which a sale or a transfer takes first. */
  spare?: DecimalText;
  /** The last bill that some were written off for. */
  writtenOffBillId: string;
}

/** The exchange changed the position with no fill or bill, and that has not been seen to yet. */
export type PositionChange =
  | { kind: 'rescaled'; at: number; factor: DecimalText }
  /** `key` is that of the adjustment which ended it. It `isCertain` once no late fill is to be expected. */
  | { kind: 'vanished'; at: number; key: string; side: Side; size: DecimalText; isCertain: boolean };

/** Why the exchange would not close a position. */
export interface RejectedExit {
  positionId: string;
  reason: Reason;
  at?: number;
  /** Set where it was no alert's exit. */
  askedBy?: 'flatten' | 'close';
}

/** The first refused alert that would have closed or reduced a position. */
export interface MissedExit extends Pick<OpenPosition, 'side' | 'openedAt'> {
  positionId: string;
  reason: Reason;
  at: number;
}

/** One bot on one instrument. */
export interface RecordKey extends Owner {
  instrument: string;
}

export function isSameRecord(one: RecordKey, other: RecordKey): boolean {
  return (['account', 'mode', 'bot', 'instrument'] as const).every((field) => one[field] === other[field]);
}

/** With the facts after its checkpoint, all that is stored of one bot on one instrument. */
export interface PositionRecord extends RecordKey {
  marginMode: MarginMode;
  contract: Contract | null;
  checkpoint: Checkpoint;
  /** The exchange's fills and payments are read for it: it has a position or an order, or had one lately. */
  isFollowed: boolean;
  /** For a record migrated from format 1: listed fills up to this bill id, or this time, are in the checkpoint. */
  inherited: { billId: string | null; at: number } | null;
  /** By position id, from the prices seen between fills. */
  swings: Record<string, Swing>;
  wallet?: WalletMark;
  /** When a stop was last given up as lost. It has no deadline, so it may still arrive and fire. */
  stopLostAt?: number;
  /** The last stop of that position that the exchange found too large. */
  refusedStop?: { positionId: string; size: DecimalText };
  rejectedExit?: RejectedExit | undefined;
  missedExit?: MissedExit | undefined;
  /** Why the exchange does not let this key or account enter here, and since when. */
  refusedEntry?: { reason: Reason; at: number } | undefined;
  change?: PositionChange | undefined;
  memory: AlertMemory;
  /** The last execution to place an order, which stops are listed under. */
  lastExecution: { id: string; alertId: string } | null;
}

/** A record and its facts after the checkpoint, in no particular order. */
export interface StoredPosition {
  record: PositionRecord;
  facts: Fact[];
}

/** A write of one fact. A `booking` makes it final: it is in the checkpoint from then on, and is kept as history. */
export type FactChange = RecordKey & { key: string } & (
    | { fact: Fact; booking: FinalBooking | null }
    /** Removes it. */
    | { fact: null; booking: null }
  );
