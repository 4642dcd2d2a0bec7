import type { Clock } from '../../domain/clock.js';
import type { Quote } from '../../domain/instrument.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import { isRow, MalformedReply, nestedRows, type Row, text, time, unlessMalformed } from './fields.js';
import { readQuote } from './market-rows.js';
import type { OddRows } from './odd-rows.js';
import type { Quotes } from './rest-quotes.js';
import { type Conversation, describeError, type Line, type Stream } from './stream.js';
import { createTickerSubscriptions, type TickerSubscriptions } from './ticker-subscriptions.js';

/** An instrument that nobody watches stays subscribed for one to two of these, in case it is wanted again. */
const RELEASE_EVERY_MS = 60_000;
/** If this many pushes in a row are older than the newest ticker, its time was wrong, and it is no longer served. */
const MAX_OLDER_PUSHES = 10;
const NO_SUCH_INSTRUMENT = '60018';

type Listener = (quote: Quote) => void;

interface Watched {
  watchers: Set<{ listener: Listener }>;
  /** The newest ticker of the present connection. `quote` is null where that gives no price to rely on. */
  newest: { at: number; row: Row; quote: Quote | null; olderPushes: number } | null;
  stopPolling: (() => void) | null;
  isIdle: boolean;
}

export interface StreamedQuotesDependencies {
  polled: Quotes;
  startStream(converse: (line: Line) => Conversation): Stream;
  oddRows: OddRows;
  clock: Clock;
}

function haveSamePrices(first: Row, second: Row): boolean {
  return first.last === second.last && first.bidPx === second.bidPx && first.askPx === second.askPx;
}

/** An empty order book has blank prices. The stream stays up, and a REST read then says why there is no price. */
function quoteOf(row: Row): Quote | null {
  return row.bidPx === '' || row.askPx === '' || row.last === '' ? null : readQuote(row);
}

export interface StreamedQuotes extends Quotes {
  /** Forgets the prices of a stream that has gone stale. */
  dropIfStale(): void;
}

/** Prices from the public stream, and from `polled` for each instrument that the stream has none for. */
export function createStreamedQuotes({
  polled,
  startStream,
  oddRows,
  clock,
}: StreamedQuotesDependencies): StreamedQuotes {
  const instruments = new Map<string, Watched>();
  let stream: Stream | null = null;
  let subscriptions: TickerSubscriptions | null = null;
  let cancelRelease: (() => void) | null = null;
  let isClosed = false;

  function tell({ watchers }: Watched, quote: Quote): void {
    for (const { listener } of watchers) listener(quote);
  }

  function pollIfNeeded(id: string, watched: Watched): void {
    if (watched.watchers.size > 0 && !watched.newest?.quote) {
      watched.stopPolling ??= polled.watch(id, (quote) => tell(watched, quote));
    } else {
      watched.stopPolling?.();
      watched.stopPolling = null;
    }
  }

  /** After a ticker that cannot be read, the one before it is out of date, so the price is polled until the next. */
  function noteTickers(message: Row, subscribed: unknown): void {
    for (const row of unlessMalformed(() => nestedRows(message, 'data')) ?? [{}]) {
      const id = String(instruments.has(String(row.instId)) ? row.instId : (subscribed ?? ''));
      const watched = instruments.get(id);
      if (!watched) continue;
      const read = (): true => {
        if (text(row, 'instId') !== id) throw new MalformedReply(`instId is ${JSON.stringify(row.instId)}`);
        noteTicker(id, watched, row);
        return true;
      };
      if (oddRows.readEach('a price', [{ instId: id }], read).length > 0) continue;
      if (watched.newest) watched.newest.quote = null;
      pollIfNeeded(id, watched);
    }
  }

  function noteTicker(id: string, watched: Watched, row: Row): void {
    const at = time(row, 'ts');
    const { newest } = watched;
    if (newest && at < newest.at) {
      newest.olderPushes += 1;
      if (newest.olderPushes >= MAX_OLDER_PUSHES) newest.quote = null;
      pollIfNeeded(id, watched);
      return;
    }
    // Most tickers differ from the last in volume only, and cost no parsing.
    const unchanged = newest && haveSamePrices(row, newest.row) ? newest.quote : null;
    if (unchanged && at === newest?.at) return;
    const quote = unchanged ?? quoteOf(row);
    watched.newest = { at, row, quote, olderPushes: 0 };
    pollIfNeeded(id, watched);
    if (quote) tell(watched, quote);
  }

  function followTickers(line: Line): Conversation {
    const own = createTickerSubscriptions(line, instruments, clock);
    subscriptions = own;
    own.update();
    return {
      read(message: Row): void {
        const { event, code, arg } = message;
        if (event === 'error') {
          if (code === NO_SUCH_INSTRUMENT) line.markUp();
          else line.drop(describeError(message));
        } else if (isRow(arg) && arg.channel === 'tickers') {
          if (event === undefined) noteTickers(message, arg.instId);
          if (event === 'subscribe') own.acknowledge(text(arg, 'instId'));
          line.markUp();
        }
      },
      end(): void {
        own.end();
        subscriptions = null;
        for (const [id, watched] of instruments) {
          watched.newest = null;
          pollIfNeeded(id, watched);
        }
      },
    };
  }

  function release(): void {
    cancelRelease = null;
    for (const [id, watched] of instruments) {
      if (watched.isIdle) instruments.delete(id);
      else if (watched.watchers.size === 0) {
        watched.isIdle = true;
        cancelRelease ??= clock.after(RELEASE_EVERY_MS, release);
      }
    }
    if (instruments.size > 0) {
      subscriptions?.update();
      return;
    }
    stream?.stop();
    stream = null;
  }

  function add(id: string): Watched {
    const watched: Watched = { watchers: new Set(), newest: null, stopPolling: null, isIdle: false };
    instruments.set(id, watched);
    stream ??= startStream(followTickers);
    subscriptions?.update();
    return watched;
  }

  return {
    async quote(id: string): Promise<Outcome<Quote>> {
      stream?.dropIfStale();
      const quote = instruments.get(id)?.newest?.quote;
      return quote ? succeeded(quote) : polled.quote(id);
    },
    dropIfStale: (): void => stream?.dropIfStale(),
    watch(id: string, listener: Listener): () => void {
      if (isClosed) return (): void => {};
      const watched = instruments.get(id) ?? add(id);
      const watcher = { listener };
      watched.watchers.add(watcher);
      watched.isIdle = false;
      pollIfNeeded(id, watched);
      return (): void => {
        if (!watched.watchers.delete(watcher) || isClosed) return;
        pollIfNeeded(id, watched);
        if (watched.watchers.size === 0) cancelRelease ??= clock.after(RELEASE_EVERY_MS, release);
      };
    },
    close(): void {
      isClosed = true;
      instruments.clear();
      cancelRelease?.();
      stream?.stop();
      polled.close();
    },
  };
}
