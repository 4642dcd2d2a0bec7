import { BAR_MS, type Candle, type CandleSpan } from '../domain/candle.js';
import type { Clock } from '../domain/clock.js';
import { failed, type Market, type Outcome } from '../domain/market.js';

const MAX_KEPT = 32;
/** Keeps charts, however many are open, well inside OKX's limit of 20 requests in two seconds. */
const MAX_ASKING = 4;
/** For a failure too, so that a page which tries again does not press OKX. */
const CHANGING_KEPT_MS = 5000;
const FINISHED_KEPT_MS = 3_600_000;

export type CandleMarket = Required<Pick<Market, 'now' | 'candles'>>;

export type CandleReader = (
  source: { name: string; market: CandleMarket },
  instrument: string,
  span: CandleSpan,
) => Promise<Outcome<Candle[]>>;

interface Kept {
  answer: Promise<Outcome<Candle[]>>;
  /** On the monotonic clock. Infinity until the answer has come. */
  expiresMs: number;
}

/** Callers that ask for the same candles share one request and its answer. */
export function createCandleCache(clock: Pick<Clock, 'elapsedMs'>): CandleReader {
  const kept = new Map<string, Kept>();
  let asking = 0;

  function ask(market: CandleMarket, instrument: string, span: CandleSpan): Kept {
    // The candle that has just closed may not be published as it ended yet.
    const isFinished = span.until + BAR_MS['1m'] < market.now();
    const entry: Kept = { answer: market.candles(instrument, span), expiresMs: Number.POSITIVE_INFINITY };
    const settle = (isGood: boolean): void => {
      asking -= 1;
      entry.expiresMs = clock.elapsedMs() + (isGood && isFinished ? FINISHED_KEPT_MS : CHANGING_KEPT_MS);
    };
    asking += 1;
    entry.answer.then(
      ({ ok }): void => settle(ok),
      (): void => settle(false),
    );
    return entry;
  }

  return async ({ name, market }, instrument, span): Promise<Outcome<Candle[]>> => {
    const key = JSON.stringify([name, instrument, span.bar, span.since, span.until]);
    const found = kept.get(key);
    const isFresh = found !== undefined && clock.elapsedMs() < found.expiresMs;
    if (!isFresh && asking >= MAX_ASKING) {
      const message = `${MAX_ASKING} other charts are waiting for OKX: try again in a moment`;
      return failed({ kind: 'unavailable', code: 'unavailable', message });
    }
    const entry = isFresh ? found : ask(market, instrument, span);
    // A map keeps the order of insertion, so its first key is the one least recently used.
    kept.delete(key);
    kept.set(key, entry);
    for (const stale of [...kept.keys()].slice(0, -MAX_KEPT)) kept.delete(stale);
    return entry.answer;
  };
}
