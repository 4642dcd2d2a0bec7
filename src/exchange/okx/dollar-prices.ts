import { Decimal, ONE } from '../../domain/decimal.js';
import { positiveAmount, type Row, unlessMalformed } from './fields.js';

const DOLLARS: readonly string[] = ['USDT', 'USDC', 'USD', 'USDG'];
/** A price is taken this much too high, so that a cap stays under OKX's as the price moves. */
const HEADROOM = '1.1';
/** It is kept until the true one has passed it, or fallen to this share of it. */
const LOWEST_SHARE = '0.75';

export function isDollar(currency: string): boolean {
  return DOLLARS.includes(currency);
}

/** By a pair with a dollar on either side, or else through Bitcoin. */
function dollarPriceOf(currency: string, tickers: ReadonlyMap<unknown, Row>): Decimal | null {
  const last = (id: string): Decimal | null => unlessMalformed(() => positiveAmount(tickers.get(id) ?? {}, 'last'));
  for (const dollar of DOLLARS) {
    const inverse = last(`${dollar}-${currency}`);
    const price = last(`${currency}-${dollar}`) ?? (inverse && ONE.div(inverse));
    if (price) return price;
  }
  const bitcoin = currency === 'BTC' ? null : last(`BTC-${currency}`);
  return bitcoin && (dollarPriceOf('BTC', tickers)?.div(bitcoin) ?? null);
}

/** The dollar price to convert caps by. It seldom changes, since each change can split resting stops anew. */
export function steadyDollarPrice(
  currency: string,
  tickers: ReadonlyMap<unknown, Row>,
  before: Decimal | null,
): Decimal | null {
  const price = dollarPriceOf(currency, tickers);
  if (!price || (before && price.lte(before) && price.gte(before.times(LOWEST_SHARE)))) return before;
  return price.times(HEADROOM).toSignificantDigits(2, Decimal.ROUND_UP);
}
