import type { Folded, FoldStep } from './fold.js';

/** The exchange's lists are taken to be complete this long after the event. */
const LISTED_WITHIN_MS = 5 * 60_000;
/** An adjustment, or a total whose fills are not listed, waits this long for them before it stands. */
const ESTIMATE_STANDS_MS = 30 * 60_000;
/** A record with more facts than this after its checkpoint waits less, so that folding it stays cheap. */
const MANY_FACTS = 300;
const BUSY_LISTED_WITHIN_MS = 30_000;

export function hasManyFacts({ steps }: Folded): boolean {
  return steps.length > MANY_FACTS;
}

/** How far the checkpoint can move, once the exchange's lists have been read at `readAt`: nothing before it will change. */
export function finalPart(folded: Folded, readAt: number): { count: number; at: number } {
  const { steps } = folded;
  const isBusy = hasManyFacts(folded);
  let at = readAt - (isBusy ? BUSY_LISTED_WITHIN_MS : LISTED_WITHIN_MS);
  const waiting = isBusy
    ? undefined
    : steps.find((step) => isEstimate(step) && step.fact.at > readAt - ESTIMATE_STANDS_MS);
  // The missing fill happened before its estimate, so the checkpoint must stay well clear of that too.
  if (waiting) at = Math.min(at, waiting.fact.at - LISTED_WITHIN_MS);
  // Trade ids can sort a reading ahead of a fill with an earlier time. Facts at or before the checkpoint's time are never
  // read again, so the time moves back until all of those are among the steps that it passes.
  for (;;) {
    const first = steps.findIndex(({ fact }) => fact.at > at);
    if (first < 0) return { count: steps.length, at };
    const straggler = steps.slice(first).find(({ fact }) => fact.at <= at);
    if (!straggler) return { count: first, at };
    at = straggler.fact.at - 1;
  }
}

/** Whether a step counts for fills that the exchange has not listed. */
export function isEstimate({ fact, booking }: FoldStep): boolean {
  return booking !== null && (fact.kind === 'adjustment' || fact.kind === 'order_total');
}
