import type { OrderReport, StopReport } from '../../domain/exchange.js';
import type { Failure } from '../../domain/market.js';
import { isOrderOpen, type Order, positionSideOf } from '../../domain/order.js';
import { activeStops, openStops } from '../../domain/order-lists.js';
import { isLeftDormant } from '../../planning/diff-stops.js';
import { hasOutlived, isFillOverdue } from '../../planning/resting.js';
import { failedLeg, firedLeg } from '../../planning/stop-prices.js';
import type { Lane } from '../lane/lane.js';
import { stopText } from '../wording.js';
import { ABSENCE_MARGIN_MS } from './settling.js';
import { isAsStored, noteChanges, type StopChangeParts } from './stop-changes.js';
import { applyStopFill, noteFired, type StopFillParts } from './stop-fills.js';

type EndParts = Pick<Lane, 'orders' | 'note' | 'strayStops' | 'keeper' | 'exchange'>;
export type StopReportParts = StopChangeParts & StopFillParts & EndParts & Pick<Lane, 'link' | 'fills'>;

/** Checks the stops against the exchange's list, which shows one that fired, or was moved or canceled by hand. */
export async function checkStops(
  parts: StopReportParts & Pick<Lane, 'openStops'>,
  notBeforeMs?: number,
): Promise<Failure | null> {
  const stops = activeStops(parts.orders.all);
  if (stops.length === 0) return null;
  const askedAt = parts.exchange.market.now();
  const listed = await parts.openStops(notBeforeMs);
  for (const stop of stops) {
    const report = listed.ok
      ? listed.value.find(({ clientOrderId }) => clientOrderId === stop.clientOrderId)
      : undefined;
    // The list may be older than the bridge's own change or the price's, so a difference is asked about again.
    const isAsKnown =
      report?.state === 'live' && isAsStored(stop, report) && !isLeftDormant(stop, report, parts.keeper.state);
    if (isAsKnown) applyStopReport(parts, stop, report);
    const failure = isAsKnown ? null : await lookUpStop(parts, stop);
    if (failure) return failure;
  }
  parts.orders.noteStopsChecked(askedAt);
  return null;
}

/** Asks after the orders of the stops that have fired, which OKX can tell of before it lists their fills. */
export async function refreshFired(parts: StopReportParts): Promise<Failure | null> {
  const fired = openStops(parts.orders.all).filter(({ state }) => state === 'triggered');
  return (await Promise.all(fired.map((stop) => lookUpStop(parts, stop)))).find(Boolean) ?? null;
}

export async function lookUpStop(parts: StopReportParts, stop: Order): Promise<Failure | null> {
  const { exchange, link } = parts;
  const askedAt = exchange.market.now();
  const outcome = await exchange.findStop(stop.instrument, stop.clientOrderId);
  link.assertOpen();
  if (!outcome.ok) return outcome.failure;
  if (!outcome.value) {
    // A new stop may not be found at once, but none can turn up on an instrument that has been delisted.
    const isDelisted = stop.exchangeOrderId !== null && exchange.market.knownInstrument(stop.instrument) === null;
    const isGone = stop.state !== 'triggered' && (isDelisted || askedAt >= stop.deadline + ABSENCE_MARGIN_MS);
    if (isGone) endStop(parts, stop, stop.exchangeOrderId ? 'canceled' : 'absent', 'OKX does not have it');
    return null;
  }
  applyStopReport(parts, stop, outcome.value);
  return stop.state === 'triggered' ? lookUpOrders(parts, stop, outcome.value.orderIds) : null;
}

async function lookUpOrders(parts: StopFillParts, stop: Order, orderIds: readonly string[]): Promise<Failure | null> {
  const reports: OrderReport[] = [];
  for (const exchangeOrderId of orderIds) {
    const found = await parts.exchange.findOrder(stop.instrument, { exchangeOrderId });
    if (!found.ok) return found.failure;
    if (found.value) reports.push(found.value);
  }
  const isOver =
    reports.length === orderIds.length && reports.every(({ state }) => state === 'filled' || state === 'canceled');
  for (const report of reports) applyStopFill(parts, stop, report, isOver && report === reports.at(-1));
  return null;
}

/** Gives up on the fill of a stop that had fired too long before the fills were read. */
export function endSpentStops(parts: EndParts & Pick<Lane, 'name'>, readAt: number): void {
  for (const stop of openStops(parts.orders.all)) {
    if (!isFillOverdue(stop, parts.name, readAt)) continue;
    endStop(parts, stop, stop.averagePrice ? 'filled' : 'canceled', 'it fired');
  }
}

function applyStopReport(parts: StopReportParts, stop: Order, report: StopReport): void {
  const { orders, exchange, fills } = parts;
  if (!stop.trigger || !isOrderOpen(stop)) return;
  if (stop.exchangeOrderId !== report.exchangeOrderId) orders.update(stop, { exchangeOrderId: report.exchangeOrderId });
  const purpose = report.firedLeg ?? firedLeg(stop.trigger, null);
  switch (report.state) {
    case 'live':
      orders.setState(stop, 'live');
      if (stop.state === 'live') noteChanges(parts, stop, report);
      break;
    case 'canceled':
      // OKX cancels a stop when its position closes, and the user may have opened another of the same size since.
      if (!stop.cancellation && !hasOutlived(stop, parts.keeper.state)) fills.markBehind();
      // This may be the only report since the user moved it, and the position's next stop must follow.
      noteChanges(parts, stop, report);
      endStop(parts, stop, 'canceled', stop.cancellation?.message ?? 'it was canceled by hand or by OKX');
      break;
    case 'failed':
      noteFired(parts, stop, purpose ?? failedLeg(positionSideOf(stop), stop.trigger, parts.keeper.lastPrice));
      endStop(parts, stop, 'canceled', 'it fired, but OKX refused its order');
      break;
    case 'triggered':
      if (stop.state === 'triggered') break;
      orders.update(stop, { firedAt: exchange.market.now() });
      fills.markBehind();
      orders.setState(stop, 'triggered');
      noteFired(parts, stop, purpose);
  }
}

function endStop(
  { orders, note, strayStops, keeper, exchange }: EndParts,
  stop: Order,
  state: 'filled' | 'canceled' | 'absent',
  why: string,
): void {
  if (!isOrderOpen(stop) || !stop.trigger) return;
  if (state === 'absent') {
    strayStops.noteLost();
    keeper.update({ stopLostAt: exchange.market.now() });
  }
  note(
    'stop_ended',
    stop.alertId,
    `No longer resting: ${stopText(stop, stop.trigger, keeper.record.contract)} (${why}).`,
    {
      clientOrderId: stop.clientOrderId,
    },
  );
  orders.setState(stop, state);
}
