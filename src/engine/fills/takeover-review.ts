import type { Market } from '../../domain/market.js';
import { lastFillMark, type Reading, TRAILING_MS } from '../../position/explain.js';
import { lastFillAt } from '../../position/fold.js';
import { revisedTakeovers } from '../../position/takeovers.js';
import type { RecordKeeper } from './keeper.js';

/**
 * Puts right a takeover whose reading trailed, from readings that can be trusted for that. `readAt` is the earliest that
 * they can have been asked for.
 */
export class TakeoverReview {
  readonly #keeper: RecordKeeper;
  readonly #market: Market;
  /** The last read that agreed with the record, once its last fill was too old to be missed. */
  #settled: { mark: string | null; sizes: string } | null = null;
  #flatSince: number | null = null;

  constructor(keeper: RecordKeeper, market: Market) {
    this.#keeper = keeper;
    this.#market = market;
  }

  noteAgreed(readings: readonly Reading[], readAt: number): void {
    const { folded, state } = this.#keeper;
    if (state.position && readAt - lastFillAt(folded) >= TRAILING_MS)
      this.#settled = { mark: lastFillMark(folded), sizes: sizesOf(readings) };
  }

  revise(readings: readonly Reading[], readAt: number): void {
    const { record, folded } = this.#keeper;
    // A contract that has left the list took the position with it, and no fill need show that.
    if (!this.#market.knownInstrument(record.instrument)) return;
    // A position that has changed since then with no fill says nothing about what was taken over.
    if (this.#settled?.mark === lastFillMark(folded) && this.#settled.sizes !== sizesOf(readings)) return;
    this.#keeper.revise(...revisedTakeovers(record.checkpoint, folded, readings, readAt));
  }

  /** A closed position has no trade id to show that its last fill is listed, so the routine review gives that fill time. */
  revisePatiently(readings: readonly Reading[], readAt: number): void {
    this.#flatSince = sizesOf(readings) === '' ? (this.#flatSince ?? readAt) : null;
    if (this.#flatSince === null || readAt - this.#flatSince >= TRAILING_MS) this.revise(readings, readAt);
  }
}

function sizesOf(readings: readonly Reading[]): string {
  return readings.flatMap(({ signedSize }) => (signedSize.isZero() ? [] : signedSize)).join();
}
