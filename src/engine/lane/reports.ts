import { type Decimal, decimal, shown, stored } from '../../domain/decimal.js';
import type { OrderReport } from '../../domain/exchange.js';
import { isOrderOpen, type Order, type OrderState, orderMayBecome } from '../../domain/order.js';
import type { Closer } from '../../domain/trade.js';
import { wantsProtection } from '../../planning/protection.js';
import { bookFill } from './bookkeeping.js';
import { askUpkeep, executionOf, type Lane, note, openOrders, openStops } from './lane.js';
import { fillText, wakeResting } from './outcome.js';

/** Takes in what the exchange says of one of the bridge's own orders. A report that is not news changes nothing. */
export function applyReport(lane: Lane, order: Order, report: OrderReport, source: 'push' | 'look-up'): boolean {
  const added = report.filledSize.minus(order.filledSize);
  if (!isOrderOpen(order) || added.isNeg()) return false;
  const { balance, positions, recorder } = lane.session;
  const isOver = report.state === 'filled' || report.state === 'canceled';
  if (order.type === 'limit' || isOver) balance.noteTaken(order.clientOrderId, report.updatedAt);
  if (added.isZero() && !orderMayBecome(order.state, report.state)) return false;

  order.exchangeOrderId = report.exchangeOrderId;
  if (added.gt(0)) {
    if (source === 'look-up' || !report.lastFill?.size.eq(added)) positions.noteMissedFill(report, !order.reduceOnly);
    recordFill(lane, order, report, added);
    // No stream told of this close, so none would have told of an outside fill before it.
    if (source === 'look-up' && !lane.book.holding && lane.instrument.kind !== 'spot') lane.isBehind = true;
  }
  if ((order.reduceOnly && added.gt(0)) || (!order.reduceOnly && report.state === 'canceled')) {
    balance.noteFreed(lane.instrument.settleCurrency, report.updatedAt);
  }
  if (report.state === 'canceled') {
    const why = order.reason ? `: ${order.reason.message}` : '';
    const message = `The order was canceled with ${order.filledSize} of ${order.size} filled${why}.`;
    note(lane, 'order_canceled', order.alertId, message, { clientOrderId: order.clientOrderId });
  }
  recorder.save('orders', order);
  setOrderState(lane, order, report.state);
  return true;
}

/** The one place where an order or a stop changes state. An illegal change is news that came late, and is dropped. */
export function setOrderState(lane: Lane, order: Order, state: OrderState): void {
  if (!orderMayBecome(order.state, state)) return;
  order.state = state;
  lane.session.recorder.save('orders', order);
  lane.wakeup.fire();
  if (isOrderOpen(order)) return;

  if (state === 'rejected' || state === 'absent') lane.session.balance.release(order.clientOrderId);
  const execution = executionOf(lane, order);
  // An attempt that placed nothing tells a restart nothing either, and an exit may make thousands in an outage.
  if (!execution || state === 'rejected' || state === 'absent') lane.orders.delete(order.clientOrderId);
  if (execution?.status === 'resting') wakeResting(lane, execution, order);
  if (order.trigger) return;

  for (const stop of openStops(lane)) {
    if (stop.parentOrderId !== order.clientOrderId || stop.state !== 'attached') continue;
    if (order.averagePrice === null) setOrderState(lane, stop, 'absent');
    else lane.session.recorder.save('orders', Object.assign(stop, { deadline: lane.session.exchange.market.now() }));
  }
  askUpkeepAfterChange(lane);
}

/** Stops and resting exits must follow the position before anything else is traded. */
export function askUpkeepAfterChange(lane: Lane): void {
  const hasDependants = openStops(lane).length > 0 || openOrders(lane).some((order) => order.reduceOnly);
  askUpkeep(lane, 'position', wantsProtection(lane.bot) || hasDependants);
}

function recordFill(lane: Lane, order: Order, report: OrderReport, size: Decimal): void {
  const average = report.averagePrice ?? report.lastFill?.price;
  if (!average) throw new Error(`order ${order.clientOrderId} has filled, but has no price`);
  const execution = executionOf(lane, order);
  const fill = {
    side: order.side,
    size,
    price: order.averagePrice === null ? average : priceOfRest(lane, order, report.filledSize, average),
    fee: report.fee.minus(order.fee),
    feeCurrency: report.feeCurrency,
    profit: report.profit.minus(order.profit),
    at: report.lastFill?.at ?? report.updatedAt,
    opens: order.reduceOnly ? null : { stamp: execution?.signal.stampedAt ?? null },
    closer: closerOf(order),
    alertId: order.alertId,
  };
  Object.assign(order, {
    filledSize: report.filledSize.toFixed(),
    averagePrice: stored(average),
    fee: report.fee.toFixed(),
    feeCurrency: report.feeCurrency,
    profit: report.profit.toFixed(),
  });
  const { clientOrderId, exchangeOrderId, filledSize, averagePrice, fee, feeCurrency, purpose } = order;
  const message = `Filled: ${fillText(lane, order)}, for a fee of ${shown(fee)} ${feeCurrency ?? lane.instrument.settleCurrency}.`;
  note(lane, 'order_filled', order.alertId, message, {
    clientOrderId,
    exchangeOrderId,
    purpose,
    filledSize,
    averagePrice,
    fee,
    feeCurrency,
  });
  // The cursor was started by our estimate of OKX's clock, which may be ahead of this fill and of those after it.
  const cursor = lane.book.fillCursor;
  if (cursor.since !== null) cursor.since = Math.min(cursor.since, fill.at);
  lane.ownFillAt = Math.max(lane.ownFillAt, fill.at);
  bookFill(lane, fill);
  askUpkeepAfterChange(lane);
}

/** The price of what has filled since the last report, from the two running averages. */
function priceOfRest(lane: Lane, order: Order, total: Decimal, average: Decimal): Decimal {
  const [before, beforeAverage] = [decimal(order.filledSize), decimal(order.averagePrice ?? average)];
  const rest = total.minus(before);
  if (lane.instrument.kind === 'inverse') return rest.div(total.div(average).minus(before.div(beforeAverage)));
  return total.times(average).minus(before.times(beforeAverage)).div(rest);
}

function closerOf(order: Order): Closer {
  if (order.purpose !== 'entry' && order.purpose !== 'exit') return order.purpose;
  return order.executionId === null ? 'flatten' : 'exit';
}
