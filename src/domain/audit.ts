import type { DecimalText } from './decimal.js';
import type { ExecutionStatus } from './execution.js';
import type { SizeUnit } from './instrument.js';
import type { JsonObject } from './json.js';
import type { OrderSide, OrderState, Purpose } from './order.js';
import type { TradeView } from './performance.js';
import type { Reason, Warning } from './reason.js';
import type { Mode } from './settings.js';
import type { OrderType, Side } from './signal.js';

/** Every kind of event, with the level at which it is logged. */
export const EVENT_LEVELS = {
  alert_received: 'debug',
  alert_refused: 'warn',
  alert_duplicate: 'info',
  refusals_dropped: 'warn',
  execution_waiting: 'info',
  execution_resting: 'info',
  execution_ended: 'info',
  leverage_set: 'info',
  order_planned: 'debug',
  order_accepted: 'debug',
  order_rejected: 'warn',
  order_unknown: 'warn',
  order_absent: 'warn',
  order_filled: 'debug',
  order_shrunk: 'debug',
  order_withdrawing: 'debug',
  order_canceled: 'debug',
  stop_planned: 'debug',
  stop_placed: 'info',
  /** The user moved a stop on OKX. */
  stop_moved: 'info',
  stop_ended: 'debug',
  outside_fill: 'info',
  /** Funding, a settlement or a penalty was recorded; `data.kind` says which. */
  payment: 'info',
  position_adjusted: 'warn',
  /** A trade ended with no fill to show for it. `trade_closed` follows when the fill is listed, or the estimate stands. */
  trade_estimated: 'debug',
  trade_closed: 'info',
  /** A command or a button from Telegram; `data.by` says whose. */
  command_received: 'info',
  paused: 'warn',
  resumed: 'info',
  flatten_requested: 'warn',
  close_requested: 'warn',
  /** Also ends a close. */
  flatten_ended: 'warn',
  cancel_requested: 'warn',
  pot_reset: 'warn',
  abandoned: 'warn',
  problem: 'error',
  recovered: 'info',
} as const;

export type EventType = keyof typeof EVENT_LEVELS;

export interface NewEvent {
  /** On the host's clock. */
  at: number;
  type: EventType;
  alertId: string | null;
  bot: string | null;
  /** A whole sentence for a trader. */
  message: string;
  data: JsonObject;
}

// The views below are what the admin API and `audit --json` give. Their times are ISO 8601 in UTC.

export interface EventView extends Omit<NewEvent, 'at'> {
  sequence: number;
  at: string;
}

export interface OrderView {
  clientOrderId: string;
  exchangeOrderId: string | null;
  purpose: Purpose;
  side: OrderSide;
  type: OrderType;
  size: DecimalText;
  sizeUnit: SizeUnit;
  /** The limit price, or a stop's trigger price. */
  price: DecimalText | null;
  reduceOnly: boolean;
  state: OrderState;
  filledSize: DecimalText;
  averagePrice: DecimalText | null;
  fee: DecimalText;
  feeCurrency: string | null;
}

export interface ExecutionOrder extends OrderView {
  /** Why the bridge canceled it. Null where it did not. */
  cancellation: Reason | null;
}

/** What has become of a position that an execution traded in. A reversal has two. */
export interface PositionFate {
  side: Side;
  /** An `entry` opened it or added to it, and an `exit` closed some or all of it. */
  purpose: 'entry' | 'exit';
  /** `untracked`: the bot gave it up with no close on record, as when a change of settings abandons it. */
  state: 'open' | 'closed' | 'untracked';
  trade: TradeView | null;
  /** Where a stop, the operator or the exchange closed the last of it. The trade's `exitPrice` averages all its exits. */
  closePrice: DecimalText | null;
}

export interface ExecutionView {
  bot: string;
  mode: Mode;
  instrument: string;
  status: ExecutionStatus;
  reason: Reason | null;
  warnings: Warning[];
  orders: ExecutionOrder[];
  positions: PositionFate[];
}

/** What `GET /alerts` says of the refused alerts that its list cannot show. */
export interface UnlistedAlerts {
  /** At least this many refused or repeated alerts of that period came too fast to be recorded. */
  leftOut: number;
  /** The bot or instrument filter hides refused alerts that named none. */
  unattributed: boolean;
}

export interface AlertView {
  id: string;
  receivedAt: string;
  /** The text as it came, with secrets removed. */
  body: string;
  refusal: Reason | null;
  /** Those that it was for. For a refused alert, both are as far as its text showed. */
  bots: string[];
  /** OKX's id. Where its bots read it differently, the first one's. */
  instrument: string | null;
  executions: ExecutionView[];
  events: EventView[];
}
