import type { Clock } from '../../../domain/clock.js';
import { EndOfTest, RateLimited, unfinished } from './verdict.js';

const LOOK_EVERY_MS = 200;
/** For what OKX does along with a request, if it does it at all. */
export const MOMENT_MS = 1000;

/** How long the engine allows for each thing. The trial holds OKX to the same. */
export interface Allowances {
  /** After an order's deadline, until "no such order" is believed. */
  absenceMs: number;
  /** For a position or a balance to show a fill. */
  readingMs: number;
  /** For coins to be freed after a cancel. */
  freeingMs: number;
  /** For a fill or a bill to be listed. */
  listingMs: number;
}

export interface Seen<T> {
  value: T;
  afterMs: number;
}

export interface Waiting {
  /** Ends the test if the user has asked to stop. */
  stopIfAsked(): void;
  pause(): Promise<void>;
  /** Looks until there is something to see. Null if there is still nothing after `limitMs`. */
  until<T>(limitMs: number, look: () => Promise<T | null | undefined | false>): Promise<Seen<T> | null>;
}

export const INTERRUPTED = 'the trial was interrupted';

/** With no `signal`, nothing cuts a wait short. */
export function createWaiting(clock: Clock, signal: AbortSignal | null): Waiting {
  function stopIfAsked(): void {
    if (signal?.aborted) throw new EndOfTest(unfinished(INTERRUPTED));
  }

  async function pause(): Promise<void> {
    await new Promise<void>((resolve) => clock.after(LOOK_EVERY_MS, resolve));
    stopIfAsked();
  }

  async function until<T>(limitMs: number, look: () => Promise<T | null | undefined | false>): Promise<Seen<T> | null> {
    const startedMs = clock.elapsedMs();
    for (;;) {
      // The last look begins after the limit, so that a slow one cannot pass for OKX being late.
      const isLast = clock.elapsedMs() - startedMs >= limitMs;
      const value = await look().catch((error: unknown) => {
        if (isLast || !(error instanceof RateLimited)) throw error;
        return null;
      });
      if (value) return { value, afterMs: clock.elapsedMs() - startedMs };
      if (isLast) return null;
      await pause();
    }
  }

  return { stopIfAsked, pause, until };
}
