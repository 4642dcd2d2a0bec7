import { Decimal, type DecimalText, decimal, percentOf, sum } from '../../domain/decimal.js';
import type { StopReport } from '../../domain/exchange.js';
import type { Quote } from '../../domain/instrument.js';
import type { OrderSide, Trigger } from '../../domain/order.js';
import { closableSize, type Ledger, type PaperStop } from './ledger.js';
import { fundsOf, type Valuation, valuePosition, valuePositions } from './margin.js';
import { cancelOrder, fillOrder, finishStop, newOrder, type Step } from './trading.js';

export function takerPrice(side: OrderSide, quote: Quote): Decimal {
  return side === 'buy' ? quote.ask : quote.bid;
}

export function isMarketable(side: OrderSide, limit: DecimalText, quote: Quote): boolean {
  return side === 'buy' ? quote.ask.lte(limit) : quote.bid.gte(limit);
}

/** For the holder of the position that a stop on `side` closes. */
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
  return (
    bestPrice !== null &&
    price
      .minus(bestPrice)
      .abs()
      .gte(percentOf(decimal(bestPrice), trigger.percent))
  );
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
  const order = newOrder(ledger, terms, { origin: 'stop', stopId: stop.clientOrderId });
  fillOrder(step, order, takerPrice(stop.side, quote), { liquidity: 'taker' });
}

function closeByForce(step: Step, held: Valuation, origin: 'liquidation' | 'delivery', profit: Decimal): void {
  const signedSize = decimal(held.position.signedSize);
  const side = signedSize.isNegative() ? 'buy' : 'sell';
  const terms = { ...held.position, side, size: signedSize.abs().toFixed(), price: null, reduceOnly: true } as const;
  fillOrder(step, newOrder(step.ledger, terms, { origin }), held.price, { profit });
}

/** An isolated position loses its margin and no more. Cross positions go together, and lose at most the rest. */
function liquidate(step: Step, currency: string): void {
  const { ledger } = step;
  const held = valuePositions(ledger, currency);
  const isolated = held.filter(({ position }) => position.marginMode === 'isolated');
  const cross = held.filter(({ position }) => position.marginMode === 'cross');
  let collateral = ledger.cash(currency).minus(sum(isolated.map(({ margin }) => margin)));
  for (const one of isolated) {
    if (one.margin.plus(one.profit).lte(one.maintenance)) closeByForce(step, one, 'liquidation', one.margin.neg());
  }
  // Just after a restart, a position whose price is not known yet may be what keeps the others afloat.
  if (cross.some(({ position }) => !ledger.quotes.has(position.instrument))) return;
  if (collateral.plus(sum(cross.map(({ profit, maintenance }) => profit.minus(maintenance)))).gt(0)) return;
  for (const one of cross.sort((first, second) => second.profit.comparedTo(first.profit))) {
    const profit = Decimal.max(one.profit, collateral.neg());
    collateral = collateral.plus(profit);
    closeByForce(step, one, 'liquidation', profit);
  }
}

/** Ends everything in a dated future that has expired, at the last price seen. */
export function deliver(step: Step, id: string): void {
  const { ledger } = step;
  for (const order of ledger.restingOrders.rows()) if (order.instrument === id) cancelOrder(step, order);
  for (const stop of ledger.restingStops.rows()) if (stop.instrument === id) finishStop(ledger, stop, 'canceled');
  for (const position of ledger.positions.rows()) {
    if (position.instrument !== id) continue;
    const held = valuePosition(ledger, position);
    closeByForce(step, held, 'delivery', held.profit);
  }
}

/** Carries out all that a new price sets off. A stop that the price jumps over fills at the new price, as on OKX. */
export function matchPrice(step: Step, id: string, quote: Quote): void {
  const { ledger } = step;
  ledger.quotes.set(id, quote);
  for (const order of ledger.restingOrders.rows()) {
    if (order.instrument !== id || order.price === null || !isMarketable(order.side, order.price, quote)) continue;
    // An earlier fill of this pass may have closed the position and taken the order with it.
    if (ledger.restingOrders.get(order.id)) fillOrder(step, order, decimal(order.price), { liquidity: 'maker' });
  }
  liquidate(step, ledger.instrument(id).settleCurrency);
  for (const stop of ledger.restingStops.rows()) {
    if (stop.instrument !== id || !ledger.restingStops.get(stop.id)) continue;
    if (isStopReached(ledger, stop, quote.last)) fireStop(step, stop, quote);
  }
}
