import { stored } from '../../domain/decimal.js';
import type { FillReport, OrderReport, PaymentReport } from '../../domain/exchange.js';
import type { FillFact, FillSource, OrderTotalFact, PaymentFact, TakeoverFact } from '../../domain/fact.js';
import type { Order, StopPurpose } from '../../domain/order.js';
import type { Folded } from '../../position/fold.js';
import { compareIds, isTraded } from '../../position/sequence.js';

export function fillKey({ fillId }: FillReport): string {
  return `fill ${fillId}`;
}

export function fillFact(fill: FillReport, source: FillSource): FillFact {
  return {
    kind: 'fill',
    key: fillKey(fill),
    at: fill.at,
    billId: fill.fillId,
    // A block trade has no order, so it stands as one of its own.
    exchangeOrderId: fill.exchangeOrderId || fill.fillId,
    tradeId: fill.tradeId?.toString() ?? null,
    leg: fill.leg,
    side: fill.side,
    size: fill.size.toFixed(),
    price: fill.price.toFixed(),
    fee: fill.fee.toFixed(),
    feeCurrency: fill.feeCurrency,
    reportedProfit: fill.profit.toFixed(),
    source,
  };
}

export function totalFact(report: OrderReport, source: FillSource): OrderTotalFact {
  const { exchangeOrderId, filledSize, lastFill } = report;
  const price = report.averagePrice ?? lastFill?.price;
  if (!price) throw new Error(`order ${exchangeOrderId} has filled, but has no price`);
  return {
    kind: 'order_total',
    key: `total ${exchangeOrderId} ${filledSize}`,
    at: lastFill?.at ?? report.updatedAt,
    exchangeOrderId,
    tradeId: lastFill?.tradeId?.toString() ?? null,
    leg: report.leg,
    side: report.side,
    size: filledSize.toFixed(),
    price: price.toFixed(),
    fee: report.fee.toFixed(),
    feeCurrency: report.feeCurrency,
    reportedProfit: report.profit.toFixed(),
    source,
  };
}

export function paymentFact({ kind, billId, at, amount, size, price, exchangeOrderId }: PaymentReport): PaymentFact {
  return {
    kind,
    key: `${kind} ${billId}`,
    at,
    billId,
    amount: amount.toFixed(),
    size: size?.toFixed() ?? null,
    price: price && stored(price),
    exchangeOrderId,
  };
}

/** `stampedAt` is that of the order's alert. */
export function orderSource(order: Order, stampedAt: number | null): FillSource {
  const { clientOrderId, alertId, purpose, executionId, currency } = order;
  const common = { clientOrderId, alertId, ...(currency && { currency }) };
  if (purpose === 'entry') return { by: 'entry', closer: 'exit', ...common, stampedAt };
  const closer = purpose === 'exit' && executionId === null ? 'flatten' : purpose;
  return { by: 'exit', closer, ...common, stampedAt: null };
}

export function stopSource({ clientOrderId, alertId }: Order, closer: StopPurpose): FillSource {
  return { by: 'stop', closer, clientOrderId, alertId, stampedAt: null };
}

/** `isListed` is false once OKX has delisted the instrument, after which its orders cannot be looked up. */
export function outsideSource(fill: FillReport, report: OrderReport | null, isListed = true): FillSource {
  const forcedBy = isListed ? 'liquidation' : 'delivery';
  const origin = fill.forcedBy ?? report?.origin ?? (fill.tradeId === null ? forcedBy : 'order');
  const closer = origin === 'order' || origin === 'stop' ? 'manual' : origin;
  return { by: 'outside', closer, clientOrderId: null, alertId: null, stampedAt: null };
}

/** Places a reading among the fills: at its own last trade, or else after the last that the record has. */
export function readingMark(
  { steps }: Folded,
  tradeId: string | null,
): Pick<TakeoverFact, 'throughTradeId' | 'isLastTrade'> {
  const known = steps.findLast(({ fact }) => isTraded(fact) && fact.tradeId !== null)?.fact;
  const knownId = known && isTraded(known) ? known.tradeId : null;
  const isLastTrade = tradeId !== null && compareIds(tradeId, knownId ?? '') >= 0;
  return { throughTradeId: isLastTrade ? tradeId : knownId, isLastTrade };
}
