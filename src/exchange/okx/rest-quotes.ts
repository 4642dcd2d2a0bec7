import type { Clock } from '../../domain/clock.js';
import type { Quote } from '../../domain/instrument.js';
import { failed, type Outcome } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import { atEndOfTick } from './end-of-tick.js';
import { type InstrumentType, instrumentTypeOf } from './endpoints.js';
import type { Row } from './fields.js';
import { readQuote } from './market-rows.js';
import { parsed } from './reply.js';
import type { Rest } from './rest.js';
import { createSleepCheck } from './sleep-check.js';

/** A request for all tickers that has been on its way longer than this is too old to share. */
const MAX_SHARED_AGE_MS = 250;
const POLL_INTERVAL_MS = 1000;

type Tickers = Promise<Outcome<ReadonlyMap<unknown, Row>>>;
type Listener = (quote: Quote) => void;

/** Prices by asking for them. */
export interface Quotes {
  quote(id: string): Promise<Outcome<Quote>>;
  watch(id: string, listener: Listener): () => void;
  close(): void;
}

/** Asks for one ticker while one instrument is wanted, and for all of the type as soon as there are more. */
function createTickerReader(instType: InstrumentType, rest: Rest, clock: Clock): (id: string) => Tickers {
  let gathering: { ids: Set<string>; tickers: Tickers } | null = null;
  let all: { askedAt: number; tickers: Tickers } | null = null;
  let isAskingForOne = false;
  const hasSlept = createSleepCheck(clock);
  const byId = (rows: readonly Row[]): Map<unknown, Row> => new Map(rows.map((row) => [row.instId, row]));

  async function ask([instId, ...others]: Set<string>): Tickers {
    if (others.length === 0 && !isAskingForOne) {
      isAskingForOne = true;
      const one = await rest.read('publicGetMarketTicker', { instId }, byId);
      isAskingForOne = false;
      return one;
    }
    const request = { askedAt: clock.elapsedMs(), tickers: rest.read('publicGetMarketTickers', { instType }, byId) };
    all = request;
    const tickers = await request.tickers;
    if (all === request) all = null;
    return tickers;
  }

  return (id: string): Tickers => {
    if (hasSlept()) all = null;
    if (all && clock.elapsedMs() - all.askedAt <= MAX_SHARED_AGE_MS) return all.tickers;
    if (!gathering) {
      const ids = new Set<string>();
      const tickers = new Promise<void>(atEndOfTick).then(() => {
        gathering = null;
        return ask(ids);
      });
      gathering = { ids, tickers };
    }
    gathering.ids.add(id);
    return gathering.tickers;
  };
}

export function createRestQuotes({ rest, clock, redact }: { rest: Rest; clock: Clock; redact: Redact }): Quotes {
  const readers = {
    SPOT: createTickerReader('SPOT', rest, clock),
    SWAP: createTickerReader('SWAP', rest, clock),
    FUTURES: createTickerReader('FUTURES', rest, clock),
  };
  const watchers = new Set<{ id: string; listener: Listener }>();
  let cancelPoll: (() => void) | null = null;

  async function quote(id: string): Promise<Outcome<Quote>> {
    const read = readers[instrumentTypeOf(id)];
    const hasSlept = createSleepCheck(clock);
    const first = await read(id);
    // A reply that waited out a sleep holds the prices from before it.
    const tickers = hasSlept() ? await read(id) : first;
    if (!tickers.ok) return tickers;
    const row = tickers.value.get(id);
    if (row && row.bidPx !== '' && row.askPx !== '') return parsed(() => readQuote(row), redact);
    const message = `OKX has no bid and ask for ${id}: it may be suspended, delisted or not open yet`;
    return failed({ kind: 'unavailable', code: 'no_price', message });
  }

  /** A failed poll tells the watchers nothing: the next one follows anyway. */
  async function poll(): Promise<void> {
    const own = cancelPoll;
    await Promise.all(
      [...watchers].map(async (watcher) => {
        const price = await quote(watcher.id);
        if (price.ok && watchers.has(watcher)) watcher.listener(price.value);
      }),
    ).finally(() => {
      if (cancelPoll === own) cancelPoll = clock.after(POLL_INTERVAL_MS, poll);
    });
  }

  function stopPolling(): void {
    cancelPoll?.();
    cancelPoll = null;
  }

  return {
    quote,
    watch(id: string, listener: Listener): () => void {
      const watcher = { id, listener };
      watchers.add(watcher);
      cancelPoll ??= clock.after(POLL_INTERVAL_MS, poll);
      return (): void => {
        watchers.delete(watcher);
        if (watchers.size === 0) stopPolling();
      };
    },
    close(): void {
      watchers.clear();
      stopPolling();
    },
  };
}
