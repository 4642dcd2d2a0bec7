import { Decimal, type DecimalText, decimal } from '../../domain/decimal.js';
import type { OrderRequest, Remedy, StopRequest } from '../../domain/exchange.js';
import { money, quantity } from '../../domain/figures.js';
import { type Instrument, notional, type Quote, sizeUnitOf } from '../../domain/instrument.js';
import type { Reason } from '../../domain/reason.js';
import type { Listing } from '../listing.js';
import { closableSize, type Ledger, type PaperOrder } from './ledger.js';
import { costOf, fundsOf, type OrderTerms } from './margin.js';
import { reachedLeg, takerPrice } from './matching.js';

/** Why the paper exchange does not take a request. */
export interface Rejection {
  remedy: Remedy;
  reason: Reason;
}

export function rejection(remedy: Remedy, code: string, cause: string): Rejection {
  return { remedy, reason: { code, message: `the paper exchange refused it: ${cause}` } };
}

function checkSize(instrument: Instrument, size: DecimalText): Rejection | null {
  const asked = quantity(size, sizeUnitOf(instrument));
  if (instrument.minSize.gt(size)) {
    return rejection('reread_instrument', 'below_minimum', `${asked} is below the minimum of ${instrument.minSize}`);
  }
  if (decimal(size).mod(instrument.lotSize).isZero()) return null;
  return rejection('reread_instrument', 'invalid_size', `${asked} is not a multiple of the lot, ${instrument.lotSize}`);
}

function checkPrices(instrument: Instrument, prices: readonly (DecimalText | null)[]): Rejection | null {
  for (const price of prices) {
    if (price === null) continue;
    if (decimal(price).lte(0)) return rejection('none', 'invalid_price', `the price ${price} is not above zero`);
    if (decimal(price).mod(instrument.tickSize).isZero()) continue;
    const cause = `the price ${price} is not a multiple of the tick, ${instrument.tickSize}`;
    return rejection('reread_instrument', 'invalid_price', cause);
  }
  return null;
}

function checkMarketCap(instrument: Instrument, order: OrderRequest, price: Decimal): Rejection | null {
  const size = decimal(order.size);
  const isSpot = instrument.kind === 'spot';
  const amount = isSpot ? notional(instrument, size, price) : size;
  if (order.price !== null || instrument.marketCap === null || amount.lte(instrument.marketCap)) return null;
  const cause = `a market order may be at most ${instrument.marketCap} ${isSpot ? instrument.quoteCurrency : 'contracts'}`;
  return rejection('split', 'order_too_large', cause);
}

function checkReduces(ledger: Ledger, order: OrderTerms): Rejection | null {
  if (!order.reduceOnly || ledger.instrument(order.instrument).kind === 'spot') return null;
  const closable = closableSize(ledger, order);
  if (closable.gte(order.size)) return null;
  return rejection(
    'reread_position',
    'no_position',
    `it would close ${order.size} contracts, and ${closable} are held`,
  );
}

function checkAttachedStop(order: OrderRequest, price: Decimal): Rejection | null {
  if (!order.attachedStop) return null;
  const { stopLossPrice } = order.attachedStop;
  if (order.side === 'buy' ? price.gt(stopLossPrice) : price.lt(stopLossPrice)) return null;
  return rejection(
    'reread_price',
    'trigger_passed',
    `its stop-loss at ${stopLossPrice} is on the wrong side of ${price}`,
  );
}

function checkFunds(ledger: Ledger, order: OrderTerms, price: Decimal): Rejection | null {
  const { currency, amount } = costOf(ledger, order, price);
  if (amount.isZero()) return null;
  const funds = fundsOf(ledger, currency);
  const countsOpenProfit = order.marginMode === 'cross' && ledger.instrument(order.instrument).kind !== 'spot';
  const available = Decimal.max(0, countsOpenProfit ? funds.available : funds.free);
  if (amount.lte(available)) return null;
  const advice = ledger.currencies().includes(currency) ? 'trade a smaller size' : `add ${currency} to paperBalance`;
  const cause = `it needs ${money(amount, currency)} and ${money(available, currency)} is available; ${advice}`;
  return rejection('reread_balance', 'insufficient_funds', cause);
}

