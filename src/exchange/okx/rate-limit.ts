import Bottleneck from 'bottleneck';
import type { Clock } from '../../domain/clock.js';

/** OKX's two seconds, and a little for the rounding of its clock. */
const WINDOW_MS = 2010;
const MAX_WAITING = 2000;
/** Higher, so that a queue full of entries still has room for an exit. */
const MAX_WAITING_URGENT = 4000;
const SWEEP_INTERVAL_MS = 10_000;

/** Room for one request, or one order of a batch. Call one of the two, once. */
export interface Permit {
  /** Call when the request has ended. OKX counted it earlier, so freeing its room a window from now is always safe. */
  spend(): void;
  /** Nothing was sent. */
  giveBack(): void;
}

type Waiter = (permit?: Permit | null) => void;

export interface RateLimit {
  /** At once, if there is room and nobody is waiting. */
  take(): Permit | null;
  /** Null if no room comes within `waitMs`, or too many are waiting. */
  wait(waitMs: number, isUrgent: boolean): Promise<Permit | null>;
  isIdle(): boolean;
  /** Turns away all who wait. */
  close(): void;
}

/**
 * A sliding window. Its permits are a bottleneck reservoir that gets each one back a window after its use, since
 * bottleneck's own refill is a fixed window, which lets twice the limit through. Scheduling a job costs 4 ms, so while
 * nobody waits the whole reservoir is held here, ahead of use. Once it runs out, bottleneck decides when the next one goes.
 */
export function createRateLimit(limit: number, clock: Clock, windowMs: number = WINDOW_MS): RateLimit {
  let free = limit;
  /** When each spent permit comes back, earliest first. */
  const returns: number[] = [];
  const waiters = new Set<Waiter>();
  const urgentWaiters = new Set<Waiter>();
  let queue: Bottleneck | null = null;
  let cancelTimer: (() => void) | null = null;

  function restore(count: number): void {
    free += count;
    void queue?.incrementReservoir(count);
  }

  function collect(): void {
    const now = clock.elapsedMs();
    let count = 0;
    while ((returns[count] ?? Infinity) <= now) count += 1;
    if (count > 0) restore(returns.splice(0, count).length);
  }

  /** A timer runs only while someone waits, so an idle limit does not keep the process alive. */
  function wakeAtNextReturn(): void {
    if (!queue || cancelTimer || returns[0] === undefined) return;
    cancelTimer = clock.after(Math.ceil(Math.max(0, returns[0] - clock.elapsedMs())), () => {
      cancelTimer = null;
      collect();
      wakeAtNextReturn();
    });
  }

  function issue(): Permit {
    free -= 1;
    return {
      spend(): void {
        returns.push(clock.elapsedMs() + windowMs);
        wakeAtNextReturn();
      },
      giveBack: (): void => restore(1),
    };
  }

  function take(): Permit | null {
    collect();
    return !queue && free > 0 ? issue() : null;
  }

  function wait(waitMs: number, isUrgent: boolean): Promise<Permit | null> {
    const ready = take();
    const isFull = Math.max(waiters.size, queue?.queued() ?? 0) >= (isUrgent ? MAX_WAITING_URGENT : MAX_WAITING);
    if (ready || waitMs <= 0 || isFull) return Promise.resolve(ready);
    queue ??= new Bottleneck({ reservoir: free });
    const joined = queue;
    wakeAtNextReturn();
    return new Promise((resolve) => {
      const leave = (permit: Permit | null = null): void => {
        cancelTimeout();
        waiters.delete(leave);
        urgentWaiters.delete(leave);
        if (waiters.size === 0) {
          queue = null;
          cancelTimer?.();
          cancelTimer = null;
        }
        resolve(permit);
      };
      const cancelTimeout = clock.after(waitMs, () => leave());
      waiters.add(leave);
      if (isUrgent) urgentWaiters.add(leave);
      // bottleneck takes jobs in one by one and cannot cancel any, so a job serves whoever is first when it runs.
      void joined.schedule(async (): Promise<void> => {
        const [first] = urgentWaiters.size > 0 ? urgentWaiters : waiters;
        if (joined === queue) first?.(issue());
      });
    });
  }

  return {
    take,
    wait,
    isIdle(): boolean {
      collect();
      return !queue && free === limit;
    },
    close(): void {
      for (const leave of waiters) leave();
    },
  };
}

/** The limits of one IP address or one user. Idle ones are dropped, so never keep a limit across an `await`. */
export interface RateLimits {
  get(key: string, limit: number, windowMs?: number): RateLimit;
  close(): void;
}

export function createRateLimits(clock: Clock): RateLimits {
  const limits = new Map<string, RateLimit>();
  let sweptAt = clock.elapsedMs();

  function sweep(): void {
    sweptAt = clock.elapsedMs();
    for (const [key, each] of limits) if (each.isIdle()) limits.delete(key);
  }

  return {
    get(key: string, limit: number, windowMs?: number): RateLimit {
      if (clock.elapsedMs() - sweptAt > SWEEP_INTERVAL_MS) sweep();
      const found = limits.get(key) ?? createRateLimit(limit, clock, windowMs);
      limits.set(key, found);
      return found;
    },
    close(): void {
      for (const each of limits.values()) each.close();
    },
  };
}
