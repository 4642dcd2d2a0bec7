import type { Clock } from '../../domain/clock.js';
import type { FillReport } from '../../domain/exchange.js';
import type { Fact, FillSource } from '../../domain/fact.js';
import type { Failure, Outcome } from '../../domain/market.js';
import { isEstimate } from '../../position/checkpoint.js';
import type { History } from '../account/history.js';
import { within } from '../wakeup.js';
import { fillFact, fillKey } from './facts.js';
import type { RecordKeeper } from './keeper.js';

/** Each read of the list overlaps the last by this much, since a fill can be listed late. */
export const OVERLAP_MS = 60_000;

/** An exit must not wait for bookkeeping, which can be corrected later. */
const BRIEF_WAIT_MS = 1000;

export const FILLS_UNREAD: Failure = {
  kind: 'unavailable',
  code: 'fills_unread',
  message: 'a fill is not in the record yet',
};

export interface FillReaderDependencies {
  keeper: RecordKeeper;
  fills: History['fills'];
  clock: Clock;
  /** Null for a fill that is none of this record's business. */
  sourceOf: (fill: FillReport) => Promise<Outcome<FillSource | null>>;
}

/** Brings the exchange's listed fills into one position record, and knows whether some may be missing from it. */
export class FillReader {
  readonly #dependencies: FillReaderDependencies;
  /** Fills that were looked at and are not the record's, by key, for as long as they are read again. */
  readonly #passedOver = new Map<string, FillReport>();
  /** When something may last have traded unseen, on the clock's `elapsedMs`. Null once a later read has covered it. */
  #behindMs: number | null;
  #readAt: number | null = null;
  #reading: Promise<unknown> = Promise.resolve();
  /** The read that waits for the one under way. All who ask meanwhile share it. */
  #next: { result: Promise<Failure | null>; notBeforeMs: number | undefined } | null = null;

  constructor(dependencies: FillReaderDependencies) {
    this.#dependencies = dependencies;
    this.#behindMs = dependencies.keeper.record.isFollowed ? dependencies.clock.elapsedMs() : null;
  }

  /** Something may have traded that the record does not have yet. */
  get isBehind(): boolean {
    return this.#behindMs !== null;
  }

  /** Every fill that the exchange had listed by this time is in the record. */
  get readAt(): number | null {
    return this.#readAt;
  }

  /** From when the list is still needed. While the record holds an estimate, that is from the checkpoint. */
  get neededFrom(): number {
    const { record, folded } = this.#dependencies.keeper;
    const estimate = folded.steps.find(isEstimate);
    const readAt = Math.min(this.#readAt ?? 0, estimate?.fact.at ?? Number.POSITIVE_INFINITY);
    return estimate?.fact.kind === 'adjustment'
      ? record.checkpoint.at
      : Math.max(record.checkpoint.at, readAt - OVERLAP_MS);
  }

  /** The recent fills on the instrument that are not the record's. */
  get passedOver(): FillReport[] {
    return [...this.#passedOver.values()];
  }

  markBehind(): void {
    if (this.#dependencies.keeper.record.isFollowed) this.#behindMs = this.#dependencies.clock.elapsedMs();
  }

  /** Safe to call while the lane is at work. `notBeforeMs` accepts a read that began after it. */
  catchUp(notBeforeMs?: number): Promise<Failure | null> {
    const waiting = this.#next;
    if (waiting) {
      const isFresh = notBeforeMs === undefined || waiting.notBeforeMs === undefined;
      waiting.notBeforeMs = isFresh ? undefined : Math.max(notBeforeMs, waiting.notBeforeMs ?? notBeforeMs);
      return waiting.result;
    }
    const result = this.#reading.then(() => {
      const asked = this.#next?.notBeforeMs;
      this.#next = null;
      return this.#read(asked);
    });
    this.#next = { result, notBeforeMs };
    this.#reading = result.catch(() => {});
    return result;
  }

  /** As `catchUp`, for work that an exit may be waiting behind. A slow read goes on by itself. */
  async catchUpBriefly(notBeforeMs?: number): Promise<Failure | null> {
    const read = await within(
      this.#dependencies.clock,
      BRIEF_WAIT_MS,
      this.catchUp(notBeforeMs).then((failure) => ({ failure })),
    );
    return read ? read.failure : FILLS_UNREAD;
  }

  async #read(notBeforeMs: number | undefined): Promise<Failure | null> {
    const { keeper, fills, sourceOf } = this.#dependencies;
    if (!keeper.record.isFollowed) {
      this.#behindMs = null;
      return null;
    }
    const behindMs = this.#behindMs;
    const listing = await fills(
      keeper.key.instrument,
      this.neededFrom,
      notBeforeMs === undefined ? undefined : Math.max(notBeforeMs, behindMs ?? notBeforeMs),
    );
    if (!listing.ok) return listing.failure;
    const { rows, since, readAt } = listing.value;
    const isCovered = since <= this.neededFrom;

    const facts: Fact[] = [];
    let failure: Failure | null = null;
    for (const fill of rows.get(keeper.key.instrument) ?? []) {
      const key = fillKey(fill);
      if (fill.at <= keeper.record.checkpoint.at || keeper.has(key) || this.#passedOver.has(key)) continue;
      const source = await sourceOf(fill);
      if (!source.ok) {
        failure = source.failure;
        break;
      }
      if (source.value) facts.push(fillFact(fill, source.value));
      else this.#passedOver.set(key, fill);
    }
    // The checkpoint may have moved while their orders were looked up.
    keeper.takeIn(...facts.filter(({ at }) => at > keeper.record.checkpoint.at));
    for (const [key, { at }] of this.#passedOver) if (at <= keeper.record.checkpoint.at) this.#passedOver.delete(key);
    if (failure) return failure;
    if (isCovered) this.#readAt = Math.max(this.#readAt ?? 0, readAt);
    if (isCovered && this.#behindMs === behindMs) this.#behindMs = null;
    return null;
  }
}
