import type { Order } from '../../domain/order.js';
import type { Lane } from './lane.js';

type Required = 'clientOrderId' | 'purpose' | 'side' | 'size' | 'reduceOnly';

/** Adds an order or a stop to the lane's records. It may be sent once they are durable. */
export function draftOrder(lane: Lane, fields: Pick<Order, Required> & Partial<Order>): Order {
  const { account, mode, bot, instrument, marginMode, lastExecution } = lane.book;
  const now = lane.session.exchange.market.now();
  const order: Order = {
    exchangeOrderId: null,
    executionId: lastExecution?.id ?? null,
    alertId: lastExecution?.alertId ?? null,
    account,
    mode,
    bot,
    instrument,
    marginMode,
    type: 'market',
    price: null,
    plannedPrice: null,
    trigger: null,
    parentOrderId: null,
    state: 'sending',
    filledSize: '0',
    averagePrice: null,
    fee: '0',
    feeCurrency: null,
    profit: '0',
    reason: null,
    cancellation: null,
    followsTradeId: null,
    firedAt: null,
    createdAt: now,
    deadline: now,
    ...fields,
  };
  lane.orders.set(order.clientOrderId, order);
  lane.session.recorder.save('orders', order);
  return order;
}
