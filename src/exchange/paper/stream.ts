import type { Clock } from '../../domain/clock.js';
import type { Push } from '../../domain/exchange.js';
import type { Quote } from '../../domain/instrument.js';
import type { Market } from '../../domain/market.js';
import type { Ledger } from './ledger.js';
import { deliver } from './matching.js';
import { movePrice } from './price-path.js';
import { balanceReport, orderReport, positionReports } from './reports.js';
import { beginStep, type Step } from './trading.js';

/** The shortest time between two balances that differ only by open profit. */
const BALANCE_INTERVAL_MS = 1000;
/** The longest wait for an expiry: timers overflow after 24 days, and drift from the exchange's clock. */
const EXPIRY_WAIT_MS = 3_600_000;

/** Follows the prices of whatever is open, for as long as anyone listens, and tells them what changes. */
export interface Stream {
  subscribe(listener: (push: Push) => void): () => void;
  isFollowing(id: string): boolean;
  /** Runs `act` as one step, and announces what it changed. */
  step<T>(act: (step: Step) => T): T;
}

export function createStream({ ledger, market, clock }: { ledger: Ledger; market: Market; clock: Clock }): Stream {
  const subscribers = new Set<{ listener: (push: Push) => void }>();
  const watches = new Map<string, () => void>();
  let balanceSentAtMs = Number.NEGATIVE_INFINITY;
  let cancelBalanceTimer: (() => void) | null = null;

  // A listener may call back into the exchange, so it never runs in the middle of a step.
  function send(pushes: readonly Push[], audience = [...subscribers]): void {
    // After the reply to the request that caused it, so that the audit log reads in order.
    setImmediate(() => {
      for (const push of pushes) {
        for (const subscriber of audience) if (subscribers.has(subscriber)) subscriber.listener(push);
      }
    });
  }

  function balancePush(): Push {
    return { kind: 'balance', balance: balanceReport(ledger), isComplete: true };
  }

  function sendBalanceSoon(): void {
    if (cancelBalanceTimer) return;
    const sendNow = (): void => {
      cancelBalanceTimer = null;
      balanceSentAtMs = clock.elapsedMs();
      send([balancePush()]);
    };
    const waitMs = balanceSentAtMs + BALANCE_INTERVAL_MS - clock.elapsedMs();
    if (waitMs <= 0) sendNow();
    else cancelBalanceTimer = clock.after(waitMs, sendNow);
  }

  function onPrice(id: string, quote: Quote): void {
    const hasMoved = !ledger.quotes.get(id)?.last.eq(quote.last);
    step((current) => movePrice(current, id, quote));
    if (hasMoved && ledger.positions.rows().some(({ instrument }) => instrument === id)) sendBalanceSoon();
  }

  function watch(id: string): void {
    let isWatching = true;
    let hasPrice = false;
    let cancelExpiry: (() => void) | null = null;
    let unwatch: (() => void) | null = null;
    watches.set(id, () => {
      isWatching = false;
      cancelExpiry?.();
      unwatch?.();
    });
    const listener = (quote: Quote): void => {
      hasPrice = true;
      if (isWatching) onPrice(id, quote);
    };
    const awaitExpiry = (expiresAt: number): void => {
      cancelExpiry = clock.after(Math.min(Math.max(0, expiresAt - market.now()), EXPIRY_WAIT_MS), () => {
        if (market.now() < expiresAt) awaitExpiry(expiresAt);
        else step((current) => deliver(current, id));
      });
    };
    const { expiresAt } = ledger.instrument(id);
    if (expiresAt !== null) awaitExpiry(expiresAt);
    unwatch = market.watch(id, listener);
    // A market may call the listener at once, and that price may already have closed everything.
    if (!isWatching) unwatch();
    // The price may have moved while nobody watched, and a quiet market would not say so.
    void market.quote(id).then((quote) => {
      if (quote.ok && !hasPrice) listener(quote.value);
    });
  }

  function isWanted(id: string): boolean {
    const tables = [ledger.positions, ledger.restingOrders, ledger.restingStops];
    return subscribers.size > 0 && tables.some((table) => table.rows().some(({ instrument }) => instrument === id));
  }

  function followOpenInstruments(): void {
    const open = [...ledger.positions.rows(), ...ledger.restingOrders.rows(), ...ledger.restingStops.rows()];
    const wanted = new Set(subscribers.size > 0 ? open.map(({ instrument }) => instrument) : []);
    for (const [id, stop] of watches) {
      if (wanted.has(id)) continue;
      watches.delete(id);
      stop();
    }
    for (const id of wanted) if (!watches.has(id) && isWanted(id)) watch(id);
  }

  function step<T>(act: (step: Step) => T): T {
    const current = beginStep(ledger);
    const result = act(current);
    if (subscribers.size > 0 && (current.hasPaid || current.orders.length + current.positions.size > 0)) {
      const positions = positionReports(ledger, [...current.positions.values()]);
      const pushes = current.orders.map((order): Push => ({ kind: 'order', order: orderReport(order) }));
      if (positions.length > 0) pushes.push({ kind: 'positions', positions, oddRows: [], isComplete: false });
      send([...pushes, balancePush()]);
    }
    followOpenInstruments();
    return result;
  }

  function subscribe(listener: (push: Push) => void): () => void {
    const subscriber = { listener };
    subscribers.add(subscriber);
    const positions: Push = { kind: 'positions', positions: positionReports(ledger), oddRows: [], isComplete: true };
    send([{ kind: 'stream', isUp: true }, positions, balancePush()], [subscriber]);
    followOpenInstruments();
    return (): void => {
      subscribers.delete(subscriber);
      followOpenInstruments();
      if (subscribers.size > 0) return;
      cancelBalanceTimer?.();
      cancelBalanceTimer = null;
    };
  }

  return { subscribe, step, isFollowing: (id: string): boolean => watches.has(id) };
}
