import type { EventType } from '../../domain/audit.js';
import type { Book } from '../../domain/book.js';
import type { Execution } from '../../domain/execution.js';
import type { Flatten } from '../../domain/flatten.js';
import { type Instrument, type InstrumentName, instrumentName } from '../../domain/instrument.js';
import type { JsonObject } from '../../domain/json.js';
import type { Outcome } from '../../domain/market.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { type Bot, botTrades } from '../../domain/settings.js';
import type { OpenWork } from '../../domain/store.js';
import { type Subject, UNATTENDED } from '../account/problems.js';
import type { AccountSession } from '../account/session.js';
import { Wakeup } from '../wakeup.js';

/** `position`: compare it with the book and mend its stops. `audit`: also ask after every order and stop. */
export type UpkeepDepth = 'position' | 'audit';

/** One bot's work on one instrument, done a thing at a time. */
export interface Lane {
  session: AccountSession;
  bot: Bot;
  instrument: InstrumentName;
  book: Book;
  /** Executions that are not over and not resting. Only the first may have begun. */
  queue: Execution[];
  /** When each reached this lane. Another instance may have stamped `receivedAt`, by a clock of its own. */
  arrivalsMs: WeakMap<Execution, number>;
  resting: Map<string, Execution>;
  /** Open orders and stops, and the ended orders of open executions. Oldest first. */
  orders: Map<string, Order>;
  flattens: Flatten[];
  /** Urgent upkeep goes ahead of the queue. */
  upkeep: { depth: UpkeepDepth; isUrgent: boolean } | null;
  upkeepRetry: { failures: number; atMs: number } | null;
  /** Counts the fills booked, so that a plan can tell when its position has gone out of date. */
  fillCount: number;
  /** When the bridge's own order last filled, on the exchange's clock. The list of fills may trail that. */
  ownFillAt: number;
  /** Something may have traded that the book does not have yet. */
  isBehind: boolean;
  catchingUp: Promise<unknown> | null;
  /** Fired by a report, a new execution or a change of the session's phase. */
  wakeup: Wakeup;
  working: Promise<void> | null;
  unwatch: (() => void) | null;
}

export function laneOf(session: AccountSession, bot: Bot, instrument: string, stored?: Book): Lane {
  const known = session.lanes.get(instrument);
  if (known) return known;
  const lane = createLane(session, bot, instrument, stored);
  session.lanes.set(instrument, lane);
  return lane;
}

export function createLane(session: AccountSession, bot: Bot, instrument: string, stored?: Book): Lane {
  const book: Book = {
    account: session.account.name,
    mode: session.account.mode,
    bot: bot.name,
    instrument,
    holding: null,
    overtakenBefore: { long: 0, short: 0 },
    strategy: null,
    fillCursor: { since: null, lastFillId: null, sizedAt: 0 },
    lastExecution: null,
    ...stored,
    marginMode: bot.marginMode,
  };
  return {
    session,
    bot,
    instrument: instrumentName(instrument),
    book,
    queue: [],
    arrivalsMs: new WeakMap(),
    resting: new Map(),
    orders: new Map(),
    flattens: [],
    upkeep: null,
    upkeepRetry: null,
    isBehind: book.fillCursor.since !== null,
    fillCount: 0,
    ownFillAt: 0,
    catchingUp: null,
    wakeup: new Wakeup(session.clock),
    working: null,
    unwatch: null,
  };
}

/**
 * The lane of a stored record. Start-up refuses work that has none, but an instance with other settings can still
 * store some, and that must not lie unseen.
 */
function laneFor(session: AccountSession, record: { bot: string; instrument: string }, stored?: Book): Lane | null {
  const { bot: name, instrument } = record;
  const bot = session.bots.find((each) => each.name === name);
  if (bot && botTrades(bot, instrument)) return laneOf(session, bot, instrument, stored);
  if (stored && !stored.holding) return null;
  const message =
    'it has a position, an order or an alert, but the instance that trades the account does not have it in its settings: give every instance the same settings';
  session.problems.raise({ topic: 'unattended', bot: name, instrument }, { code: UNATTENDED, message });
  return null;
}

