import type { RestingOrderView } from '../../domain/bridge.js';
import { decimal } from '../../domain/decimal.js';
import { averagePrice, type Instrument } from '../../domain/instrument.js';
import { isOrderOpen, type Order, positionSideOf } from '../../domain/order.js';
import { unfilledSize } from '../../domain/order-lists.js';
import { orderViews } from '../../domain/order-view.js';
import { isOwnedBy } from '../../domain/owner.js';
import type { OpenPosition } from '../../domain/position-record.js';
import type { Bot } from '../../domain/settings.js';
import type { Holdings } from '../../domain/store.js';
import { stopLossPrice, takeProfitPrice } from '../../planning/stop-prices.js';
import { measured } from '../../position/arithmetic.js';
import { stateOf, unitsKnown } from '../../position/record.js';

type StopPrices = Pick<RestingOrderView, 'stopLossPrice' | 'takeProfitPrice'>;

const NO_STOPS: StopPrices = { stopLossPrice: null, takeProfitPrice: null };

export function isResting(order: Order): boolean {
  return order.type === 'limit' && isOrderOpen(order);
}

export function restingOrderViews(
  { orders, positions }: Pick<Holdings, 'orders' | 'positions'>,
  bots: readonly Bot[],
  instrumentOf: (order: Order) => Instrument | null,
): RestingOrderView[] {
  return orders.filter(isResting).flatMap((order) => {
    const { mode, instrument: id, alertId } = order;
    const bot = bots.find((each) => isOwnedBy(order, each));
    const instrument = instrumentOf(order);
    const stored = bot && positions.find(({ record }) => isOwnedBy(record, bot) && record.instrument === id);
    const units = unitsKnown(stored?.record ?? { instrument: id, contract: null }, instrument);
    const planned =
      bot && instrument && order.purpose === 'entry'
        ? stopsOnceFilled(order, bot, instrument, stored ? stateOf(stored).position : null)
        : NO_STOPS;
    const attached = orders.find(({ parentOrderId }) => parentOrderId === order.clientOrderId)?.trigger;
    return orderViews(order).map((view) => ({
      ...view,
      bot: order.bot,
      mode,
      instrument: id,
      alertId,
      placedAt: new Date(order.createdAt).toISOString(),
      ...measured(units, order.size, order.price),
      stopLossPrice: planned.stopLossPrice ?? (attached?.kind === 'bracket' ? attached.stopLossPrice : null),
      takeProfitPrice: planned.takeProfitPrice,
    }));
  });
}

/** Stops are measured from the average price of the whole position, so an entry that adds to one moves them. */
function stopsOnceFilled(entry: Order, bot: Bot, instrument: Instrument, position: OpenPosition | null): StopPrices {
  const side = positionSideOf(entry);
  const held = position?.side === side ? position : null;
  const entryPrice = averagePrice(
    instrument.kind,
    { size: decimal(held?.size ?? 0), price: decimal(held?.entryPrice ?? 0) },
    { size: unfilledSize([entry]), price: decimal(entry.price ?? 0) },
  );
  const filled = { side, entryPrice, leverage: null };
  return {
    stopLossPrice: bot.stopLoss && (held?.movedStopLossPrice ?? stopLossPrice(bot, instrument, filled)),
    takeProfitPrice: bot.takeProfit && (held?.movedTakeProfitPrice ?? takeProfitPrice(bot, instrument, filled)),
  };
}
