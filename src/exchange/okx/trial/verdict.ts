import type { Outcome } from '../../../domain/market.js';
import type { Reason } from '../../../domain/reason.js';

export interface Verdict {
  status: 'confirmed' | 'not_confirmed' | 'not_tested';
  /** The bridge would go wrong on this account, or the test failed and is worth running again. */
  needsAttention: boolean;
  /** What was seen and what that means, or why nothing was. */
  detail: string;
}

/** One thing that the bridge assumes of OKX, and what the trial found. */
export interface TrialLine extends Verdict {
  id: string;
  assumption: string;
}

export function confirmed(seen: string): Verdict {
  return { status: 'confirmed', needsAttention: false, detail: seen };
}

/** OKX does otherwise, and the bridge copes. */
export function harmless(seen: string, why: string): Verdict {
  return { status: 'not_confirmed', needsAttention: false, detail: `${seen}. That is fine: ${why}` };
}

/** OKX does otherwise, and `meaning` says what the user would suffer. */
export function harmful(seen: string, meaning: string): Verdict {
  return { status: 'not_confirmed', needsAttention: true, detail: `${seen}. ${meaning}` };
}

/** The account or the market gave no chance to test it. */
export function untested(why: string): Verdict {
  return { status: 'not_tested', needsAttention: false, detail: why };
}

/** The test was tried, and did not get to its end. */
export function unfinished(why: string): Verdict {
  return { status: 'not_tested', needsAttention: true, detail: why };
}

/** Ends a test from any depth, with its verdict. It never leaves this folder. */
export class EndOfTest extends Error {
  readonly verdict: Verdict;

  constructor(verdict: Verdict) {
    super(verdict.detail);
    this.verdict = verdict;
  }
}

/** A read that found no room, since a bridge or another program shares the account's rate limits. */
export class RateLimited extends EndOfTest {}

export const SAME_REQUEST = 'The bridge sends the same request, so it would fail too';

/** The value, or else the end of the test. No answer proves nothing, while a wrong one counts against OKX. */
export function need<T>(outcome: Outcome<T>): T {
  if (outcome.ok) return outcome.value;
  const { kind, code, message } = outcome.failure;
  if (code === 'okx_rate_limited') throw new RateLimited(unfinished(message));
  throw new EndOfTest(kind === 'refused' ? harmful(message, SAME_REQUEST) : unfinished(message));
}

/** A refusal that was expected needs its code, and not the adapter's advice. */
export function answerOf({ reason }: { reason: Reason }): string {
  return /OKX answered \w+/.exec(reason.message)?.[0] ?? reason.message;
}

export function duration(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${Number((ms / 1000).toFixed(1))} s`;
}
