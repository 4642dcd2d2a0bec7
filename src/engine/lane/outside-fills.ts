import { decimal, shown, stored } from '../../domain/decimal.js';
import type { FillReport, OrderReport } from '../../domain/exchange.js';
import { averagePrice, sizeUnitOf } from '../../domain/instrument.js';
import { type Outcome, succeeded } from '../../domain/market.js';
import type { Order } from '../../domain/order.js';
import { opposite } from '../../domain/signal.js';
import type { Closer } from '../../domain/trade.js';
import { firedLeg } from '../../planning/protection.js';
import { isBridgeOrderId, isBridgeStopId } from '../ids.js';
import { bookFill } from './bookkeeping.js';
import { type Lane, note, openOrders, openStops } from './lane.js';
import { askUpkeepAfterChange, setOrderState } from './reports.js';
import { refreshResting } from './settling.js';

const CAUSES: Record<Closer, string> = {
  exit: 'An exit',
  flatten: 'A flatten',
  stop_loss: 'The stop-loss',
  take_profit: 'The take-profit',
  trailing_stop: 'The trailing stop',
  liquidation: 'A liquidation',
  delivery: "The contract's delivery",
  manual: 'An order placed outside the bridge',
};

/**
 * Books what has traded without the bridge seeing it: its own resting orders, then stops, liquidations and orders
 * placed by hand. Says whether the holding changed. Safe to call while the lane is at work.
 */
export function catchUp(lane: Lane): Promise<Outcome<boolean>> {
  const run = (lane.catchingUp ?? Promise.resolve()).then(async (): Promise<Outcome<boolean>> => {
    const before = lane.book.holding && `${lane.book.holding.side} ${lane.book.holding.size}`;
    lane.isBehind = false;
    const outcome = await bookNewFills(lane);
    if (!outcome.ok) {
      lane.isBehind = true;
      return outcome;
    }
    return succeeded(before !== (lane.book.holding && `${lane.book.holding.side} ${lane.book.holding.size}`));
  });
  lane.catchingUp = run.catch(() => {});
  return run;
}

async function bookNewFills(lane: Lane): Promise<Outcome<void>> {
  const { exchange, recorder } = lane.session;
  const { fillCursor: cursor, instrument } = lane.book;
  if (cursor.since === null) return succeeded(undefined);
  const fills = await exchange.fills(cursor.since);
  if (!fills.ok) return fills;
  fills.value = fills.value.filter((fill) => fill.instrument === instrument);
  // After the list is in, so that an entry is always booked before the stop that followed it.
  const failure = await refreshResting(lane);
  if (failure) return { ok: false, failure };

  const orders = new Map<string, OrderReport | null>();
  for (const fill of fills.value) {
    if (cursor.lastFillId !== null && BigInt(fill.fillId) <= BigInt(cursor.lastFillId)) continue;
    const { exchangeOrderId } = fill;
    if (isBridgeOrderId(fill.clientOrderId)) {
      if (isUnbooked(lane, fill)) {
        lane.isBehind = true;
        break;
      }
    } else if (!lane.book.holding && fills.value.every(({ at }) => at < lane.ownFillAt)) {
      // Whose fill it is depends on the close that the list does not show yet.
      lane.isBehind = true;
      break;
    } else {
      if (!orders.has(exchangeOrderId)) {
        const found = await exchange.findOrder(instrument, { exchangeOrderId });
        if (!found.ok) return found;
        orders.set(exchangeOrderId, found.value);
      }
      bookOutsideFill(lane, fill, orders.get(exchangeOrderId) ?? null, laterClose(lane, fill, fills.value));
    }
    cursor.lastFillId = fill.fillId;
    if (cursor.since !== null) cursor.since = Math.max(cursor.since, fill.at - 1);
    recorder.save('books', lane.book);
  }
  return succeeded(undefined);
}

/** Fills are booked in order, so those behind an order that is still being settled wait for it. */
function isUnbooked(lane: Lane, fill: FillReport): boolean {
  return openOrders(lane).some((order) => order.clientOrderId === fill.clientOrderId && order.averagePrice === null);
}

