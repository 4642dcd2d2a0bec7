import type { Clock } from '../../domain/clock.js';
import type { Exchange, Venue } from '../../domain/exchange.js';
import type { Log } from '../../domain/log.js';
import type { Market } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { Account, Bot } from '../../domain/settings.js';
import { type InstrumentType, instrumentTypeOf } from './endpoints.js';
import { createOkxExchange } from './exchange.js';
import { createOkxMarket, type OkxMarket } from './market.js';
import { createRateLimits, type RateLimits } from './rate-limit.js';
import { siteOf } from './site.js';
import { createConnectLimit } from './stream.js';

export interface OkxVenues {
  /** Shared by the accounts of one site. Closing it closes their connections too, and may be repeated. */
  market(account: Account): Market;
  /** For a demo or live account. */
  venue(account: Account): Venue;
}

function cached<T>(cache: Map<string, T>, key: string, create: () => T): T {
  const value = cache.get(key) ?? create();
  cache.set(key, value);
  return value;
}

function marketKey(account: Account): string {
  return JSON.stringify(siteOf(account));
}

/** Nothing is loaded or sent before the first request. */
export function createOkxVenues(dependencies: {
  bots: readonly Bot[];
  clock: Clock;
  log: Log;
  redact: Redact;
}): OkxVenues {
  const { bots, clock, log, redact } = dependencies;
  const markets = new Map<string, OkxMarket>();
  const venues = new Map<string, Venue>();
  const limitsByHost = new Map<string, RateLimits>();
  const limitsByKey = new Map<string, RateLimits>();
  const connectLimit = createConnectLimit(clock);

  function instrumentTypes(isCounted: (account: Account) => boolean): InstrumentType[] {
    const types = bots
      .filter(({ account }) => isCounted(account))
      .flatMap(({ instruments }): InstrumentType[] =>
        instruments === 'all-usdt-swaps' ? ['SWAP'] : instruments.map(instrumentTypeOf),
      );
    return [...new Set(types)];
  }

  function market(account: Account): OkxMarket {
    const key = marketKey(account);
    return cached(markets, key, () => {
      const site = siteOf(account);
      // Demo and live have their own instruments and prices, but OKX sees one IP address.
      const publicLimits = cached(limitsByHost, site.restUrl, () => createRateLimits(clock));
      return createOkxMarket({
        site,
        instrumentTypes: instrumentTypes(
          (each) => marketKey(each) === key && (Boolean(each.credentials) || each.marketData === 'okx'),
        ),
        publicLimits,
        connectLimit,
        clock,
        log,
        redact,
      });
    });
  }

  function createVenue(account: Account): Venue {
    const { credentials } = account;
    if (!credentials) throw new Error(`account ${account.name} has no key, so it cannot trade on OKX`);
    const shared = market(account);
    const limits = cached(limitsByKey, credentials.apiKey, () => createRateLimits(clock));
    const session = shared.openSession(account.name, credentials, limits);
    const ownTypes = instrumentTypes(({ name }) => name === account.name);
    const exchange = createOkxExchange({ market: shared, session, instrumentTypes: ownTypes, clock, log, redact });
    return { market: shared, open: (): Exchange => exchange };
  }

  return { market, venue: (account: Account): Venue => cached(venues, account.name, () => createVenue(account)) };
}
