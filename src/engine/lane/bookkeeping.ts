import type { Holding } from '../../domain/book.js';
import { Decimal, decimal, shown, stored, ZERO } from '../../domain/decimal.js';
import { averagePrice, profitOf, sizeUnitOf } from '../../domain/instrument.js';
import { type OrderSide, openingSide } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import type { Side } from '../../domain/signal.js';
import type { Closer } from '../../domain/trade.js';
import type { Position } from '../../planning/plan.js';
import { newId } from '../ids.js';
import { type Lane, note, openOrders, openStops } from './lane.js';

export const POSITION_CLOSED: Reason = { code: 'position_closed', message: 'its position has closed' };

export interface BookedFill {
  side: OrderSide;
  size: Decimal;
  price: Decimal;
  fee: Decimal;
  feeCurrency: string | null;
  /** Realised before fees, as the exchange reports it. Spot has no such report. */
  profit: Decimal;
  at: number;
  /** Only the bot's own entry starts a holding, or an add that its last close left over. */
  opens: { stamp: number | null } | null;
  closer: Closer;
  alertId: string | null;
}

export function heldPosition({ book }: Lane): Position | null {
  const { holding } = book;
  return holding && { side: holding.side, size: decimal(holding.size), entryPrice: decimal(holding.entryPrice) };
}

export function isBookedAs(lane: Lane, position: Position | null): boolean {
  const { holding } = lane.book;
  return holding && position ? holding.side === position.side && position.size.eq(holding.size) : !holding && !position;
}

/** Enters one fill in the bot's profit and loss and, unless the holding's size includes it already, in the holding. */
export function bookFill(lane: Lane, fill: BookedFill, isSized = false): void {
  const { book, instrument, session } = lane;
  const isSpot = instrument.kind === 'spot';
  const coinsPaid = isSpot && fill.feeCurrency === instrument.baseCurrency ? fill.fee : ZERO;
  const fee = coinsPaid.isZero() ? fill.fee : coinsPaid.times(fill.price);
  const before = book.holding;
  const closed =
    before && fill.side !== openingSide(before.side) && !isSized ? Decimal.min(fill.size, before.size) : ZERO;
  const profit = isSpot ? fill.price.minus(before?.entryPrice ?? fill.price).times(closed) : fill.profit;
  session.ledgers.add(book, instrument.settleCurrency, profit.minus(fee), fill.at);
  session.recorder.save('books', book);
  lane.fillCount += 1;
  if (isSized) return;

  if (before) {
    before.fees = stored(fee.plus(before.fees));
    before.grossProfit = stored(profit.plus(before.grossProfit));
    notePrice(lane, fill.price);
    if (closed.gt(0)) reduce(lane, before, closed, fill);
  }
  const added = fill.size.minus(closed).minus(coinsPaid);
  if (added.lte(0) || (!book.holding && !fill.opens)) return;
  const side = fill.side === 'buy' ? 'long' : 'short';
  book.holding ??= {
    ...newHolding(side, fill.at),
    openedByStamp: fill.opens?.stamp ?? null,
    fees: before ? '0' : stored(fee),
  };
  const held = { size: decimal(book.holding.size), price: decimal(book.holding.entryPrice) };
  book.holding.entryPrice = stored(averagePrice(instrument.kind, held, { size: added, price: fill.price }));
  book.holding.size = held.size.plus(added).toFixed();
  book.holding.bestPrice = null;
}

/** Makes the book say what the exchange says, where fills do not explain the difference. */
export function adopt(lane: Lane, position: Position | null, why: string | null): void {
  if (isBookedAs(lane, position)) return;
  const { book, session } = lane;
  const now = session.exchange.market.now();
  const was = describe(lane, heldPosition(lane));
  if (why) note(lane, 'position_adjusted', null, `The position is ${describe(lane, position)}, not ${was}: ${why}.`);
  if (book.holding && book.holding.side !== position?.side)
    endHolding(lane, book.holding, { closer: 'manual', at: now, alertId: null });
  if (position) {
    book.holding ??= newHolding(position.side, now);
    Object.assign(book.holding, { size: position.size.toFixed(), entryPrice: stored(position.entryPrice) });
  }
  book.fillCursor.sizedAt = now;
  session.recorder.save('books', book);
}

