import type { Clock } from '../../domain/clock.js';

/** Resolves after `delayMs`, or as soon as `stop` is aborted. */
export function sleep(clock: Clock, delayMs: number, stop: AbortSignal): Promise<void> {
  if (delayMs <= 0 || stop.aborted) return Promise.resolve();
  return new Promise((resolve): void => {
    const wake = (): void => {
      cancel();
      stop.removeEventListener('abort', wake);
      resolve();
    };
    const cancel = clock.after(Math.ceil(delayMs), wake);
    stop.addEventListener('abort', wake);
  });
}

/** Waits for `work` to end either way, but no longer than `timeoutMs`. */
export async function waitAtMost(clock: Clock, timeoutMs: number, work: Promise<unknown>): Promise<void> {
  const ended = new AbortController();
  void Promise.allSettled([work]).then((): void => ended.abort());
  await sleep(clock, timeoutMs, ended.signal);
}

/** Gives the time since now by whichever clock has run further: a sleep stops one, and the other can be set back. */
export function stopwatch(clock: Clock): () => number {
  const [startMs, startAt] = [clock.elapsedMs(), clock.now()];
  return (): number => Math.max(clock.elapsedMs() - startMs, clock.now() - startAt);
}
