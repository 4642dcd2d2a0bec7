import { setImmediate as nextTurn } from 'node:timers/promises';

/** Noon, so that no run crosses the midnight at which the daily loss starts again. */
export const START = Date.UTC(2027, 0, 12, 12);
const MAX_STEPS_PER_INSTANT = 20_000;
const MAX_WAIT_MS = 60_000;

export type Timeline = ReturnType<typeof createTimeline>;

/** The true time, which is also the exchange's. It moves only when nothing is left to run. */
export function createTimeline() {
  /** Latest first, so the next one is popped. */
  const timers: { at: number; act: (() => void) | null }[] = [];
  let now = START;
  let steps = 0;

  function after(delayMs: number, act: () => void): () => void {
    const timer: (typeof timers)[number] = { at: now + Math.max(0, Math.ceil(delayMs)), act };
    timers.splice(timers.findLastIndex(({ at }) => at > timer.at) + 1, 0, timer);
    return () => {
      timer.act = null;
    };
  }

  async function untilIdle(): Promise<void> {
    do {
      if (++steps > MAX_STEPS_PER_INSTANT) throw new Error('the engine keeps busy without letting time pass');
      await nextTurn();
    } while (process.getActiveResourcesInfo().includes('Immediate'));
  }

  async function runUntil(end: number): Promise<void> {
    await untilIdle();
    for (let next = timers.at(-1); next && next.at <= end; next = timers.at(-1)) {
      timers.pop();
      if (!next.act) continue;
      if (next.at > now) steps = 0;
      now = next.at;
      next.act();
      await untilIdle();
    }
    now = end;
  }

  /** Lets time pass until `pending` has its answer. */
  async function waitFor<T>(pending: Promise<T>): Promise<T> {
    const giveUpAt = now + MAX_WAIT_MS;
    let isAnswered = false;
    void Promise.allSettled([pending]).then(() => {
      isAnswered = true;
    });
    await runUntil(now);
    while (!isAnswered) {
      const nextAt = timers.at(-1)?.at ?? Number.POSITIVE_INFINITY;
      if (nextAt > giveUpAt) throw new Error(`no answer came in ${MAX_WAIT_MS} ms`);
      await runUntil(nextAt);
    }
    return pending;
  }

  return {
    now: () => now,
    after,
    at: (moment: number, act: () => void) => after(moment - now, act),
    runUntil,
    waitFor,
  };
}
