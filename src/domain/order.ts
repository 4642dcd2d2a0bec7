import type { DecimalText } from './decimal.js';
import type { Reason } from './reason.js';
import type { MarginMode, Mode } from './settings.js';
import type { OrderType, Side } from './signal.js';

export type OrderSide = 'buy' | 'sell';
export type StopPurpose = 'stop_loss' | 'take_profit' | 'trailing_stop';
export type Purpose = 'entry' | 'exit' | StopPurpose;

export type OrderState =
  /** Stored, and perhaps on its way. */
  | 'sending'
  /** Sent, with no clear answer. */
  | 'unknown'
  /** A stop that comes into being when its limit entry fills. */
  | 'attached'
  | 'live'
  | 'partially_filled'
  /** A stop that has fired, whose fill is not booked yet. */
  | 'triggered'
  | 'filled'
  | 'canceled'
  | 'rejected'
  /** Proven never to have been placed. */
  | 'absent'
  | 'abandoned';

const PLACED: readonly OrderState[] = ['live', 'partially_filled', 'triggered', 'filled', 'canceled', 'abandoned'];

const NEXT_STATES: Record<OrderState, readonly OrderState[]> = {
  sending: ['unknown', 'rejected', 'absent', ...PLACED],
  unknown: ['absent', ...PLACED],
  attached: ['absent', ...PLACED],
  live: ['partially_filled', 'triggered', 'filled', 'canceled', 'abandoned'],
  partially_filled: ['filled', 'canceled', 'abandoned'],
  triggered: ['filled', 'canceled', 'abandoned'],
  filled: [],
  canceled: [],
  rejected: [],
  absent: [],
  abandoned: [],
};

export function orderMayBecome(from: OrderState, to: OrderState): boolean {
  return NEXT_STATES[from].includes(to);
}

export function isOrderOpen(order: { state: OrderState }): boolean {
  return NEXT_STATES[order.state].length > 0;
}

/** A stop executes at market. With both prices, the one that is reached first cancels the other. */
export type Trigger =
  | { kind: 'bracket'; stopLossPrice: DecimalText | null; takeProfitPrice: DecimalText | null }
  | { kind: 'trailing'; percent: DecimalText; activationPrice: DecimalText | null };

/** One attempt to place an order or a stop. Another attempt is another `Order`, with its own id. */
export interface Order {
  clientOrderId: string;
  exchangeOrderId: string | null;
  /** The execution that it is listed under. A flatten's order has none. */
  executionId: string | null;
  alertId: string | null;
  account: string;
  mode: Mode;
  bot: string;
  instrument: string;
  marginMode: MarginMode;
  purpose: Purpose;
  side: OrderSide;
  type: OrderType;
  size: DecimalText;
  /** The limit price. */
  price: DecimalText | null;
  /** The price that an entry was sized at, which values it until it fills. */
  plannedPrice: DecimalText | null;
  /** What pays or is received, where that is not the currency that the instrument's id names. */
  currency?: string | undefined;
  /** Set on a stop that rests on the exchange. */
  trigger: Trigger | null;
  /** The limit entry that a stop is attached to. */
  parentOrderId: string | null;
  reduceOnly: boolean;
  state: OrderState;
  filledSize: DecimalText;
  averagePrice: DecimalText | null;
  /** Positive when paid. */
  fee: DecimalText;
  feeCurrency: string | null;
  /** Realised before fees, as the exchange reports it. */
  profit: DecimalText;
  /** Why it was rejected. */
  reason: Reason | null;
  /** Set once the bridge has decided to cancel it, and why. */
  cancellation: Reason | null;
  /** The prices that the bridge has asked a stop to take, until OKX confirms them. */
  amendingTo?: Trigger | null;
  /** The last trade of its side that had closed when it was placed. Once another has, it has outlived its position. */
  followsTradeId: string | null;
  /** When a stop was first seen to have fired. */
  firedAt: number | null;
  /** This and `deadline` are on the exchange's clock. */
  createdAt: number;
  /** By when it must have reached the exchange, which drops a later order. A stop is only given up for lost. */
  deadline: number;
}

export function openingSide(side: Side): OrderSide {
  return side === 'long' ? 'buy' : 'sell';
}

export function closingSide(side: Side): OrderSide {
  return side === 'long' ? 'sell' : 'buy';
}

/** The side of the position that an order opens or reduces. */
export function positionSideOf(order: { side: OrderSide; reduceOnly: boolean }): Side {
  return (order.side === 'buy') === order.reduceOnly ? 'short' : 'long';
}