/** The bridge's own close of the position that `fill` was part of, where that has been booked ahead of it. */
function laterClose({ book }: Lane, fill: FillReport, fills: readonly FillReport[]): FillReport | undefined {
  const openedAt = book.holding?.openedAt ?? Number.POSITIVE_INFINITY;
  return fills
    .slice(fills.indexOf(fill))
    .findLast((later) => isBridgeOrderId(later.clientOrderId) && later.leg === fill.leg && later.at < openedAt);
}

function bookOutsideFill(lane: Lane, fill: FillReport, report: OrderReport | null, close?: FillReport): void {
  const { book, instrument } = lane;
  const stop = openStops(lane).find(({ clientOrderId }) => clientOrderId === report?.stopId);
  // What was added before a close and not closed with it is still the bot's, since the position was never flat.
  const isLeftOver = close !== undefined && close.side !== fill.side && book.holding === null;
  const isSized = fill.at <= book.fillCursor.sizedAt || (close !== undefined && !isLeftOver);
  // On spot the user's own trades are of the user's own coins.
  const isOnPosition =
    instrument.kind !== 'spot' &&
    (report?.marginMode ?? book.marginMode) === book.marginMode &&
    (isSized || isLeftOver || (book.holding !== null && (fill.leg === 'net' || fill.leg === book.holding.side)));
  // One that was given up as lost can still arrive and fire, and what it sells is the bot's.
  const isStrayStop = !stop && book.holding !== null && isBridgeStopId(report?.stopId ?? null);
  if (!stop && !isStrayStop && !isOnPosition) return;

  const origin = report?.origin ?? (fill.tradeId === null ? 'liquidation' : 'order');
  const closer = stop ? recordStopFill(lane, stop, fill) : origin === 'order' || origin === 'stop' ? 'manual' : origin;
  const alertId = stop?.alertId ?? null;
  const traded = `${fill.side === 'buy' ? 'bought' : 'sold'} ${shown(fill.size)} ${sizeUnitOf(instrument)} of ${instrument.id}`;
  note(lane, 'outside_fill', alertId, `${CAUSES[closer]} ${traded} at ${shown(fill.price)}.`, {
    cause: closer,
    exchangeOrderId: fill.exchangeOrderId,
    side: fill.side,
    size: fill.size.toFixed(),
    price: fill.price.toFixed(),
    fee: fill.fee.toFixed(),
    profit: fill.profit.toFixed(),
    filledAt: new Date(fill.at).toISOString(),
  });
  if (close && close.side !== fill.side && book.holding && fill.leg === opposite(book.holding.side)) {
    const message = `${instrument.id}: the ${fill.leg} side was enlarged by hand just as the bot reversed out of it. That part may still be open, with no stop: check it on OKX.`;
    note(lane, 'problem', null, message, { code: 'side_left_open' });
  }
  const opens = isLeftOver ? { stamp: null } : null;
  bookFill(lane, { ...fill, opens, closer, alertId }, isSized && instrument.kind !== 'spot');
  lane.session.balance.noteFreed(instrument.settleCurrency, fill.at);
  if (stop && report?.filledSize.lte(stop.filledSize) && (report.state === 'filled' || report.state === 'canceled')) {
    setOrderState(lane, stop, 'filled');
  }
  askUpkeepAfterChange(lane);
}

function recordStopFill(lane: Lane, stop: Order, fill: FillReport): Closer {
  const before = { size: decimal(stop.filledSize), price: decimal(stop.averagePrice ?? fill.price) };
  if (stop.trigger) stop.purpose = firedLeg(stop.trigger, fill.price);
  stop.averagePrice = stored(averagePrice(lane.instrument.kind, before, fill));
  stop.filledSize = before.size.plus(fill.size).toFixed();
  stop.fee = fill.fee.plus(stop.fee).toFixed();
  stop.feeCurrency = fill.feeCurrency;
  stop.profit = fill.profit.plus(stop.profit).toFixed();
  lane.session.recorder.save('orders', stop);
  setOrderState(lane, stop, 'triggered');
  return stop.purpose === 'entry' ? 'exit' : stop.purpose;
}
