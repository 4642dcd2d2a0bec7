import { Decimal, type DecimalText, decimal, sum, ZERO } from '../../domain/decimal.js';
import type { CurrencyBalance } from '../../domain/exchange.js';
import { type Instrument, profitOf, type Quote, settleValue } from '../../domain/instrument.js';
import { baseTerms } from '../base-terms.js';
import { closableSize, type Ledger, leverageOf, type PaperOrder, type PaperPosition, slotKey } from './ledger.js';

export type Liquidity = 'taker' | 'maker';

/** OKX asks this much more margin of a market order, in case it fills at a worse price. */
const MARKET_RESERVE = '1.05';

/** The share of a position's worth at which it is liquidated: OKX's lowest tier, here used for every size. */
export const MAINTENANCE_RATE = '0.004';

export function feeRate(instrument: Instrument, liquidity: Liquidity): Decimal {
  return baseTerms(instrument).fees[liquidity];
}

export interface Valuation {
  position: PaperPosition;
  /** The entry price until a quote has been seen. */
  price: Decimal;
  profit: Decimal;
  margin: Decimal;
  maintenance: Decimal;
}

export function valueAt(ledger: Ledger, position: PaperPosition, price: Decimal): Valuation {
  const instrument = ledger.instrument(position.instrument);
  const signedSize = decimal(position.signedSize);
  const size = signedSize.abs();
  const entryPrice = decimal(position.entryPrice);
  // Isolated margin is set aside at entry, while cross margin follows the price.
  const marginPrice = position.marginMode === 'isolated' ? entryPrice : price;
  return {
    position,
    price,
    profit: profitOf(instrument, signedSize.isNegative() ? 'short' : 'long', size, entryPrice, price),
    margin: settleValue(instrument, size, marginPrice).div(leverageOf(ledger, position)),
    maintenance: settleValue(instrument, size, price).times(MAINTENANCE_RATE),
  };
}

/** Each price values the whole account again, though it moves one position. Rows never change, so they key a cache. */
const valuations = new WeakMap<
  PaperPosition,
  { quote: Quote | undefined; leverage: DecimalText | undefined; valuation: Valuation }
>();

export function valuePosition(ledger: Ledger, position: PaperPosition): Valuation {
  const quote = ledger.quotes.get(position.instrument);
  const leverage = ledger.leverages.get(slotKey(position));
  const known = valuations.get(position);
  if (known && known.quote === quote && known.leverage === leverage) return known.valuation;
  const valuation = valueAt(ledger, position, quote?.last ?? decimal(position.entryPrice));
  valuations.set(position, { quote, leverage, valuation });
  return valuation;
}

export function valuePositions(ledger: Ledger, currency: string): Valuation[] {
  return ledger.positions
    .rows()
    .filter((position) => ledger.instrument(position.instrument).settleCurrency === currency)
    .map((position) => valuePosition(ledger, position));
}

export type OrderTerms = Pick<
  PaperOrder,
  'instrument' | 'marginMode' | 'side' | 'size' | 'price' | 'reduceOnly' | 'currency'
>;

/** What an order needs to be taken at `price`, and holds while it rests. */
export function costOf(ledger: Ledger, order: OrderTerms, price: Decimal): { currency: string; amount: Decimal } {
  const instrument = ledger.instrument(order.instrument);
  const size = decimal(order.size);
  const currency = (instrument.kind === 'spot' && order.currency) || instrument.settleCurrency;
  if (instrument.kind === 'spot') {
    return order.side === 'buy'
      ? { currency, amount: size.times(price) }
      : { currency: instrument.baseCurrency, amount: size };
  }
  const opening = order.reduceOnly ? ZERO : Decimal.max(0, size.minus(closableSize(ledger, order)));
  const worth = settleValue(instrument, opening, price);
  const margin = worth.div(leverageOf(ledger, order)).times(order.price === null ? MARKET_RESERVE : 1);
  return { currency, amount: margin.plus(worth.times(feeRate(instrument, 'taker'))) };
}

/** As `CurrencyBalance`, but `available` and `free` are below zero where losses have eaten into the margin. */
export function fundsOf(ledger: Ledger, currency: string): CurrencyBalance {
  const total = ledger.cash(currency);
  const held = valuePositions(ledger, currency);
  const frozen = ledger.restingOrders
    .rows()
    .map((order) => costOf(ledger, order, decimal(order.price ?? 0)))
    .filter((cost) => cost.currency === currency);
  const crossProfit = sum(held.filter(({ position }) => position.marginMode === 'cross').map(({ profit }) => profit));
  const used = sum([...held.map(({ margin }) => margin), ...frozen.map(({ amount }) => amount)]);
  return {
    available: total.plus(crossProfit).minus(used),
    free: total.plus(Decimal.min(0, crossProfit)).minus(used),
    equity: total.plus(sum(held.map(({ profit }) => profit))),
    total,
  };
}
