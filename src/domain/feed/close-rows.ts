import type { EventView } from '../audit.js';
import { outsideFillOf, outsideFillText, SAME_CLOSE_MS, sumOfFills } from '../outside-fill.js';
import { closeOf, happenedAt, tradeClosedData, tradeClosedText } from '../trade-events.js';
import { isLeftOutOfAlertRow } from './execution-rows.js';
import { tradesOfFlatten } from './flatten-rows.js';
import { after, before, corrected, isSameLane, isStandingClose, moneyOf, type Row, type Stretch } from './stretch.js';

// The rows for what no alert traded: stops, liquidations, deliveries and orders placed by hand.

function closedAtOf(event: EventView, stretch: Stretch): number {
  const { id, closedAt, closedBy } = tradeClosedData(event);
  const stored = stretch.trades.get(id)?.closedAt;
  if (stored !== undefined || closedAt) return stored ?? happenedAt(event);
  const last = before(event, stretch).findLast((each) => isSameLane(each, event));
  return happenedAt(last?.type === 'outside_fill' && last.data.cause === closedBy ? last : event);
}

function isPartOfClose(fill: EventView, closed: EventView, stretch: Stretch): boolean {
  if (fill.type !== 'outside_fill' || fill.data.isAdding || !isSameLane(fill, closed)) return false;
  if (fill.data.cause !== closed.data.closedBy || !isStandingClose(closed, stretch)) return false;
  const { firstFillAt } = tradeClosedData(closed);
  const last = closedAtOf(closed, stretch);
  const at = happenedAt(fill);
  return at >= (firstFillAt ? Date.parse(firstFillAt) : last - SAME_CLOSE_MS) && at <= last + SAME_CLOSE_MS;
}

function isContinuedBy(fill: EventView, next: EventView | undefined): boolean {
  if (fill.type !== 'outside_fill' || next?.type !== 'outside_fill') return false;
  const isSoon = Math.abs(happenedAt(next) - happenedAt(fill)) <= SAME_CLOSE_MS;
  return isSoon && next.data.cause === fill.data.cause && next.data.side === fill.data.side;
}

/** Fills that left the position open. Those that closed it are told with the trade. */
export function outsideFillRow(event: EventView, stretch: Stretch): Row | null {
  const later = after(event, stretch).filter((each) => isSameLane(each, event));
  if (event.data.wasFlat || isContinuedBy(event, later[0])) return null;
  if (later.some((each) => isPartOfClose(event, each, stretch))) return null;
  const run = [event];
  for (const earlier of before(event, stretch).reverse()) {
    if (!isSameLane(earlier, event)) continue;
    if (!isContinuedBy(earlier, run[0])) break;
    run.unshift(earlier);
  }
  const message = outsideFillText(run.map(outsideFillOf).reduce(sumOfFills));
  // An older event does not say whether it added to the position, but an addition realises nothing.
  const { isAdding = event.data.cause === 'manual' && event.data.profit === '0' } = event.data;
  return { kind: isAdding ? 'operator' : 'stop', message };
}

export function tradeRow(event: EventView, stretch: Stretch): Row | null {
  const { closedBy } = tradeClosedData(event);
  if (!isStandingClose(event, stretch) || (closedBy === 'exit' && !isLeftOutOfAlertRow(event, stretch))) return null;
  const later = after(event, stretch);
  if (later.some((each) => each.type === 'flatten_ended' && tradesOfFlatten(each, stretch).includes(event)))
    return null;
  const fills = before(event, stretch).filter((each) => isPartOfClose(each, event, stretch));
  const lastLot = fills.length > 0 ? fills.map(outsideFillOf).reduce(sumOfFills) : undefined;
  const close = corrected(closeOf(event, lastLot), stretch);
  const kind = closedBy === 'exit' ? 'trade' : closedBy === 'flatten' ? 'operator' : 'stop';
  return { kind, message: tradeClosedText(event, close), at: closedAtOf(event, stretch), ...moneyOf(close) };
}
