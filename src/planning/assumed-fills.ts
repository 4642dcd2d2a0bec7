import { Decimal, ZERO } from '../domain/decimal.js';
import type { AccountTerms } from '../domain/exchange.js';
import { type Instrument, profitOf, settleValue } from '../domain/instrument.js';
import { isOrderOpen, type Order, positionSideOf } from '../domain/order.js';
import { unfilledSize } from '../domain/order-lists.js';
import type { OpenPosition } from '../domain/position-record.js';
import { applyFill, type NewFill } from '../position/apply-fill.js';
import type { Units } from '../position/arithmetic.js';
import { recordedPosition } from '../position/explain.js';
import { contractOf } from '../position/record.js';
import { addProfit } from '../position/totals.js';
import { rebalanced } from './assumed-money.js';
import { memoryAfterEntry } from './signals/finish.js';
import type { Snapshot } from './snapshot.js';

export function listedUnitsOf(instrument: Instrument): Units {
  return { ...instrument, contract: contractOf(instrument) };
}

/** Changes an order. If that ends a resting entry, its execution ends too, and its attached stop begins or is dropped. */
export function withChanged(snapshot: Snapshot, order: Order, fields: Partial<Order>): Snapshot {
  const changed = { ...order, ...fields };
  const hasEnded = order.purpose === 'entry' && order.type === 'limit' && !isOrderOpen(changed);
  const orders = snapshot.orders.map((each): Order => {
    if (each.clientOrderId === order.clientOrderId) return changed;
    if (!hasEnded || each.parentOrderId !== order.clientOrderId) return each;
    return { ...each, exchangeOrderId: each.clientOrderId, state: changed.averagePrice === null ? 'absent' : 'live' };
  });
  const endedAs = changed.state === 'filled' ? 'filled' : 'canceled';
  const memory = hasEnded ? memoryAfterEntry(snapshot.memory, endedAs, [changed]) : snapshot.memory;
  return { ...snapshot, orders, memory };
}

/** The snapshot once the rest of an order or a stop has filled at `price`. */
export function withFill(snapshot: Snapshot, order: Order, price: Decimal): Snapshot {
  const { instrument, holdings, bot, now } = snapshot;
  if (!instrument) return snapshot;
  const side = positionSideOf(order);
  const held = [holdings.own, ...holdings.users].find((each) => each?.side === side);
  const size = order.reduceOnly ? Decimal.min(unfilledSize([order]), held?.size ?? 0) : unfilledSize([order]);
  const fill = fillOf(instrument, snapshot.terms, order, { size, price, at: now });
  const change = applyFill({ ...snapshot.state, position: believed(snapshot) }, fill, listedUnitsOf(instrument));
  const { profit = ZERO, fee = ZERO } = change.money ?? {};
  const state = { ...change.state, totals: addProfit(change.state.totals, profit.minus(fee), now) };
  const recorded = recordedPosition(state);
  const leverage = order.reduceOnly ? (held?.leverage ?? bot.leverage) : bot.leverage;

  const filled = { filledSize: size.plus(order.filledSize).toFixed(), averagePrice: price.toFixed() };
  const after: Snapshot = {
    ...withChanged(snapshot, order, { state: 'filled', ...filled }),
    state,
    holdings: {
      own: recorded && { ...recorded, leverage },
      users: holdings.users.filter((each) => each !== held),
      isUnconfirmed: false,
    },
  };
  // What the user had made on a position that is taken over is not the bot's, but it stays in the account.
  const usersProfit = held && held !== holdings.own ? profitOf(instrument, side, held.size, held.entryPrice, price) : 0;
  const coins = order.reduceOnly ? size.neg() : size.minus(fill.fee);
  return rebalanced(snapshot, after, { money: profit.minus(fee).plus(usersProfit), coins });
}

function fillOf(
  instrument: Instrument,
  { fees }: AccountTerms,
  order: Order,
  trade: Pick<NewFill, 'size' | 'price' | 'at'>,
): NewFill {
  const { purpose, clientOrderId, reduceOnly, side, type } = order;
  const isSpot = instrument.kind === 'spot';
  const isPaidInCoins = isSpot && !reduceOnly;
  const charged = isPaidInCoins ? trade.size : settleValue(instrument, trade.size, trade.price);
  return {
    ...trade,
    positionId: clientOrderId,
    leg: positionSideOf(order),
    side,
    fee: charged.times(type === 'limit' ? fees.maker : fees.taker),
    feeCurrency: isPaidInCoins ? instrument.baseCurrency : instrument.settleCurrency,
    reportedProfit: ZERO,
    source: {
      by: reduceOnly ? 'exit' : 'entry',
      closer: purpose === 'entry' ? 'exit' : purpose,
      clientOrderId,
      alertId: null,
      stampedAt: null,
    },
  };
}

/** The record's position at the size that the exchange reports, to which the engine would first adjust it. */
function believed({ state: { position }, holdings: { own } }: Snapshot): OpenPosition | null {
  return position && own && { ...position, size: own.size.toFixed() };
}
