import type { EventView } from '../domain/audit.js';
import type { Json, JsonObject } from '../domain/json.js';
import type { Order } from '../domain/order.js';
import type { OrderHistory, StopPrices } from '../domain/trade-detail.js';

type Prices = Pick<StopPrices, 'stopLossPrice' | 'takeProfitPrice'>;

function objectOf(value: Json | undefined): JsonObject {
  const first = Array.isArray(value) ? value[0] : value;
  return typeof first === 'object' && first !== null && !Array.isArray(first) ? (first as JsonObject) : {};
}

/** The log keeps each request as it was sent, so a price goes by OKX's names for it or by the paper exchange's. */
function pricesIn(fields: JsonObject): Prices {
  const price = (...names: string[]): string | null =>
    names.map((name) => fields[name]).find((value) => typeof value === 'string') ?? null;
  return {
    stopLossPrice: price('stopLossPrice', 'slTriggerPx', 'newSlTriggerPx'),
    takeProfitPrice: price('takeProfitPrice', 'tpTriggerPx', 'newTpTriggerPx'),
  };
}

/** What an event says that this stop rests at. Null for an event that does not say. */
function pricesSetBy({ type, data }: EventView, stop: Order): Prices | null {
  const request = objectOf(data.request);
  if (data.clientOrderId !== stop.clientOrderId) {
    return data.request ? pricesIn(objectOf(request.attachedStop ?? request.attachAlgoOrds)) : null;
  }
  if (type === 'stop_moved') return pricesIn(data);
  const isSent = type === 'stop_placed' || type === 'order_unknown';
  return isSent ? pricesIn({ ...request, ...objectOf(request.trigger) }) : null;
}

/** A stop is changed in place, so its earlier prices are only in `events`, which are those of its alert. */
export function orderHistory(order: Order, events: readonly EventView[]): OrderHistory {
  const { clientOrderId, parentOrderId, createdAt } = order;
  const related = events.filter(({ data }) =>
    [clientOrderId, parentOrderId].some((id) => id !== null && id === data.clientOrderId),
  );
  // Events are on the host's clock. The first is written as the order is made, which gives the exchange's lead.
  const leadMs = related[0] ? createdAt - Date.parse(related[0].at) : 0;
  const timeOf = ({ at }: EventView): number => Date.parse(at) + leadMs;
  const lastTime = (type: EventView['type']): number | null => {
    const event = related.findLast((each) => each.type === type && each.data.clientOrderId === clientOrderId);
    return event ? timeOf(event) : null;
  };
  const prices = related.flatMap((event): StopPrices[] => {
    const set = order.trigger && pricesSetBy(event, order);
    const isSaid = set && (set.stopLossPrice ?? set.takeProfitPrice) !== null;
    return isSaid ? [{ at: timeOf(event), ...set, isByHand: event.type === 'stop_moved' }] : [];
  });
  return {
    order,
    prices,
    lastFilledAt: order.trigger ? stopFilledAt(order, events) : lastTime('order_filled'),
    endedAt: lastTime('stop_ended'),
  };
}

/** The event of a stop's fill names the order that the stop placed, so only its kind ties it to the stop. */
function stopFilledAt({ averagePrice, purpose }: Order, events: readonly EventView[]): number | null {
  const filledAt = events.findLast(({ type, data }) => type === 'outside_fill' && data.cause === purpose)?.data
    .filledAt;
  return averagePrice !== null && typeof filledAt === 'string' ? Date.parse(filledAt) : null;
}
