import type { ExecutionOrder, OrderView } from './audit.js';
import { instrumentName, sizeUnitOf } from './instrument.js';
import { isOrderOpen, type Order } from './order.js';

/** An order as users see it. A stop with both a stop-loss and a take-profit shows as two rows with one id. */
export function orderViews(order: Order): OrderView[] {
  const view: OrderView = {
    clientOrderId: order.clientOrderId,
    exchangeOrderId: order.exchangeOrderId,
    purpose: order.purpose,
    side: order.side,
    type: order.type,
    size: order.size,
    sizeUnit: sizeUnitOf(instrumentName(order.instrument)),
    price: order.price,
    reduceOnly: order.reduceOnly,
    state: order.state,
    filledSize: order.filledSize,
    averagePrice: order.averagePrice,
    fee: order.fee,
    feeCurrency: order.feeCurrency,
  };
  const { trigger } = order;
  if (!trigger) return [view];
  if (trigger.kind === 'trailing') return [{ ...view, price: trigger.activationPrice }];

  const state = order.state === 'filled' || (!isOrderOpen(order) && order.averagePrice) ? 'canceled' : order.state;
  const unfired: OrderView = { ...view, state, filledSize: '0', averagePrice: null, fee: '0' };
  const legs = [
    { purpose: 'stop_loss', price: trigger.stopLossPrice },
    { purpose: 'take_profit', price: trigger.takeProfitPrice },
  ] as const;
  return legs
    .filter((leg) => leg.price !== null)
    .map((leg) => ({ ...(leg.purpose === order.purpose ? view : unfired), ...leg }));
}

/** An order that filled although the bridge had meant to cancel it was not canceled. */
export function executionOrders(order: Order): ExecutionOrder[] {
  const cancellation = order.state === 'canceled' ? order.cancellation : null;
  return orderViews(order).map((view) => ({ ...view, cancellation }));
}