/** Widens the run-up and drawdown. They are written with the book's next change, not at every price. */
export function notePrice(lane: Lane, price: Decimal): void {
  const { holding } = lane.book;
  const instrument = holding && lane.session.exchange.market.knownInstrument(lane.instrument.id);
  if (!holding || !instrument) return;
  const profit = profitOf(instrument, holding.side, decimal(holding.size), decimal(holding.entryPrice), price);
  const up = holding.side === 'long' ? 1 : -1;
  if (holding.bestPrice === null || price.cmp(holding.bestPrice) * up > 0) holding.bestPrice = price.toFixed();
  if (profit.gt(holding.runUp)) holding.runUp = stored(profit);
  if (profit.lt(holding.drawdown)) holding.drawdown = stored(profit);
}

export function describe(lane: Lane, position: Pick<Position, 'side' | 'size'> | null): string {
  return position ? `${position.side} ${shown(position.size)} ${sizeUnitOf(lane.instrument)}` : 'flat';
}

function newHolding(side: Side, openedAt: number): Holding {
  const closed = { closedSize: '0', closedEntryPrice: null, closedExitPrice: null };
  const money = { grossProfit: '0', fees: '0', runUp: '0', drawdown: '0' };
  return { side, size: '0', entryPrice: '0', openedAt, openedByStamp: null, bestPrice: null, ...closed, ...money };
}

function reduce(lane: Lane, holding: Holding, size: Decimal, fill: BookedFill): void {
  const { kind, id } = lane.instrument;
  const average = (sofar: string | null, price: Decimal): string =>
    stored(averagePrice(kind, { size: decimal(holding.closedSize), price: decimal(sofar ?? price) }, { size, price }));
  holding.closedEntryPrice = average(holding.closedEntryPrice, decimal(holding.entryPrice));
  holding.closedExitPrice = average(holding.closedExitPrice, fill.price);
  holding.closedSize = size.plus(holding.closedSize).toFixed();
  const left = decimal(holding.size).minus(size);
  holding.size = left.toFixed();
  const dust = kind === 'spot' ? lane.session.exchange.market.knownInstrument(id)?.minSize : null;
  if (left.isZero() || dust?.gt(left)) endHolding(lane, holding, fill);
}

function endHolding(lane: Lane, holding: Holding, end: Pick<BookedFill, 'closer' | 'at' | 'alertId'>): void {
  const { book, instrument, session } = lane;
  book.holding = null;
  // Marked for upkeep to cancel, so that none of them is taken for part of a later position.
  const exits = openOrders(lane).filter((order) => order.reduceOnly && order.type === 'limit');
  for (const order of [...exits, ...openStops(lane).filter(({ state }) => state !== 'attached')]) {
    session.recorder.save('orders', Object.assign(order, { reason: POSITION_CLOSED }));
  }
  const { closedEntryPrice, closedExitPrice, closedSize, side, openedAt, fees, runUp, drawdown } = holding;
  if (closedEntryPrice === null || closedExitPrice === null) return;
  const profit = stored(decimal(holding.grossProfit).minus(fees));
  const figures = {
    id: newId(session.clock.now()),
    side,
    size: closedSize,
    entryPrice: closedEntryPrice,
    exitPrice: closedExitPrice,
    closedBy: end.closer,
    currency: instrument.settleCurrency,
    fees,
    funding: null,
    profit,
  };
  const { account, mode, bot } = book;
  session.recorder.save('trades', {
    account,
    mode,
    bot,
    instrument: instrument.id,
    ...figures,
    openedAt,
    closedAt: end.at,
    runUp,
    drawdown,
  });
  const result = `${shown(profit)} ${instrument.settleCurrency} after fees`;
  const prices = `from ${shown(closedEntryPrice)} to ${shown(closedExitPrice)}`;
  note(
    lane,
    'trade_closed',
    end.alertId,
    `Closed ${instrument.id} ${describe(lane, { side, size: decimal(closedSize) })}, ${prices}: ${result}.`,
    figures,
  );
}
