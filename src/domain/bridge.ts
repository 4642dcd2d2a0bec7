import type { OrderView } from './audit.js';
import type { DecimalText } from './decimal.js';
import type { FlattenResult } from './flatten.js';
import type { SizeUnit } from './instrument.js';
import type { OrderSide, Purpose } from './order.js';
import type { Reason, Refusal, Warning } from './reason.js';
import type { MarginMode, Mode } from './settings.js';
import type { OrderType, Side } from './signal.js';

export interface Delivery {
  body: Uint8Array;
  /** It came to OKX's demo path, which must never reach a live bot. */
  isDemoPath: boolean;
  source: string | null;
}

export type Receipt = { status: 'accepted' | 'duplicate'; id: string } | { status: 'refused'; refusal: Refusal };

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
}

/** A position on one of a bot's instruments that is not the bot's, so the bot neither protects nor flattens it. */
export interface OtherPosition {
  instrument: string;
  marginMode: MarginMode;
  side: Side;
  size: DecimalText;
  sizeUnit: SizeUnit;
}

/** An account's status as the instance that trades it has it. */
export interface AccountReport extends AccountStatus {
  otherPositions?: (OtherPosition & { bot: string })[];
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
}

export interface Status {
  accounts: AccountStatus[];
  bots: BotStatus[];
  instances: InstanceStatus[];
}

export interface PositionView {
  bot: string;
  mode: Mode;
  instrument: string;
  side: Side;
  size: DecimalText;
  sizeUnit: SizeUnit;
  entryPrice: DecimalText;
  openedAt: string;
  /** These two are null while no price can be had. */
  lastPrice: DecimalText | null;
  openProfit: DecimalText | null;
  currency: string;
  stops: OrderView[];
}

export interface RestingOrderView extends OrderView {
  bot: string;
  mode: Mode;
  instrument: string;
  alertId: string | null;
  placedAt: string;
}

export interface CheckedOrder {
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

export interface FlattenReport {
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
  /** Records a refusal that was decided before the body was read. */
  noteRefusal(refusal: Refusal, source: string | null): void;
  check(body: Uint8Array): Promise<Check>;
  /** Whether an alert could be stored just now. */
  isHealthy(): Promise<boolean>;
  /** Whether every account can trade, whichever instance holds it. */
  isReady(): boolean;
  status(): Promise<Status>;
  positions(): Promise<PositionView[]>;
  restingOrders(): Promise<RestingOrderView[]>;
  setPaused(bots: readonly string[], isPaused: boolean): Promise<void>;
  /** Pauses the bots too. Answers within eight seconds. */
  flatten(bots: readonly string[]): Promise<FlattenReport[]>;
  /** As `flatten`, for one instrument that the bot trades, and without the pause. */
  close(bot: string, instrument: string): Promise<FlattenReport>;
}