function checkCurrency(instrument: Listing, { currency }: { currency?: string | undefined }): Rejection | null {
  const taken = [...new Set([instrument.quoteCurrency, ...(instrument.quoteCurrencies ?? [])])];
  if (instrument.kind !== 'spot' || !currency || taken.includes(currency)) return null;
  return rejection('none', 'invalid_currency', `${instrument.id} trades in ${taken.join(' or ')}, not in ${currency}`);
}

function checkIdIsFree(resting: readonly { clientOrderId: string | null }[], id: string): Rejection | null {
  if (!resting.some(({ clientOrderId }) => clientOrderId === id)) return null;
  return rejection('none', 'duplicate_order_id', `an open order already has the id ${id}`);
}

export function checkOrder(ledger: Ledger, order: OrderRequest, quote: Quote): Rejection | null {
  if (ledger.now() > order.deadline) return rejection('retry', 'deadline_passed', 'it arrived after its deadline');
  if ((order.type === 'limit') !== (order.price !== null)) {
    return rejection('none', 'invalid_price', 'a limit order needs a price, and a market order takes none');
  }
  const instrument = ledger.instrument(order.instrument);
  const price = order.price === null ? takerPrice(order.side, quote) : decimal(order.price);
  return (
    checkIdIsFree(ledger.restingOrders.rows(), order.clientOrderId) ??
    checkCurrency(instrument, order) ??
    checkSize(instrument, order.size) ??
    checkPrices(instrument, [order.price, order.attachedStop?.stopLossPrice ?? null]) ??
    checkMarketCap(instrument, order, price) ??
    checkReduces(ledger, order) ??
    checkAttachedStop(order, price) ??
    checkFunds(ledger, order, price)
  );
}

/** A resting order already holds the funds for its present size. */
export function checkNewSize(ledger: Ledger, order: PaperOrder, size: DecimalText): Rejection | null {
  const added = decimal(size).minus(order.size);
  const malformed = checkSize(ledger.instrument(order.instrument), size);
  if (malformed || added.lte(0)) return malformed;
  return (
    checkReduces(ledger, { ...order, size }) ??
    checkFunds(ledger, { ...order, size: added.toFixed() }, decimal(order.price ?? 0))
  );
}

/** For a new stop and for an amended one alike. */
export function checkStop(ledger: Ledger, stop: StopRequest, quote: Quote): Rejection | null {
  const instrument = ledger.instrument(stop.instrument);
  const { trigger } = stop;
  const prices =
    trigger.kind === 'bracket' ? [trigger.stopLossPrice, trigger.takeProfitPrice] : [trigger.activationPrice];
  const malformed =
    checkCurrency(instrument, stop) ?? checkSize(instrument, stop.size) ?? checkPrices(instrument, prices);
  if (malformed) return malformed;
  const isHeld =
    instrument.kind === 'spot'
      ? stop.side === 'sell' && ledger.cash(instrument.baseCurrency).gte(stop.size)
      : closableSize(ledger, stop).gt(0);
  if (!isHeld) return rejection('reread_position', 'no_position', 'there is no position for the stop to close');
  if (reachedLeg(stop.side, trigger, quote.last)) {
    return rejection('reread_price', 'trigger_passed', `the price, ${quote.last}, is already past the stop's trigger`);
  }
  return null;
}

export function checkNewStop(ledger: Ledger, stop: StopRequest, quote: Quote): Rejection | null {
  return checkIdIsFree(ledger.restingStops.rows(), stop.clientOrderId) ?? checkStop(ledger, stop, quote);
}
