import { type Decimal, decimal, percentOf, roundDown, roundUp } from '../domain/decimal.js';
import { type Order, positionSideOf } from '../domain/order.js';
import { activeStops, openOrders } from '../domain/order-lists.js';
import { withFill } from './assumed-fills.js';
import { rebalanced } from './assumed-money.js';
import type { Snapshot } from './snapshot.js';
import { hasReached, reachedLeg } from './stop-prices.js';

/** An order or a stop, and the price at which it trades. */
interface Level {
  order: Order;
  at: Decimal;
}

/** The snapshot once the market has come to a resting order, and the rest of it has filled. Nothing else has. */
export function assumeFilled(snapshot: Snapshot, order: Order): Snapshot {
  const price = decimal(order.price ?? 0);
  return withFill(withPrice(snapshot, price), order, price);
}

/** With builtin prices an alert moves the market, and on the way the resting orders and stops fill, nearest first. */
export function assumePrice(start: Snapshot, price: Decimal): Snapshot {
  const from = start.quote?.last ?? price;
  const distance = ({ at }: Level): Decimal => at.minus(from).abs();
  let snapshot = start;
  for (;;) {
    const levels = [...limitsReached(snapshot, price), ...stopsReached(snapshot, from, price)];
    const [next] = levels.sort((first, second) => distance(first).cmp(distance(second)));
    if (!next) return withPrice(snapshot, price);
    snapshot = withFill(snapshot, next.order, next.at);
  }
}

function withPrice(snapshot: Snapshot, price: Decimal): Snapshot {
  return rebalanced(snapshot, { ...snapshot, quote: { bid: price, ask: price, last: price } });
}

function limitsReached(snapshot: Snapshot, price: Decimal): Level[] {
  return openOrders(snapshot.orders)
    .filter((order) => !order.reduceOnly || canClose(snapshot, order))
    .flatMap((order) => (order.price === null ? [] : { order, at: decimal(order.price) }))
    .filter(({ order, at }) => (order.side === 'buy' ? price.lte(at) : price.gte(at)));
}

function stopsReached(snapshot: Snapshot, from: Decimal, to: Decimal): Level[] {
  return activeStops(snapshot.orders).flatMap((order): Level[] => {
    const { trigger } = order;
    if (!trigger || !canClose(snapshot, order)) return [];
    const side = positionSideOf(order);
    if (trigger.kind === 'bracket') {
      const purpose = reachedLeg(side, trigger, to);
      const at = purpose === 'stop_loss' ? trigger.stopLossPrice : trigger.takeProfitPrice;
      return purpose && at ? [{ order: { ...order, purpose }, at: decimal(at) }] : [];
    }
    const { instrument, state } = snapshot;
    if (!instrument || (trigger.activationPrice !== null && !state.position?.isTrailingActive)) return [];
    // Only the exchange knows the best price that it trails from, which is at least the last one.
    const gap = percentOf(from, trigger.percent);
    const { tickSize } = instrument;
    const at = side === 'long' ? roundDown(from.minus(gap), tickSize) : roundUp(from.plus(gap), tickSize);
    return hasReached(side, 'loss', to, at) ? [{ order, at }] : [];
  });
}

function canClose({ holdings }: Snapshot, order: Order): boolean {
  return holdings.own?.side === positionSideOf(order);
}
