import type { Clock } from '../../domain/clock.js';
import type { Store } from '../../domain/store.js';

export const MAX_WAITING = 10_000;
const RECOUNT_EVERY_MS = 5000;
const RECOUNT_WHEN_FULL_MS = 250;

export interface Backlog {
  /** Answers at once, unless the backlog looks full and has to be counted. */
  hasRoom(): boolean | Promise<boolean>;
  add(executions: number): void;
}

/** Keeps an estimate of the executions that wait, which errs high, so that an alert seldom waits for a count. */
export function createBacklog(store: Store, clock: Clock): Backlog {
  let estimate = 0;
  let countedMs = Number.NEGATIVE_INFINITY;
  /** An alert that came during the last count may be in the estimate twice. */
  let isExact = false;
  let counting: Promise<void> | null = null;

  async function recount(): Promise<void> {
    const before = estimate;
    countedMs = clock.elapsedMs();
    // After the alert that prompted it has been queued, and never in its way.
    await new Promise((resolve) => setImmediate(resolve));
    const counted = await store.countWaiting().catch((): number => before);
    isExact = estimate === before;
    estimate += counted - before;
    counting = null;
  }

  async function hasRoomOnceCounted(): Promise<boolean> {
    await counting;
    const isOld = clock.elapsedMs() - countedMs >= RECOUNT_WHEN_FULL_MS;
    if (estimate >= MAX_WAITING && (isOld || !isExact)) counting ??= recount();
    await counting;
    return estimate < MAX_WAITING;
  }

  return {
    hasRoom(): boolean | Promise<boolean> {
      if (estimate >= MAX_WAITING) return hasRoomOnceCounted();
      if (clock.elapsedMs() - countedMs >= RECOUNT_EVERY_MS) counting ??= recount();
      return true;
    },
    add(executions: number): void {
      estimate += executions;
    },
  };
}
