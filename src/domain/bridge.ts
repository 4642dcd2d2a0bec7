import type { OrderView } from './audit.js';
import type { DecimalText } from './decimal.js';
import type { FlattenResult } from './flatten.js';
import type { SizeUnit } from './instrument.js';
import type { OrderSide, OrderState, Purpose } from './order.js';
import type { Reason, Refusal, Warning } from './reason.js';
import type { MarginMode, Mode } from './settings.js';
import type { OrderType, Side } from './signal.js';
import type { Measures } from './size-text.js';

export interface Delivery {
  body: Uint8Array;
  /** It came to OKX's demo path, which must never reach a live bot. */
  isDemoPath: boolean;
  source: string | null;
}

export type Receipt = { status: 'accepted' | 'duplicate'; id: string } | { status: 'refused'; refusal: Refusal };

export interface AccountBalance {
  currency: string;
  /** With open profit. */
  equity: DecimalText;
  /** What can back a new position. */
  available: DecimalText;
}

export interface AccountStatus {
  name: string;
  mode: Mode;
  ready: boolean;
  /** What keeps it from trading, and what to change. */
  problem: string | null;
  /** Everything that needs the user, also what holds up one instrument only. */
  problems: (Reason & { bot: string | null; instrument: string | null; since: string })[];
  marketData: 'okx' | 'builtin';
  streaming: boolean;
  /** The exchange's clock less the host's. */
  clockOffsetMs: number;
  waitingExecutions: number;
  unknownOrders: number;
  /** The id of the instance that trades it, if any does just now. */
  tradedBy: string | null;
  /** As last read. Empty until then. */
  balances: AccountBalance[];
}

/** A position on one of a bot's instruments that is not the bot's, so the bot neither protects nor flattens it. */
export interface OtherPosition {
  instrument: string;
  marginMode: MarginMode;
  side: Side;
  size: DecimalText;
  sizeUnit: SizeUnit;
  coins: DecimalText | null;
  /** In the quote currency, at the last price that was seen or else at its entry price. */
  notional: DecimalText | null;
}

/** What the exchange has told the instance that trades an account, and which is not stored. */
export interface AccountFigures {
  positions: Pick<PositionView, 'instrument' | 'marginMode' | 'side' | 'leverage' | 'margin' | 'liquidationPrice'>[];
  /** Where each that has begun to trail would fire. */
  trailingStops: { clientOrderId: string; price: DecimalText }[];
}

/** An account's status as the instance that trades it has it. */
export interface AccountReport extends Omit<AccountStatus, 'balances'> {
  balances?: AccountBalance[];
  otherPositions?: (OtherPosition & { bot: string })[];
  figures?: AccountFigures;
}

/** One running process. There are several only on PostgreSQL. */
export interface InstanceStatus {
  id: string;
  host: string;
  startedAt: string;
  /** It is the one that gave this answer. */
  answering: boolean;
  /** The accounts that it trades. */
  accounts: string[];
  /** False where its accounts or bots are set up otherwise than those of the answering instance. */
  sameSettings: boolean;
}

export interface BotStatus {
  name: string;
  account: string;
  paused: boolean;
  mode: Mode;
  instruments: string[] | 'all-usdt-swaps';
  investment: DecimalText | 'account';
  /** Realised after fees, in all and since 00:00 UTC. */
  profits: { currency: string; total: DecimalText; today: DecimalText }[];
  otherPositions: OtherPosition[];
  /** Why it would deny any entry now. `until` is null where that does not end by itself. */
  blocked: (Reason & { until: string | null }) | null;
  /** The same but for a pause: the schedule or the day's loss, which a resume does not lift. */
  blockedAfterResume: BotStatus['blocked'];
  /** What is left for new entries. These two are null for `investment: account`. */
  pot: DecimalText | null;
  potCurrency: string | null;
  closing: PendingClose[];
}

/** A flatten, or with an `instrument` a close, that is not over. */
export interface PendingClose {
  id: string;
  instrument: string | null;
  requestedAt: string;
  results: FlattenResult[];
}

export interface Status {
  accounts: AccountStatus[];
  bots: BotStatus[];
  instances: InstanceStatus[];
}

export interface StopView extends OrderView {
  /** Where it would fire now. Null for a trailing stop that has not begun to trail, as are the next two. */
  triggerPrice: DecimalText | null;
  /** From the last price, without a sign. */
  distancePercent: DecimalText | null;
  /** Of its size, from the entry price and before fees. */
  profit: DecimalText | null;
  trailingPercent: DecimalText | null;
}

