import type { DecimalText } from '../../domain/decimal.js';
import type { Remedy } from '../../domain/exchange.js';
import type { Instrument, Quote } from '../../domain/instrument.js';
import type { Reason } from '../../domain/reason.js';
import { refusalsAfterWait } from '../../planning/setbacks.js';
import type { Attempts, Need, Setback, Trial, TrialFailure } from '../../planning/snapshot.js';

/** What has been read and tried for one task. */
export class TaskAttempts implements Attempts {
  readonly #tried = new Map<Trial, TrialFailure | null>();
  readonly #reads = new Set<Need>();
  refusals: Partial<Record<Remedy, number>> = {};
  setback: Setback | null = null;
  firstRefusedAt: number | null = null;
  heldUpBy: Reason | null = null;
  tooLargeSize: DecimalText | null = null;
  /** What reads gave that nothing else keeps. */
  answers: { quote?: Quote; instrument?: Instrument | null; isPaused?: boolean } = {};

  get tried(): ReadonlyMap<Trial, TrialFailure | null> {
    return this.#tried;
  }

  noteRead(need: Need, failure: TrialFailure | null): void {
    this.#reads.add(need);
    this.#tried.set(need, failure);
  }

  noteChange(trial: Exclude<Trial, Need>, failure: TrialFailure | null): void {
    this.#tried.set(trial, failure);
  }

  hasRead(...trials: Trial[]): boolean {
    return trials.some((trial) => this.#tried.get(trial) === null);
  }

  noteSent(setback: Setback | null, now: number): void {
    this.forgetReads();
    this.setback = setback;
    if (setback?.kind !== 'refused') return;
    this.refusals[setback.remedy] = (this.refusals[setback.remedy] ?? 0) + 1;
    if (setback.remedy === 'reread_balance') this.firstRefusedAt ??= now;
    if (setback.remedy === 'split' && setback.price === null) this.tooLargeSize = setback.size;
  }

  /** An order has changed or time has passed, so what was read is out of date. */
  forgetReads(): void {
    for (const need of this.#reads) this.#tried.delete(need);
    this.answers = {};
  }

  forgetQuote(): void {
    this.#tried.delete('quote');
    this.answers.quote = undefined;
  }

  /** After a wait everything is worth trying again. */
  startAfresh(): void {
    this.refusals = refusalsAfterWait(this);
    this.#tried.clear();
    this.answers = {};
    this.setback = null;
  }
}
