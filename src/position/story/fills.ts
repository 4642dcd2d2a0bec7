import { Decimal, type DecimalText, decimal, ZERO } from '../../domain/decimal.js';
import type { BookedFact } from '../../domain/fact.js';
import { averagePrice, type InstrumentKind } from '../../domain/instrument.js';
import { openingSide, positionSideOf } from '../../domain/order.js';
import type { Side } from '../../domain/signal.js';
import type { Closer } from '../../domain/trade.js';
import type { HeldSpan, OrderHistory, TradeRecords } from '../../domain/trade-detail.js';
import { isDust, type Lot, splitFee, type Units } from '../arithmetic.js';
import { isTraded, type TradedFact } from '../sequence.js';

/** An order's fills within this time are shown as one. */
const TOGETHER_MS = 60_000;
/** Ratios. Coins too few to sell keep a spot trade's entries a little above its size. */
const LEAST_RESTATEMENT = '1.5';
const SIZE_TOLERANCE = '1.01';

/** What a trade or an open position says of itself, which its fills must add up to. */
export interface Outline extends HeldSpan {
  id: string;
  side: Side;
  /** All that was entered, and all that has been closed, each at its average price. */
  entered: Lot;
  exited: Lot | null;
  closedBy: Closer | null;
}

export interface StoryFill extends Lot {
  at: number;
  /** Null for an entry. */
  closedBy: Closer | null;
  /** The bridge's id of its order or stop, or else the exchange's. Null where it is inferred. */
  orderId: string | null;
  alertId: string | null;
}

const NO_LOT: Lot = { size: ZERO, price: ZERO };

function combined(kind: InstrumentKind, lots: readonly Lot[]): Lot {
  return lots.reduce((sum, lot) => ({ size: sum.size.plus(lot.size), price: averagePrice(kind, sum, lot) }), NO_LOT);
}

function orderIdOf({ source, exchangeOrderId }: TradedFact): string {
  return source.clientOrderId ?? exchangeOrderId;
}

/** On spot, a purchase's fee comes out of its coins. */
function sizeAfterFee(units: Units, { size, price }: Lot, fee: DecimalText, feeCurrency: string | null): Decimal {
  return size.minus(splitFee(units, { fee: decimal(fee), feeCurrency, price }).coinsPaid);
}

function fillsOfFacts(facts: readonly BookedFact[], side: Side, units: Units): StoryFill[] {
  const fills: StoryFill[] = [];
  let held = ZERO;
  for (const { fact, booking } of facts) {
    if (booking.price === null) continue;
    const lot = { size: decimal(booking.size), price: decimal(booking.price) };
    if (fact.kind === 'adjustment') {
      const isEntry = booking.side ? booking.side === openingSide(side) : held.lt(fact.size);
      const closedBy = isEntry ? null : 'manual';
      fills.push({ ...lot, at: fact.at, closedBy, orderId: null, alertId: null });
      held = decimal(fact.size);
    } else if (isTraded(fact)) {
      const isEntry = fact.side === openingSide(side);
      const fee = decimal(fact.fee).times(lot.size).div(fact.size).toFixed();
      const size = sizeAfterFee(units, lot, fee, fact.feeCurrency);
      const alertId = fact.source.by === 'stop' ? null : fact.source.alertId;
      const closedBy = isEntry ? null : fact.source.closer;
      fills.push({ ...lot, size, at: fact.at, closedBy, orderId: orderIdOf(fact), alertId });
      held = isEntry ? held.plus(size) : held.minus(size);
    }
  }
  return fills;
}

/** Format 1 kept no fills, so each order that it filled stands for its own. */
function fillsOfOrders(orders: readonly OrderHistory[], outline: Outline, units: Units): StoryFill[] {
  const { side, openedAt } = outline;
  const closedAt = outline.closedAt ?? Number.POSITIVE_INFINITY;
  const filled = orders.flatMap(({ order, lastFilledAt }) => {
    const { averagePrice: price, createdAt } = order;
    const isOfSide = price !== null && positionSideOf(order) === side && createdAt <= closedAt;
    return isOfSide ? { order, at: lastFilledAt ?? createdAt, price: decimal(price) } : [];
  });
  const opener = filled
    .filter(({ order }) => order.purpose === 'entry')
    .sort((one, other) => distanceMs(one, openedAt) - distanceMs(other, openedAt))[0];
  if (!opener) return [];
  return filled
    .filter(({ order }) => order.createdAt >= opener.order.createdAt)
    .map(({ order, at, price }) => ({
      at: order === opener.order ? openedAt : Math.min(Math.max(at, openedAt), closedAt),
      size: sizeAfterFee(units, { size: decimal(order.filledSize), price }, order.fee, order.feeCurrency),
      price,
      closedBy: order.purpose === 'entry' ? null : order.purpose,
      orderId: order.clientOrderId,
      alertId: order.trigger ? null : order.alertId,
    }));
}

/** How far a moment is from the time in which an order filled. */
function distanceMs({ order, at }: Pick<OrderHistory, 'order'> & { at: number }, moment: number): number {
  return Math.max(0, order.createdAt - moment, moment - at);
}

