import { Decimal, type DecimalText, decimal, percentOf } from '../../domain/decimal.js';
import type { StopReport } from '../../domain/exchange.js';
import type { Quote } from '../../domain/instrument.js';
import type { OrderSide, Trigger } from '../../domain/order.js';
import { closableSize, type Ledger, type PaperStop } from './ledger.js';
import { closeByForce, liquidate } from './liquidation.js';
import { fundsOf, valuePosition } from './margin.js';
import { cancelOrder, fillOrder, finishStop, newOrder, type Step } from './trading.js';

export function takerPrice(side: OrderSide, quote: Quote): Decimal {
  return side === 'buy' ? quote.ask : quote.bid;
}

export function isMarketable(side: OrderSide, limit: DecimalText, quote: Quote): boolean {
  return side === 'buy' ? quote.ask.lte(limit) : quote.bid.gte(limit);
}

/** Whether `price` is at least as good as `than` for the position that a stop on `side` closes. */
function isNoWorse(side: OrderSide, price: Decimal, than: Decimal | DecimalText): boolean {
  return side === 'sell' ? price.gte(than) : price.lte(than);
}

/** The price of a bracket that the market has reached, if any. */
export function reachedLeg(side: OrderSide, trigger: Trigger, price: Decimal): StopReport['firedLeg'] {
  if (trigger.kind !== 'bracket') return null;
  const { stopLossPrice, takeProfitPrice } = trigger;
  if (stopLossPrice !== null && isNoWorse(side, decimal(stopLossPrice), price)) return 'stop_loss';
  return takeProfitPrice !== null && isNoWorse(side, price, takeProfitPrice) ? 'take_profit' : null;
}

/** The price at which a trailing stop now fires. Null until it is active. */
export function trailingTrigger({ side, trigger, bestPrice }: PaperStop): Decimal | null {
  if (trigger.kind !== 'trailing' || bestPrice === null) return null;
  const distance = percentOf(decimal(bestPrice), trigger.percent);
  return side === 'sell' ? decimal(bestPrice).minus(distance) : distance.plus(bestPrice);
}

/** Also moves a trailing stop's best price. */
function isStopReached(ledger: Ledger, stop: PaperStop, price: Decimal): boolean {
  const { side, trigger, bestPrice } = stop;
  if (trigger.kind === 'bracket') return reachedLeg(side, trigger, price) !== null;
  const mark = bestPrice ?? trigger.activationPrice;
  if (mark === null || isNoWorse(side, price, mark)) {
    if (bestPrice === null || !price.eq(bestPrice))
      ledger.restingStops.put(stop.id, { ...stop, bestPrice: price.toFixed() });
    return false;
  }
  const firesAt = trailingTrigger(stop);
  return firesAt !== null && isNoWorse(side, firesAt, price);
}

function fireStop(step: Step, stop: PaperStop, quote: Quote): void {
  const { ledger } = step;
  const { kind, baseCurrency } = ledger.instrument(stop.instrument);
  const size = kind === 'spot' ? decimal(stop.size) : Decimal.min(stop.size, closableSize(ledger, stop));
  const canTrade = kind === 'spot' ? fundsOf(ledger, baseCurrency).free.gte(size) : size.gt(0);
  const firedLeg = reachedLeg(stop.side, stop.trigger, quote.last);
  finishStop(ledger, { ...stop, firedLeg }, canTrade ? 'triggered' : 'failed');
  if (!canTrade) return;
  const terms = { ...stop, size: size.toFixed(), price: null, reduceOnly: true };
  const order = newOrder(ledger, terms, { origin: 'stop', stopId: stop.clientOrderId, stopExchangeId: stop.id });
  fillOrder(step, order, takerPrice(stop.side, quote), 'taker');
}

/** Ends everything in a dated future that has expired, at the last price seen. */
export function deliver(step: Step, id: string): void {
  const { ledger } = step;
  for (const order of ledger.restingOrders.rows()) if (order.instrument === id) cancelOrder(step, order);
  for (const stop of ledger.restingStops.rows()) if (stop.instrument === id) finishStop(ledger, stop, 'canceled');
  for (const position of ledger.positions.rows()) {
    if (position.instrument === id) closeByForce(step, position, valuePosition(ledger, position).price, 'delivery');
  }
}

/** Carries out all that a new price sets off. A stop that the price jumps over fills at the new price, as on OKX. */
export function matchPrice(step: Step, id: string, quote: Quote): void {
  const { ledger } = step;
  ledger.quotes.set(id, quote);
  for (const order of ledger.restingOrders.rows()) {
    if (order.instrument !== id || order.price === null || !isMarketable(order.side, order.price, quote)) continue;
    // An earlier fill of this pass may have closed the position and taken the order with it.
    if (ledger.restingOrders.get(order.id)) fillOrder(step, order, decimal(order.price), 'maker');
  }
  liquidate(step, ledger.instrument(id).settleCurrency);
  for (const stop of ledger.restingStops.rows()) {
    if (stop.instrument !== id || !ledger.restingStops.get(stop.id)) continue;
    if (isStopReached(ledger, stop, quote.last)) fireStop(step, stop, quote);
  }
}
