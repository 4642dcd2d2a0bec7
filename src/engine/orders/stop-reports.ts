import { type DecimalText, decimal, stored } from '../../domain/decimal.js';
import type { OrderReport, StopReport } from '../../domain/exchange.js';
import type { StopFact } from '../../domain/fact.js';
import type { Failure } from '../../domain/market.js';
import { isOrderOpen, type Order, positionSideOf, type StopPurpose, type Trigger } from '../../domain/order.js';
import { activeStops, openStops } from '../../domain/order-lists.js';
import { hasOutlived } from '../../planning/resting.js';
import { endsPosition, firedLeg } from '../../planning/stop-prices.js';
import { addTotals, NO_TOTAL } from '../../position/arithmetic.js';
import { isTraded } from '../../position/sequence.js';
import { stopSource, totalFact } from '../fills/facts.js';
import { newId } from '../ids.js';
import type { Lane } from '../lane/lane.js';
import { stopText, triggerText } from '../wording.js';
import { ABSENCE_MARGIN_MS } from './settling.js';

/** A stop that has fired stays open this long for its fill to be entered against it. */
const FILL_WAIT_MS = 10_000;

type FactParts = Pick<Lane, 'keeper' | 'exchange'>;
export type StopFillParts = FactParts & Pick<Lane, 'name' | 'orders'>;
type EndParts = Pick<Lane, 'orders' | 'note' | 'strayStops'>;
export type StopReportParts = FactParts & EndParts & Pick<Lane, 'link' | 'fills' | 'amendedFrom'>;

type Untimed<T> = T extends unknown ? Omit<T, 'key' | 'at' | 'positionId'> : never;

/** Enters a fact about a stop of the present position. */
export function noteStopFact({ keeper, exchange }: FactParts, fact: Untimed<StopFact>): void {
  const { position } = keeper.state;
  if (!position) return;
  const now = exchange.market.now();
  keeper.takeIn({ ...fact, key: `${fact.kind} ${newId(now)}`, at: keeper.timeAfterAll(now), positionId: position.id });
}

/** Checks the stops against the exchange's list, which shows one that fired, or was moved or canceled by hand. */
export async function checkStops(
  parts: StopReportParts & Pick<Lane, 'openStops'>,
  notBeforeMs?: number,
): Promise<Failure | null> {
  const stops = activeStops(parts.orders.all);
  if (stops.length === 0) return null;
  const listed = await parts.openStops(notBeforeMs);
  for (const stop of stops) {
    const report = listed.ok
      ? listed.value.find(({ clientOrderId }) => clientOrderId === stop.clientOrderId)
      : undefined;
    // The list may be older than the bridge's own change, so a difference is asked about again.
    const isAsKnown = report && !movedPrices(stop.trigger, report.trigger) && report.size?.eq(stop.size) !== false;
    if (isAsKnown) applyStopReport(parts, stop, report);
    const failure = isAsKnown ? null : await lookUpStop(parts, stop);
    if (failure) return failure;
  }
  return null;
}

export async function lookUpStop(parts: StopReportParts, stop: Order): Promise<Failure | null> {
  const { exchange, link } = parts;
  const askedAt = exchange.market.now();
  const outcome = await exchange.findStop(stop.instrument, stop.clientOrderId);
  link.assertOpen();
  if (!outcome.ok) return outcome.failure;
  if (outcome.value) applyStopReport(parts, stop, outcome.value);
  else if (askedAt >= stop.deadline + ABSENCE_MARGIN_MS) {
    endStop(parts, stop, stop.exchangeOrderId ? 'canceled' : 'absent', 'OKX does not have it');
  }
  return null;
}

/** Takes in a report of the order that a stop has placed. */
export function applyStopFill(parts: StopFillParts, stop: Order, report: OrderReport): void {
  const { keeper, orders, exchange, name } = parts;
  if (!stop.trigger || !isOrderOpen(stop)) return;
  const purpose = firedLeg(stop.trigger, report.averagePrice);
  orders.update(stop, { firedAt: stop.firedAt ?? exchange.market.now() });
  orders.setState(stop, 'triggered');
  if (purpose && report.filledSize.gt(0)) {
    keeper.takeIn(totalFact(report, stopSource(stop, purpose)));
    const totals = new Map(
      keeper.folded.steps.flatMap(({ fact, progress }) =>
        isTraded(fact) && progress && fact.source.clientOrderId === stop.clientOrderId
          ? [[fact.exchangeOrderId, progress.counted]]
          : [],
      ),
    );
    const { size, price, fee, reportedProfit } = [...totals.values()].reduce(
      (sum, each) => addTotals(name.kind, sum, each),
      NO_TOTAL,
    );
    const { feeCurrency } = report;
    orders.update(stop, {
      purpose,
      filledSize: size,
      averagePrice: stored(decimal(price)),
      fee,
      feeCurrency,
      profit: reportedProfit,
    });
  }
  noteFired(parts, stop, purpose);
  if (report.state === 'filled' || report.state === 'canceled')
    orders.setState(stop, stop.averagePrice ? 'filled' : 'canceled');
}

