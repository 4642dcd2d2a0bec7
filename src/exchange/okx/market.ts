import type { Clock } from '../../domain/clock.js';
import type { Push } from '../../domain/exchange.js';
import type { Instrument, Quote } from '../../domain/instrument.js';
import type { Log } from '../../domain/log.js';
import { type Market, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { Credentials } from '../../domain/settings.js';
import { createAccountFollower } from './account-stream.js';
import { createCandles } from './candles.js';
import { type Connection, createConnection } from './connection.js';
import { type InstrumentType, instrumentTypeOf } from './endpoints.js';
import { createFundingRates } from './funding-rates.js';
import { createInstrumentList } from './instrument-list.js';
import { createOddRows } from './odd-rows.js';
import { createOkxClock } from './okx-clock.js';
import type { RateLimit, RateLimits } from './rate-limit.js';
import { createRest, type Rest } from './rest.js';
import { createRestQuotes } from './rest-quotes.js';
import type { Site } from './site.js';
import { type Conversation, type Line, type Stream, startStream } from './stream.js';
import { createStreamedQuotes } from './streamed-quotes.js';

/** One account's signed requests and private stream. */
export interface Session {
  connection: Connection;
  rest: Rest;
  limits: RateLimits;
  measureClock(): Promise<Outcome<void>>;
  subscribe(listener: (push: Push) => void): () => void;
  dropStaleStream(): void;
}

export interface OkxMarket extends Market {
  /** A session signs by this market's clock, and is closed with it. */
  openSession(accountName: string, credentials: Credentials, limits: RateLimits): Session;
}

export interface MarketDependencies {
  site: Site;
  /** Those that `prepare` loads. Another is loaded when one of its instruments is asked for. */
  instrumentTypes: readonly InstrumentType[];
  publicLimits: RateLimits;
  connectLimit: RateLimit;
  clock: Clock;
  log: Log;
  redact: Redact;
}

export function createOkxMarket(dependencies: MarketDependencies): OkxMarket {
  const { site, instrumentTypes, publicLimits, connectLimit, clock, log, redact } = dependencies;
  const now = (): number => okxClock.now();
  const connection = createConnection({ site, credentials: null, now, clock, redact });
  const rest = createRest({ connection, limits: publicLimits, redact, measureClock: null });
  const okxClock = createOkxClock({ rest, clock, log, redact });
  const oddRows = createOddRows({ log, redact });
  const streaming = { connection, connectLimit, clock, log, redact };
  const priceStream = { name: `OKX's ${site.isDemo ? 'demo ' : ''}price stream`, url: `${site.wsUrl}/public` };
  const quotes = createStreamedQuotes({
    polled: createRestQuotes({ rest, clock, redact }),
    startStream: (converse: (line: Line) => Conversation): Stream =>
      startStream({ ...streaming, ...priceStream }, converse),
    oddRows,
    clock,
  });
  const accountStreams = new Set<Stream>();
  const lists = {
    SPOT: createInstrumentList('SPOT', { rest, clock, redact, oddRows }),
    SWAP: createInstrumentList('SWAP', { rest, clock, redact, oddRows }),
    FUTURES: createInstrumentList('FUTURES', { rest, clock, redact, oddRows }),
  };
  const opened: { connection: Connection; limits: RateLimits }[] = [{ connection, limits: publicLimits }];
  let isClosed = false;

  /** After a freeze or a sleep, work can start before the timers that would notice it. */
  function dropStaleStreams(): void {
    if (isClosed) return;
    okxClock.measureIfSlept();
    quotes.dropIfStale();
    for (const stream of accountStreams) stream.dropIfStale();
  }

  function subscribe(accountName: string, credentials: Credentials, listener: (push: Push) => void): () => void {
    if (isClosed) return (): void => {};
    const stream = startStream(
      { ...streaming, name: `Account ${accountName}: OKX's stream`, url: `${site.wsUrl}/private` },
      createAccountFollower({ credentials, now, measureClock: okxClock.measure, listener, clock, log, redact }),
    );
    accountStreams.add(stream);
    const stopHearing = oddRows.subscribe(listener);
    return (): void => {
      stopHearing();
      accountStreams.delete(stream);
      stream.stop();
    };
  }

  return {
    now,
    otherNow: okxClock.otherNow,
    async prepare(): Promise<Outcome<void>> {
      // Loading ccxt, or reading a long list, would otherwise count as time on the wire and bend the offset.
      await connection.open();
      const measured = await okxClock.measureIfOld();
      if (!measured.ok) return measured;
      const loads = await Promise.all(instrumentTypes.map((type) => lists[type].loadIfOld()));
      return loads.find((load) => !load.ok) ?? succeeded(undefined);
    },
    knownInstrument: (id: string): Instrument | null => lists[instrumentTypeOf(id)].known(id),
    instrument(id: string, isSuspect: boolean = false): Promise<Outcome<Instrument | null>> {
      dropStaleStreams();
      return lists[instrumentTypeOf(id)].find(id, isSuspect);
    },
    quote(id: string): Promise<Outcome<Quote>> {
      dropStaleStreams();
      return quotes.quote(id);
    },
    watch: quotes.watch,
    fundingRates: createFundingRates({ rest, now, oddRows, redact }),
    candles: createCandles({ rest, now, redact }),
    openSession(accountName: string, credentials: Credentials, limits: RateLimits): Session {
      const signed = createConnection({ site, credentials, now, clock, redact });
      const measureClock = okxClock.measure;
      opened.push({ connection: signed, limits });
      return {
        connection: signed,
        rest: createRest({ connection: signed, limits, redact, measureClock }),
        limits,
        measureClock,
        subscribe: (listener: (push: Push) => void): (() => void) => subscribe(accountName, credentials, listener),
        dropStaleStream: dropStaleStreams,
      };
    },
    async close(): Promise<void> {
      isClosed = true;
      for (const stream of accountStreams) stream.stop();
      const closing = opened.map((each) => each.connection.close());
      quotes.close();
      for (const list of Object.values(lists)) list.close();
      for (const { limits } of opened) limits.close();
      await Promise.all(closing);
    },
  };
}
