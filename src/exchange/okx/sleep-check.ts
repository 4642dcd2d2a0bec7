import type { Clock } from '../../domain/clock.js';

/** Time synchronisation moves a host's clock by less than this. */
const MAX_JUMP_MS = 3000;

/**
 * The result says whether the host has slept since it was last called, or made. A sleep stops the monotonic clock,
 * and so every timer, while the wall clock runs on. A clock that someone has set looks the same.
 */
export function createSleepCheck(clock: Clock): () => boolean {
  let gapMs = clock.now() - clock.elapsedMs();
  return (): boolean => {
    const before = gapMs;
    gapMs = clock.now() - clock.elapsedMs();
    return Math.abs(gapMs - before) > MAX_JUMP_MS;
  };
}
