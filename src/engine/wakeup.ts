import type { Clock } from '../domain/clock.js';

/** Lets a task wait for news, but never longer than it says. */
export class Wakeup {
  readonly #clock: Clock;
  readonly #waiters = new Set<() => void>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  wait(timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        this.#waiters.delete(wake);
        resolve();
      };
      const cancel = this.#clock.after(timeoutMs, wake);
      this.#waiters.add(wake);
    });
  }

  /** Waits through any number of wake-ups for `isMet`, and says whether it came in time. */
  async until(isMet: () => boolean, timeoutMs: number): Promise<boolean> {
    const endMs = this.#clock.elapsedMs() + timeoutMs;
    while (!isMet()) {
      const leftMs = endMs - this.#clock.elapsedMs();
      if (leftMs <= 0) return false;
      await this.wait(Math.ceil(leftMs));
    }
    return true;
  }

  fire(): void {
    for (const wake of [...this.#waiters]) wake();
  }
}

/** Doubles with each failure, up to `mostMs`. */
export function backoffMs(failures: number, firstMs: number, mostMs: number): number {
  return Math.min(mostMs, firstMs * 2 ** Math.min(Math.max(failures - 1, 0), 20));
}

/** The result of `work`, or null if that takes longer than `timeoutMs`. */
export async function within<T>(clock: Clock, timeoutMs: number, work: Promise<T>): Promise<T | null> {
  const wakeup = new Wakeup(clock);
  try {
    return await Promise.race([work, wakeup.wait(timeoutMs).then((): null => null)]);
  } finally {
    wakeup.fire();
  }
}
