import type { Evidence } from '../evidence.js';
import { START } from '../timeline.js';

/** With no stream, positions are polled every three seconds, and a difference gets a few looks. */
const POLL_MS = 4500;

/** Stops, wallets and bills, of which no push tells, are read every 15 s. */
export const AUDIT_MS = 16_000;

export const seconds = (at: number) => `${(at - START) / 1000} s`;

/** When the bridge has had `spanMs` in one piece since `at`, up and free of faults. */
export function afterQuiet({ troubles }: Pick<Evidence, 'troubles'>, at: number, spanMs: number): number {
  let from = at;
  for (const trouble of troubles) if (trouble.from <= from + spanMs) from = Math.max(from, trouble.to);
  return from + spanMs;
}

/** For a promise that holds in spite of one kind of fault. */
export function without({ troubles }: Evidence, kind: string): Pick<Evidence, 'troubles'> {
  return { troubles: troubles.filter(({ what }) => what !== kind) };
}

/** A few requests in a row, as from reading a stop to canceling it. */
export function raceMs({ mix }: Evidence): number {
  return mix.latencyMs * 30 + mix.syncMs * 10 + (mix.cluster?.databaseLatencyMs ?? 0) * 20 + 100;
}

/** When the bridge must have learned of a trade at `at`, and acted on it. */
export function dueAfter(evidence: Evidence, at: number): number {
  const { positionLagMs, listLagMs } = evidence.mix;
  return afterQuiet(evidence, at, POLL_MS + raceMs(evidence) + positionLagMs + listLagMs);
}
