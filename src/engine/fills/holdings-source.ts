import type { Failure } from '../../domain/market.js';
import type { Holdings } from '../../position/explain.js';

/** Routine work shares a read that is at most this old. */
export const SHARED_READ_AGE_MS = 1000;

export interface HoldingsView {
  /** The last that is known. */
  holdings: Holdings;
  /** The record and the exchange do not contradict each other, as far as is known. */
  isConsistent: boolean;
  /** The stream keeps it up to date, so it needs no read. */
  isStreamed: boolean;
  holdsOtherMarginMode: boolean;
  /** Why the exchange's row for it cannot be read. */
  failure: Failure | null;
  /** The last trade that the exchange's reading includes. */
  tradeId: string | null;
}

/** Sets a position record against the exchange: a derivative's against its position, and spot's against the wallet. */
export interface HoldingsSource {
  view(): HoldingsView;
  /** Reads, and brings the record into line. `notBeforeMs` asks for a read that began after it, even while streaming. */
  read(notBeforeMs?: number): Promise<Failure | null>;
  /** Reads, and changes nothing. */
  peek(): Promise<Failure | null>;
  /** The routine check of all that no push would tell. */
  audit(notBeforeMs?: number): Promise<Failure | null>;
  /** Call once the fills have been read: puts right a takeover whose reading trailed a trade by hand. */
  reviewTakeovers(): Promise<void>;
  /** The next use reads, whatever the stream says. */
  invalidate(): void;
  /** Whether a pushed position is news that the record or its stops must follow. */
  hasNews(): boolean;
}
