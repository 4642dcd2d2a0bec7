import type { Order } from './order.js';

type Given =
  | 'clientOrderId'
  | 'account'
  | 'mode'
  | 'bot'
  | 'instrument'
  | 'marginMode'
  | 'purpose'
  | 'side'
  | 'size'
  | 'reduceOnly'
  | 'createdAt';

/** A market order that is about to be sent, unless `fields` say otherwise. */
export function draftOrder(fields: Pick<Order, Given> & Partial<Order>): Order {
  return {
    exchangeOrderId: null,
    executionId: null,
    alertId: null,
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
    deadline: fields.createdAt,
    ...fields,
  };
}
