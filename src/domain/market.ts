import type { DecimalText } from './decimal.js';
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

/** The public side of an exchange: its clock, instruments and prices. It needs no key and keeps its own caches. */
export interface Market {
  /** The exchange's time in Unix milliseconds: the host's until the offset is known. */
  now(): number;
  /** The other reading of that time, while the host's two clocks disagree: it has slept, or its time has been set. */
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
  close(): Promise<void>;
}
