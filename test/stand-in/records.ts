import type { Decimal } from '../../src/domain/decimal.js';
import type { Instrument } from './instruments.js';
import type { Rules } from './rules.js';
import type { Troubles } from './troubles.js';

export type Side = 'buy' | 'sell';
export type PosSide = 'net' | 'long' | 'short';
export type TdMode = 'cash' | 'cross' | 'isolated';

/** Where a trade lands. */
export interface Slot {
  instrument: Instrument;
  tdMode: TdMode;
  posSide: PosSide;
}

export interface Triggers {
  tpTriggerPx: string;
  tpOrdPx: string;
  tpTriggerPxType: string;
  slTriggerPx: string;
  slOrdPx: string;
  slTriggerPxType: string;
  callbackRatio: string;
  callbackSpread: string;
  activePx: string;
}

export interface Attachment extends Triggers {
  attachAlgoId: string;
  attachAlgoClOrdId: string;
  failCode: string;
  failReason: string;
}

export interface Order extends Slot {
  ordId: string;
  clOrdId: string;
  tag: string;
  side: Side;
  ordType: string;
  sz: Decimal;
  /** `sz`, except that a spot market order sized in the quote currency has its coins here. */
  quantity: Decimal;
  px: Decimal | null;
  tgtCcy: string;
  /** What a spot order pays or receives. Empty on contracts. */
  tradeQuoteCcy: string;
  reduceOnly: boolean;
  lever: string;
  state: 'live' | 'partially_filled' | 'filled' | 'canceled';
  accFillSz: Decimal;
  avgPx: Decimal | null;
  fee: Decimal;
  feeCcy: string;
  pnl: Decimal;
  frozen: Decimal;
  /** What a liquidation costs beyond its fill. */
  penalty: Decimal;
  fills: Fill[];
  attachments: Attachment[];
  algoId: string;
  algoClOrdId: string;
  /** Where its rows show other algo ids than it has. */
  shownIds?: { algoId?: string; algoClOrdId?: string };
  source: string;
  category: string;
  cancelSource: string;
  cTime: number;
  uTime: number;
}

export interface Fill {
  order: Order;
  tradeId: string;
  billId: string;
  size: Decimal;
  price: Decimal;
  /** Negative when charged. */
  fee: Decimal;
  feeCcy: string;
  pnl: Decimal;
  execType: 'T' | 'M';
  ts: number;
}

export interface Bill {
  billId: string;
  type: string;
  subType: string;
  ccy: string;
  /** Of the cash, which here includes isolated margin. */
  change: Decimal;
  /** Null for a transfer. */
  slot: Slot | null;
  order: Order | null;
  size: Decimal;
  price: Decimal | null;
  pnl: Decimal;
  fee: Decimal;
  ts: number;
}

/** An instrument's past, by time: funding rates, and each minute's prices in their order, with spaces between. */
export type PriceHistory = Record<'fundingRates' | 'candles', Map<string, Map<number, string>>>;

export interface Algo extends Slot, Triggers {
  algoId: string;
  algoClOrdId: string;
  tag: string;
  side: Side;
  ordType: string;
  /** Null closes the whole position (`closeFraction`). */
  sz: Decimal | null;
  tgtCcy: string;
  tradeQuoteCcy: string;
  reduceOnly: boolean;
  cxlOnClosePos: boolean;
  state: 'live' | 'effective' | 'canceled' | 'order_failed';
  /** The best price since a trailing stop became active. */
  extreme: Decimal | null;
  order: Order | null;
  actualSide: string;
  failCode: string;
  triggerTime: string;
  cTime: number;
  uTime: number;
}

export interface Position extends Slot {
  posId: string;
  /** Negative when short, in either position mode. */
  size: Decimal;
  avgPx: Decimal;
  upl: Decimal;
  margin: Decimal;
  pnl: Decimal;
  fee: Decimal;
  tradeId: string;
  cTime: number;
  uTime: number;
}

export type Change =
  | { kind: 'order'; order: Order; fill: Fill | null }
  | { kind: 'algo'; algo: Algo }
  | { kind: 'position'; position: Position }
  | { kind: 'balance'; ccy: string }
  | { kind: 'price'; instrument: Instrument };

/** What the parts of one account share. */
export interface Context {
  rules: Rules;
  instruments: Map<string, Instrument>;
  troubles: Troubles;
  now(): number;
  /** Nineteen digits and rising, so ids compare as text and do not fit a JavaScript number. */
  nextId(): string;
  emit(change: Change): void;
}

/** One of OKX's refusals, thrown from deep in a check and turned into a reply at the route. */
export class Rejection extends Error {
  readonly code: string;
  readonly status: number;

  constructor(code: string, message: string, status = 200) {
    super(message);
    this.code = code;
    this.status = status;
  }
}

export function isSameSlot(one: Slot, other: Slot): boolean {
  return one.instrument === other.instrument && one.tdMode === other.tdMode && one.posSide === other.posSide;
}
