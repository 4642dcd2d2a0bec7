import type { Activity } from './activity.js';
import type { AlertView, EventView, NewEvent, UnlistedAlerts } from './audit.js';
import type { Cluster, Lease } from './cluster.js';
import type { Execution, ExecutionStatus } from './execution.js';
import type { FillHistory, FillQuery } from './fill-history.js';
import type { Flatten } from './flatten.js';
import type { Json } from './json.js';
import type { Order } from './order.js';
import type { Owner } from './owner.js';
import type { Period } from './period.js';
import type { FactChange, PositionRecord, StoredPosition } from './position-record.js';
import type { Refusal } from './reason.js';
import type { AccountRequest } from './request.js';
import type { Mode } from './settings.js';
import type { Trade } from './trade.js';
import type { HeldSpan, TradeRecords } from './trade-detail.js';

export interface NewAlert {
  id: string;
  receivedAt: number;
  /** Secrets have been removed. */
  body: string;
  /** Where it came from, for the audit log. */
  source: string | null;
}

export interface RefusedAlert extends NewAlert {
  refusal: Refusal;
  /** As far as they are known, so that filters find it. */
  bots: string[];
  instrument: string | null;
}

export type Admission =
  /** `executions` are those of bots that had not seen the alert. */
  { kind: 'accepted'; executions: Execution[] } | { kind: 'duplicate'; firstAlertId: string };

/** Records to write in one transaction. Each replaces the one with its key; events are appended. */
export interface Changes {
  executions?: readonly Execution[];
  orders?: readonly Order[];
  positions?: readonly PositionRecord[];
  /** In order. An open fact is read back only with its record, so write that no later. */
  facts?: readonly FactChange[];
  /** By `id`, which is unique among the trades of all bots. */
  trades?: readonly Trade[];
  /** Ids. They are removed before `trades` are written. */
  removedTrades?: readonly string[];
  /** Ids of trades that will not change again, after `trades` are written. A later change or removal fails. */
  finalTrades?: readonly string[];
  flattens?: readonly Flatten[];
  requests?: readonly AccountRequest[];
  /** Each is removed, unless a later one has taken its place. */
  doneRequests?: readonly AccountRequest[];
  pauses?: readonly { bot: string; isPaused: boolean }[];
  /** A null value removes the entry. */
  paper?: readonly { account: string; key: string; value: Json | null }[];
  events?: readonly NewEvent[];
}

/** Writes that become durable in the order they were made. Once one has failed, so does every later one. */
export interface Journal {
  /** Copies `changes` at once, so the caller may go on changing the records. */
  write(changes: Changes): Promise<void>;
}

/** Everything that is not over, oldest first. */
export interface OpenWork {
  /** The end of the log when this was read. */
  sequence: number;
  executions: Execution[];
  /** Every open order, and every order of an open execution. */
  orders: Order[];
  /** Every record, with the facts that are not final. */
  positions: StoredPosition[];
  flattens: Flatten[];
  requests: AccountRequest[];
}

export type Holdings = Pick<OpenWork, 'orders' | 'positions' | 'flattens'>;

export interface PageQuery extends Period {
  bot?: string;
  limit: number;
  /** The `next` of the page before. */
  cursor?: string;
}

export interface AlertQuery extends PageQuery {
  /** `not_traded` is refused, or ended with no fill. */
  status?: ExecutionStatus | 'refused' | 'not_traded';
  /** OKX's id, or several that each match. */
  instrument?: string | readonly string[];
}

export interface Page<T> {
  items: T[];
  next: string | null;
}

export type Verification =
  { isIntact: true; events: number; head: string | null } | { isIntact: false; problem: string };

/** The reading side of the store, which works whether or not the service is running. Pages are newest first. */
export interface AuditLog {
  alert(id: string): Promise<AlertView | null>;
  /** `withPositions: false` leaves each execution's `positions` empty, and saves the reads that they take. */
  alerts(query: AlertQuery, options?: { withPositions: boolean }): Promise<Page<AlertView>>;
  unlistedAlerts(query: Omit<AlertQuery, 'limit' | 'cursor'>): Promise<UnlistedAlerts>;
  events(query: PageQuery): Promise<Page<EventView>>;
  /** A page may be short, even empty, and still have a `next`. */
  activity(query: PageQuery): Promise<Page<Activity>>;
  /** Oldest first, for following the log. */
  eventsAfter(sequence: number, limit: number): Promise<EventView[]>;
  trades(query: PageQuery & { mode?: Mode }): Promise<Page<Trade>>;
  fillHistory(query: FillQuery): Promise<FillHistory>;
  /** `earlierHead` must still be in the chain. */
  verify(options: { earlierHead?: string; onProgress?: (done: number, total: number) => void }): Promise<Verification>;
  close(): Promise<void>;
}

/** A write resolves once it is synced to disk. Any call rejects, within two seconds, if the database fails. */
export interface Store extends AuditLog {
  /**
   * Stores an alert, its `alert_received` event and the executions whose bot has not seen that fingerprint; with no
   * such execution it stores nothing. `onStaged` runs before the commit, so that what it writes can share it.
   */
  admit(alert: NewAlert, executions: Execution[], onStaged: (admitted: Execution[]) => void): Promise<Admission>;
  /** The first alert's id, if every one of these bots has seen its fingerprint. */
  findDuplicate(keys: readonly { bot: string; fingerprint: string }[]): Promise<string | null>;
  /** Stores the alert and its `alert_refused` event. */
  refuse(alert: RefusedAlert): Promise<void>;
  /** A write under a `lease` that has run out or changed hands fails, and no other write fails with it. */
  openJournal(lease?: Lease): Journal;
  /** Null where the database serves one process only. */
  readonly cluster: Cluster | null;
  /** Of one account in one mode, or of all. */
  openWork(scope?: Omit<Owner, 'bot'>): Promise<OpenWork>;
  /** The open work of all accounts that an overview needs, which does not grow with the backlog. */
  holdings(): Promise<Holdings>;
  /** Executions that are queued, running or unknown. */
  countWaiting(): Promise<number>;
  pausedBots(): Promise<string[]>;
  paperEntries(account: string): Promise<Map<string, Json>>;
  order(clientOrderId: string): Promise<Order | null>;
  flatten(id: string): Promise<Flatten | null>;
  /** Whether a request is still waiting to be taken up. */
  hasRequest(id: string): Promise<boolean>;
  trade(id: string): Promise<Trade | null>;
  /** `alertIds` are known to be of that time: those of the facts that are not final, and of the open orders. */
  tradeRecords(span: HeldSpan, alertIds: readonly string[]): Promise<TradeRecords>;
  /** Resolves if a write could be committed just now. */
  probe(): Promise<void>;
  /** Hears of the events that this process commits, soon after their writers have. */
  onEvents(listener: (events: readonly EventView[]) => void): () => void;
}
