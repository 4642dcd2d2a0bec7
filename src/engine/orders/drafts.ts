import { type Order, positionSideOf } from '../../domain/order.js';
import { draftOrder } from '../../domain/order-draft.js';
import type { Lane } from '../lane/lane.js';

export type DraftParts = Pick<Lane, 'keeper' | 'orders' | 'exchange' | 'bot'>;

type Given = 'clientOrderId' | 'purpose' | 'side' | 'size' | 'reduceOnly';

/** Adds an order or a stop to the lane's. Unless `fields` say otherwise, it is listed under the last execution. */
export function addOrder(
  { keeper, orders, exchange, bot }: DraftParts,
  fields: Pick<Order, Given> & Partial<Order>,
): Order {
  const { lastExecution } = keeper.record;
  return orders.add(
    draftOrder({
      ...keeper.key,
      marginMode: bot.marginMode,
      currency: keeper.state.position?.currency,
      executionId: lastExecution?.id ?? null,
      alertId: lastExecution?.alertId ?? null,
      followsTradeId: keeper.state.lastTrades[positionSideOf(fields)]?.id ?? null,
      createdAt: exchange.market.now(),
      ...fields,
    }),
  );
}