/** The fills from the one that opened the position, which its id is made from. Later trades' may follow. */
function fillsFromOpening(outline: Outline, { facts, orders }: TradeRecords, units: Units): StoryFill[] {
  const { id, side } = outline;
  const first = facts.findIndex(({ fact }) => isTraded(fact) && `${id}-`.startsWith(`${orderIdOf(fact)}-`));
  if (first >= 0) return fillsOfFacts(facts.slice(first), side, units);
  // An order that rested through the upgrade has facts for its later fills only.
  const later = fillsOfFacts(facts, side, units);
  const earlier = fillsOfOrders(orders, outline, units).flatMap((fill) => {
    const known = later.filter(({ orderId }) => orderId === fill.orderId);
    const rest = remainder(units, fill, known);
    return rest ? { ...fill, ...rest } : [];
  });
  return [...earlier, ...later].sort((one, other) => one.at - other.at);
}

/** What `whole` holds beyond `parts`, at the price that makes its average right. Null if nothing. */
function remainder(units: Units, whole: Lot, parts: readonly Lot[]): Lot | null {
  const known = combined(units.kind, parts);
  const size = whole.size.minus(known.size);
  if (isDust(units, size)) return null;
  const price =
    parts.length === 0 ? whole.price : averagePrice(units.kind, whole, { ...known, size: known.size.neg() });
  return { size, price: price.isFinite() && price.gt(0) ? price : whole.price };
}

/** Stops at the exit that completes the trade, and takes of it only what was held: the rest opened the other side. */
function untilClosed(fills: readonly StoryFill[], { exited, closedAt }: Outline): StoryFill[] {
  const kept: StoryFill[] = [];
  let left = exited?.size ?? ZERO;
  for (const fill of fills) {
    if (left.isZero() && closedAt !== null) break;
    const size = fill.closedBy ? Decimal.min(fill.size, left) : fill.size;
    if (fill.closedBy) left = left.minus(size);
    if (size.gt(0)) kept.push({ ...fill, size });
  }
  return kept;
}

/** Of an entry that crossed from the other side, the part that closed that side is not this trade's. */
function withoutCrossing(fills: readonly StoryFill[], { entered }: Outline, units: Units): StoryFill[] {
  const [first, ...rest] = fills;
  const entries = fills.filter(({ closedBy }) => !closedBy);
  const excess = combined(units.kind, entries).size.minus(entered.size);
  const isCrossing = first && !first.closedBy && units.kind !== 'spot' && excess.gt(0) && excess.lt(first.size);
  return isCrossing ? [{ ...first, size: first.size.minus(excess) }, ...rest] : [...fills];
}

/** OKX can restate a contract in other units, after which its earlier fills fit neither its size nor its price. */
function inPresentUnits(fills: readonly StoryFill[], { entered }: Outline, { kind }: Units): StoryFill[] {
  const ratio = (one: Decimal, other: Decimal): Decimal => Decimal.max(one, other).div(Decimal.min(one, other));
  const entries = fills.filter(({ closedBy }) => !closedBy);
  const [first] = entries;
  const isRestated =
    first &&
    ratio(first.price, entered.price).gte(LEAST_RESTATEMENT) &&
    ratio(combined(kind, entries).size, entered.size).gt(SIZE_TOLERANCE);
  return fills.filter(({ price }) => !isRestated || ratio(price, entered.price).lt(ratio(price, first.price)));
}

function joined(fills: readonly StoryFill[], kind: InstrumentKind): StoryFill[] {
  const rows: StoryFill[] = [];
  for (const fill of fills) {
    const last = rows.at(-1);
    const isSameOrder = last && fill.orderId !== null && last.orderId === fill.orderId;
    if (isSameOrder && fill.at - last.at < TOGETHER_MS) Object.assign(last, combined(kind, [last, fill]));
    else rows.push({ ...fill });
  }
  return rows;
}

/** A trade's fills, oldest first. What none on record accounts for, such as a position taken over, is inferred. */
export function fillsOf(outline: Outline, records: TradeRecords, units: Units): StoryFill[] {
  const { openedAt, closedAt, entered, exited, closedBy } = outline;
  const found = untilClosed(fillsFromOpening(outline, records, units), outline);
  const fills = joined(withoutCrossing(inPresentUnits(found, outline, units), outline, units), units.kind);
  const entries = fills.filter((fill) => !fill.closedBy);
  const exits = fills.filter((fill) => fill.closedBy);
  const [entry, exit] = [remainder(units, entered, entries), exited && remainder(units, exited, exits)];
  const inferred = { orderId: null, alertId: null };
  const lastAt = closedAt ?? fills.at(-1)?.at ?? openedAt;
  return [
    ...(entry ? [{ ...entry, ...inferred, at: openedAt, closedBy: null }] : []),
    ...fills,
    ...(exit ? [{ ...exit, ...inferred, at: lastAt, closedBy: closedBy ?? 'manual' }] : []),
  ];
}
