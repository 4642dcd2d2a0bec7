import type { Clock } from '../../domain/clock.js';
import { Decimal } from '../../domain/decimal.js';
import type { Listing } from '../listing.js';
import { isDollar, steadyDollarPrice } from './dollar-prices.js';
import type { Rest } from './rest.js';

const MAX_AGE_MS = 300_000;
const RETRY_MS = 20_000;

/** OKX lists the caps of spot pairs in dollars, whatever they are quoted in. */
export interface SpotCaps {
  /** With its cap in the quote currency, or with none while that has no known price. It sends no request. */
  converted(listing: Listing): Listing;
  /** Reads the prices of these currencies once, and from then on while a pair that needs them is in use. */
  refreshIfOld(quoteCurrencies: () => Iterable<string>): Promise<void>;
}

export function createSpotCaps({ rest, clock }: { rest: Rest; clock: Clock }): SpotCaps {
  const prices = new Map<string, Decimal | null>();
  const conversions = new WeakMap<Listing, { price: Decimal | null; listing: Listing }>();
  let dueMs = -Infinity;
  let isInUse = false;

  return {
    converted(listing: Listing): Listing {
      if (listing.kind !== 'spot' || !listing.marketCap || isDollar(listing.quoteCurrency)) return listing;
      isInUse = true;
      const price = prices.get(listing.quoteCurrency) ?? null;
      const known = conversions.get(listing);
      if (known?.price === price) return known.listing;
      const marketCap = price && listing.marketCap.div(price).toSignificantDigits(3, Decimal.ROUND_DOWN);
      const inQuoteCurrency = { ...listing, marketCap };
      conversions.set(listing, { price, listing: inQuoteCurrency });
      return inQuoteCurrency;
    },
    async refreshIfOld(quoteCurrencies: () => Iterable<string>): Promise<void> {
      if (clock.elapsedMs() < dueMs || (dueMs > -Infinity && !isInUse)) return;
      const wanted = [...new Set(quoteCurrencies())].filter((currency) => !isDollar(currency));
      if (wanted.length === 0) return;
      dueMs = clock.elapsedMs() + RETRY_MS;
      const read = await rest.read('publicGetMarketTickers', { instType: 'SPOT' }, (rows) => rows);
      if (!read.ok) return;
      dueMs = clock.elapsedMs() + MAX_AGE_MS;
      const tickers = new Map(read.value.map((row) => [row.instId, row]));
      for (const each of wanted) prices.set(each, steadyDollarPrice(each, tickers, prices.get(each) ?? null));
    },
  };
}