/** Call once the fills have been read: a fired stop whose fill has not shown by now had nothing left to close. */
export function endSpentStops(parts: EndParts, now: number): void {
  for (const stop of openStops(parts.orders.all)) {
    if (stop.state !== 'triggered' || now < (stop.firedAt ?? 0) + FILL_WAIT_MS) continue;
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
      endStop(parts, stop, 'canceled', stop.cancellation?.message ?? 'it was canceled by hand or by OKX');
      break;
    case 'failed':
      noteFired(parts, stop, purpose);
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

function noteFired(parts: FactParts, stop: Order, purpose: StopPurpose | null): void {
  const { position, lastTrades } = parts.keeper.state;
  const side = positionSideOf(stop);
  const isOfPosition = position?.side === side && stop.followsTradeId === (lastTrades[side]?.id ?? null);
  if (isOfPosition && purpose && endsPosition(purpose) && !position.firedStop)
    noteStopFact(parts, { kind: 'stop_fired', purpose });
}

/** What the user, or the price, has done to a stop that rests. */
function noteChanges(parts: StopReportParts, stop: Order, report: StopReport): void {
  const { keeper, orders, note, amendedFrom } = parts;
  const { trigger } = stop;
  if (!trigger || stop.cancellation || hasOutlived(stop, keeper.state)) return;
  if (report.size && !report.size.eq(stop.size)) orders.update(stop, { size: report.size.toFixed() });
  if (trigger.kind === 'trailing') {
    const isNews = report.isActive && trigger.activationPrice !== null && !keeper.state.position?.isTrailingActive;
    if (isNews) noteStopFact(parts, { kind: 'stop_activated' });
    return;
  }
  const moved = movedPrices(trigger, report.trigger);
  if (!moved) return;
  const now: Trigger = {
    kind: 'bracket',
    stopLossPrice: moved.stopLossPrice ?? trigger.stopLossPrice,
    takeProfitPrice: moved.takeProfitPrice ?? trigger.takeProfitPrice,
  };
  orders.update(stop, { trigger: now });
  // OKX may not have carried out the bridge's own change yet, or at all.
  const earlier = amendedFrom.get(stop);
  if (earlier && !movedPrices(earlier, now)) return;
  const message = `${stop.instrument}: a stop was moved on OKX to ${triggerText({ kind: 'bracket', ...moved })}. It stays there until this position closes.`;
  note('stop_moved', stop.alertId, message, { clientOrderId: stop.clientOrderId, ...moved });
  noteStopFact(parts, { kind: 'stop_moved', ...moved });
}

/** The prices of a bracket that are not where they were, or null if none is. */
function movedPrices(
  was: Trigger | null,
  is: Trigger | null,
): { stopLossPrice: DecimalText | null; takeProfitPrice: DecimalText | null } | null {
  if (was?.kind !== 'bracket' || is?.kind !== 'bracket') return null;
  const moved = (from: DecimalText | null, to: DecimalText | null): DecimalText | null =>
    from !== null && to !== null && !decimal(from).eq(to) ? to : null;
  const [stopLossPrice, takeProfitPrice] = [
    moved(was.stopLossPrice, is.stopLossPrice),
    moved(was.takeProfitPrice, is.takeProfitPrice),
  ];
  return stopLossPrice === null && takeProfitPrice === null ? null : { stopLossPrice, takeProfitPrice };
}

function endStop(
  { orders, note, strayStops }: EndParts,
  stop: Order,
  state: 'filled' | 'canceled' | 'absent',
  why: string,
): void {
  if (!isOrderOpen(stop) || !stop.trigger) return;
  if (state === 'absent') strayStops.noteLost();
  note('stop_ended', stop.alertId, `No longer resting: ${stopText(stop, stop.trigger)} (${why}).`, {
    clientOrderId: stop.clientOrderId,
  });
  orders.setState(stop, state);
}