/** Queues an execution that has just been stored. */
export function enqueue(session: AccountSession, execution: Execution): Lane | null {
  const lane = laneFor(session, execution);
  lane?.queue.push(execution);
  lane?.arrivalsMs.set(execution, session.clock.elapsedMs());
  return lane;
}

export function restoreLanes(session: AccountSession, work: OpenWork): void {
  for (const book of work.books) laneFor(session, book, book);
  for (const order of work.orders) laneFor(session, order)?.orders.set(order.clientOrderId, order);
  for (const execution of work.executions) {
    const lane = laneFor(session, execution);
    if (execution.status === 'resting') lane?.resting.set(execution.id, execution);
    else if (execution.status === 'queued') lane?.queue.push(execution);
    else lane?.queue.unshift(execution);
  }
}

/** An instrument that is cached as suspended is asked for again, as it may have opened since. */
export function listingOf({ session, instrument }: Lane): Promise<Outcome<Instrument | null>> {
  const { market } = session.exchange;
  return market.instrument(instrument.id, market.knownInstrument(instrument.id)?.state === 'suspended');
}

export function arrivalMs({ session, arrivalsMs }: Lane, execution: Execution): number {
  // One that was loaded from a shared database has an age that this host cannot judge.
  const ageMs = session.heldLease ? 0 : Math.max(0, session.clock.now() - execution.receivedAt);
  return arrivalsMs.get(execution) ?? session.clock.elapsedMs() - ageMs;
}

export function lanesOfBot(session: AccountSession, bot: string): Lane[] {
  return [...session.lanes.values()].filter((lane) => lane.bot.name === bot);
}

/** Market and limit orders that are not over. */
export function openOrders(lane: Lane): Order[] {
  return [...lane.orders.values()].filter((order) => !order.trigger && isOrderOpen(order));
}

export function openStops(lane: Lane): Order[] {
  return [...lane.orders.values()].filter((order) => order.trigger && isOrderOpen(order));
}

export function ordersOf(lane: Lane, execution: Execution): Order[] {
  return [...lane.orders.values()].filter(
    (order) => order.executionId === execution.id && (order.purpose === 'entry' || order.purpose === 'exit'),
  );
}

export function executionOf(lane: Lane, order: Order): Execution | null {
  if (order.executionId === null || (order.purpose !== 'entry' && order.purpose !== 'exit')) return null;
  return lane.resting.get(order.executionId) ?? lane.queue.find(({ id }) => id === order.executionId) ?? null;
}

/** Whether the bot has taken the instrument over: it holds a position there or has an order out. */
export function hasStake(lane: Lane): boolean {
  return lane.book.holding !== null || openOrders(lane).length > 0;
}

export function needsUpkeep(lane: Lane): boolean {
  return lane.book.fillCursor.since !== null || lane.book.holding !== null || lane.orders.size > 0;
}

export function askUpkeep(lane: Lane, depth: UpkeepDepth, isUrgent: boolean): void {
  lane.upkeep = {
    depth: lane.upkeep?.depth === 'audit' ? 'audit' : depth,
    isUrgent: isUrgent || (lane.upkeep?.isUrgent ?? false),
  };
}

export function subjectOf(lane: Lane, topic: Subject['topic']): Subject {
  return { topic, bot: lane.bot.name, instrument: lane.instrument.id };
}

export function note(
  lane: Lane,
  type: EventType,
  alertId: string | null,
  message: string,
  data: JsonObject = {},
): void {
  const context = { account: lane.book.account, mode: lane.book.mode, instrument: lane.instrument.id };
  lane.session.recorder.note({ type, alertId, bot: lane.bot.name, message, data: { ...context, ...data } });
}