export interface PositionView {
  /** Also the id of the trade that it will become. */
  id: string;
  bot: string;
  mode: Mode;
  instrument: string;
  marginMode: MarginMode;
  side: Side;
  size: DecimalText;
  sizeUnit: SizeUnit;
  entryPrice: DecimalText;
  openedAt: string;
  coins: DecimalText | null;
  /** These three are null while no price can be had. `notional` is in the quote currency. */
  lastPrice: DecimalText | null;
  notional: DecimalText | null;
  openProfit: DecimalText | null;
  /** From the entry price, if the nearest stop-loss or trailing stop fired. Null with neither. */
  profitAtStop: DecimalText | null;
  /** Of profit and margin. */
  currency: string;
  /** These three are null on spot, and until the exchange has reported them. */
  leverage: DecimalText | null;
  margin: DecimalText | null;
  liquidationPrice: DecimalText | null;
  stops: StopView[];
}

export interface RestingOrderView extends OrderView {
  bot: string;
  mode: Mode;
  instrument: string;
  alertId: string | null;
  placedAt: string;
  /** These two are of its whole size, at its limit price. */
  coins: DecimalText | null;
  notional: DecimalText | null;
  /** Where an entry's position would have its stops once it has filled. */
  stopLossPrice: DecimalText | null;
  takeProfitPrice: DecimalText | null;
}

/** Its coins and worth are at its own price, or else the market's. */
export interface CheckedOrder extends Measures {
  purpose: Purpose;
  side: OrderSide;
  type: OrderType;
  size: DecimalText;
  sizeUnit: SizeUnit;
  price: DecimalText | null;
  reduceOnly: boolean;
}

export interface CheckedExecution {
  bot: string;
  mode: Mode;
  instrument: string;
  /** Why it would not trade, or not in full. */
  reason: Reason | null;
  warnings: Warning[];
  orders: CheckedOrder[];
  /** The stops that would rest afterwards. */
  stops: CheckedOrder[];
  /** The arithmetic, a sentence a step. */
  workings: string[];
}

export type Check = { executions: CheckedExecution[] } | { refusal: Refusal };

export interface PauseReport {
  bot: string;
  paused: boolean;
  /** A pause cancels nothing, so these can still fill. */
  restingEntries: RestingOrderView[];
  /** That a flatten or a close is pending, which a resume does not call off. */
  note: string | null;
  /** A bot that is resumed may still be held by its schedule, or by the day's loss. */
  blocked: BotStatus['blocked'];
}

export interface CancelReport {
  clientOrderId: string;
  /** False while the order still rests; the bridge keeps at it. */
  done: boolean;
  /** `filled` where the fill came first. */
  state: OrderState;
}

export interface PotReport {
  bot: string;
  /** False where no instance has taken the request up yet. It is stored, and one will. */
  done: boolean;
  pot: DecimalText | null;
  potCurrency: string;
}

export interface FlattenReport {
  id: string;
  bot: string;
  /** False where the exchange has not answered yet; the bridge keeps at it. */
  done: boolean;
  results: FlattenResult[];
  otherPositions: OtherPosition[];
}

/** What the ways in (HTTP, the command line) can ask of the running service. Bots are named, and must exist. */
export interface Bridge {
  /** Never rejects, and never waits for the exchange. */
  receive(delivery: Delivery): Promise<Receipt>;
  /** Records a refusal that did not depend on the body. That is not kept, and only tells whose alert it was. */
  noteRefusal(refusal: Refusal, source: string | null, body?: Uint8Array): void;
  check(body: Uint8Array): Promise<Check>;
  /** Whether an alert could be stored just now. */
  isHealthy(): Promise<boolean>;
  /** Whether every account can trade, whichever instance holds it. */
  isReady(): boolean;
  status(): Promise<Status>;
  positions(): Promise<PositionView[]>;
  restingOrders(): Promise<RestingOrderView[]>;
  /** `by`, here and below, says in the audit log who asked: "Telegram user 123". */
  setPaused(bots: readonly string[], isPaused: boolean, by?: string): Promise<PauseReport[]>;
  /** Pauses the bots too. Answers within eight seconds. */
  flatten(bots: readonly string[], by?: string): Promise<FlattenReport[]>;
  /** As `flatten`, for one instrument that the bot trades, and without the pause. */
  close(bot: string, instrument: string, by?: string): Promise<FlattenReport>;
  /** How far a flatten or a close has come. */
  flattenReport(id: string): Promise<FlattenReport | null>;
  /** Of one resting entry or exit. Both answer within eight seconds, or say why there is nothing to do. */
  cancel(clientOrderId: string, by?: string): Promise<CancelReport | { problem: string }>;
  resetPot(bot: string, by?: string): Promise<PotReport | { problem: string }>;
}
