import { type Decimal, sum } from './decimal.js';
import { isOrderOpen, type Order } from './order.js';

/** Market and limit orders that are not over. */
export function openOrders(orders: readonly Order[]): Order[] {
  return orders.filter((order) => !order.trigger && isOrderOpen(order));
}

export function openEntries(orders: readonly Order[]): Order[] {
  return openOrders(orders).filter((order) => !order.reduceOnly);
}

export function openExits(orders: readonly Order[]): Order[] {
  return openOrders(orders).filter((order) => order.reduceOnly);
}

export function openStops(orders: readonly Order[]): Order[] {
  return orders.filter((order) => order.trigger && isOrderOpen(order));
}

/** Stops that rest or may rest: not those that have fired, nor those still waiting for their entry to fill. */
export function activeStops(orders: readonly Order[]): Order[] {
  const waiting = new Set(openOrders(orders).map((order) => order.clientOrderId));
  return openStops(orders).filter(
    (stop) => stop.state !== 'triggered' && !(stop.state === 'attached' && waiting.has(stop.parentOrderId ?? '')),
  );
}

/** The entries and exits of one execution. Stops are listed under it too, but are not its doing. */
export function ordersOfExecution(orders: readonly Order[], executionId: string): Order[] {
  return orders.filter((order) => order.executionId === executionId && isTradeOfAlert(order));
}

export function isTradeOfAlert({ purpose }: Order): boolean {
  return purpose === 'entry' || purpose === 'exit';
}

export function filledSize(orders: readonly Order[]): Decimal {
  return sum(orders.map((order) => order.filledSize));
}

export function unfilledSize(orders: readonly Order[]): Decimal {
  return sum(orders.map((order) => order.size)).minus(filledSize(orders));
}
