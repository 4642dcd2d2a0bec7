import { decimal, stored } from '../../domain/decimal.js';
import type { OrderReport } from '../../domain/exchange.js';
import { money } from '../../domain/figures.js';
import { isOrderOpen, type Order, orderMayBecome } from '../../domain/order.js';
import { orderSource, totalFact } from '../fills/facts.js';
import type { Lane } from '../lane/lane.js';
import { fillText, unitsText } from '../wording.js';

export type ReportParts = Pick<
  Lane,
  'name' | 'orders' | 'executions' | 'keeper' | 'balance' | 'positions' | 'note' | 'wakeup'
>;

/** Takes in what the exchange says of one of the bridge's own orders. A report that is not news changes nothing. */
export function applyReport(parts: ReportParts, order: Order, report: OrderReport, source: 'push' | 'look-up'): void {
  const { name, orders, balance, note } = parts;
  const added = report.filledSize.minus(order.filledSize);
  if (!isOrderOpen(order) || added.isNeg()) return;
  const isOver = report.state === 'filled' || report.state === 'canceled';
  if (order.type === 'limit' || isOver) balance.noteTaken(order.clientOrderId, report.updatedAt);
  // The bridge only ever shrinks an order, so a push with the larger size is an old one.
  if (
    order.type === 'limit' &&
    report.size &&
    (report.size.lt(order.size) || (source === 'look-up' && report.size.gt(order.size)))
  ) {
    orders.update(order, { size: report.size.toFixed() });
    parts.wakeup.fire();
  }
  if (added.isZero() && !orderMayBecome(order.state, report.state)) return;

  orders.update(order, { exchangeOrderId: report.exchangeOrderId });
  if (added.gt(0)) {
    const isMissed = source === 'look-up' || !report.lastFill?.size.eq(added);
    if (isMissed) parts.positions.noteMissedFill(report);
    recordFill(parts, order, report);
  }
  if ((order.reduceOnly && added.gt(0)) || (!order.reduceOnly && report.state === 'canceled')) {
    balance.noteFreed(order.currency ?? name.settleCurrency, report.updatedAt);
  }
  if (report.state === 'canceled') {
    const why = order.cancellation ? `: ${order.cancellation.message}` : '';
    const [filled, whole] = [order.filledSize, order.size].map((size) =>
      unitsText(name.id, size, parts.keeper.record.contract),
    );
    const message = `The order for ${whole} was canceled with ${order.averagePrice === null ? 'nothing' : filled} filled${why}.`;
    note('order_canceled', order.alertId, message, { clientOrderId: order.clientOrderId });
  }
  orders.setState(order, report.state);
}

function recordFill({ name, orders, executions, keeper, note }: ReportParts, order: Order, report: OrderReport): void {
  const fact = totalFact(report, orderSource(order, executions.of(order)?.signal.stampedAt ?? null));
  const { size: filledSize, fee, feeCurrency, reportedProfit: profit, exchangeOrderId } = fact;
  const averagePrice = stored(decimal(fact.price));
  orders.update(order, { filledSize, averagePrice, fee, feeCurrency, profit });
  const { clientOrderId, purpose } = order;
  const paid = money(fee, feeCurrency ?? order.currency ?? name.settleCurrency);
  const message = `Filled: ${fillText(order, keeper.record.contract)}, for a fee of ${paid}.`;
  note('order_filled', order.alertId, message, {
    clientOrderId,
    exchangeOrderId,
    purpose,
    filledSize,
    averagePrice,
    fee,
    feeCurrency,
    filledAt: new Date(fact.at).toISOString(),
  });
  keeper.takeIn(fact);
}
