import type { Candle, CandleSpan } from './candle.js';
import type { Decimal, DecimalText } from './decimal.js';
import type { Instrument, Quote } from './instrument.js';
import type { Reason } from './reason.js';

export interface Failure extends Reason {
  /**
   * `unavailable` may pass by itself (no answer, a rate limit, a busy exchange). `key` lasts until the user fixes
   * the API key or its settings. `refused` is the exchange's verdict on this request.
   */
  kind: 'unavailable' | 'key' | 'refused';
}

/** A call to an exchange never throws and always ends: it fails with a value. */
export type Outcome<T> = { ok: true; value: T } | { ok: false; failure: Failure };

export function succeeded<T>(value: T): Outcome<T> {
  return { ok: true, value };
}

export function failed(failure: Failure): Outcome<never> {
  return { ok: false, failure };
}

/** At a funding time, longs pay shorts `rate` of their position's worth at `price`. A negative rate turns that round. */
export interface FundingRate {
  at: number;
  rate: Decimal;
  price: Decimal;
}

/** The public side of an exchange: its clock, instruments and prices. It needs no key and keeps its own caches. */
export interface Market {
  /** The exchange's time in Unix milliseconds: the host's until the offset is known. */
  now(): number;
  /**
   * The exchange's time going by the host's wall clock, where that differs from `now`, which goes by its monotonic one.
   * The host has then slept or had its clock set, and either may be right until the offset is measured again.
   */
  otherNow?(): number | null;
  /** Measures the clock offset and loads the instruments. Cheap to repeat: it asks only for what is missing or old. */
  prepare(): Promise<Outcome<void>>;
  /** From the cache, without a request. */
  knownInstrument(id: string): Instrument | null;
  /** Null where the exchange does not list it. Asks again for one that is not cached, or when `isSuspect`. */
  instrument(id: string, isSuspect?: boolean): Promise<Outcome<Instrument | null>>;
  /** A current price, never a stale one. */
  quote(id: string): Promise<Outcome<Quote>>;
  /** Calls `listener` as the price changes, until the result is called. */
  watch(id: string, listener: (quote: Quote) => void): () => void;
  /** Only a market with no prices of its own has this: it takes them from alerts. */
  setPrice?(id: string, price: DecimalText): void;
  /**
   * A perpetual's funding times in (`after`, `until`] that have been published, oldest first. Paper accounts pay
   * funding on a market that has this.
   */
  fundingRates?(id: string, after: number, until: number): Promise<Outcome<FundingRate[]>>;
  /** Every funding time is a multiple of this. An hour where it is left out. */
  readonly fundingStepMs?: number;
  /** Oldest first, and at most 30,000. The last may still be forming. A market with no prices of its own lacks this. */
  candles?(id: string, span: CandleSpan): Promise<Outcome<Candle[]>>;
  close(): Promise<void>;
}
