import { Decimal, decimal, stored, ZERO } from '../../domain/decimal.js';
import type { StopRequest } from '../../domain/exchange.js';
import { averagePrice, profitOf, settleValue } from '../../domain/instrument.js';
import { noteSize } from './holdings.js';
import {
  closableSize,
  type Ledger,
  type PaperFill,
  type PaperOrder,
  type PaperPayment,
  type PaperPosition,
  type PaperStop,
  slotKey,
} from './ledger.js';
import { feeRate, type Liquidity, type OrderTerms } from './margin.js';

/** Gathers what one request or price changes, so that it is announced in one piece. */
export interface Step {
  ledger: Ledger;
  orders: PaperOrder[];
  /** By slot. A closed position is here with a size of zero. */
  positions: Map<string, PaperPosition>;
  /** Cash moved without a fill. */
  hasPaid: boolean;
}

type Money = Pick<PaperFill, 'fee' | 'feeCurrency' | 'profit'>;

export function beginStep(ledger: Ledger): Step {
  return { ledger, orders: [], positions: new Map(), hasPaid: false };
}

export function pay(step: Step, payment: PaperPayment): void {
  const { ledger } = step;
  const currency = ledger.instrument(payment.instrument).settleCurrency;
  ledger.addCash(currency, decimal(payment.amount));
  ledger.payments.add(payment.id, { ...payment, currency });
  step.hasPaid = true;
}

export function newOrder(ledger: Ledger, terms: OrderTerms, extras: Partial<PaperOrder>): PaperOrder {
  const { instrument, marginMode, side, size, price, reduceOnly, currency } = terms;
  return {
    ...{ instrument, marginMode, side, size, price, reduceOnly },
    ...(currency && { currency }),
    id: String(ledger.nextId()),
    clientOrderId: null,
    attachedStop: null,
    origin: 'order',
    stopId: null,
    state: 'live',
    fill: null,
    updatedAt: ledger.now(),
    ...extras,
  };
}

export function restOrder(step: Step, order: PaperOrder): void {
  step.ledger.restingOrders.put(order.id, order);
  step.orders.push(order);
}

function finishOrder(step: Step, order: PaperOrder, fill: PaperFill | null): PaperOrder {
  const { ledger } = step;
  const state = fill && decimal(fill.size).eq(order.size) ? 'filled' : 'canceled';
  const finished: PaperOrder = { ...order, state, fill, updatedAt: ledger.now() };
  ledger.restingOrders.remove(order.id);
  ledger.finishedOrders.add(fill?.id ?? ledger.nextId(), finished);
  step.orders.push(finished);
  return finished;
}

export function cancelOrder(step: Step, order: PaperOrder): void {
  finishOrder(step, order, null);
}

export function restStop(ledger: Ledger, request: StopRequest, id: string = String(ledger.nextId())): PaperStop {
  const { clientOrderId, instrument, marginMode, side, size, trigger, currency } = request;
  const stop: PaperStop = {
    id,
    clientOrderId,
    instrument,
    marginMode,
    side,
    size,
    trigger,
    ...(currency && { currency }),
    bestPrice: null,
    state: 'live',
  };
  ledger.restingStops.put(id, stop);
  return stop;
}

export function finishStop(ledger: Ledger, stop: PaperStop, state: PaperStop['state']): void {
  ledger.restingStops.remove(stop.id);
  ledger.finishedStops.add(ledger.nextId(), { ...stop, state });
}

/** OKX ties brackets and reduce-only orders to their position, and leaves a trailing stop behind. */
function releasePosition(step: Step, closer: PaperOrder): void {
  const { ledger } = step;
  const isTied = (other: PaperOrder | PaperStop): boolean =>
    slotKey(other) === slotKey(closer) && other.side === closer.side;
  for (const order of ledger.restingOrders.rows()) {
    if (order.reduceOnly && isTied(order)) cancelOrder(step, order);
  }
  for (const stop of ledger.restingStops.rows()) {
    if (stop.trigger.kind === 'bracket' && isTied(stop)) finishStop(ledger, stop, 'canceled');
  }
}

/** The fee comes out of what is received. */
function swapCoins(ledger: Ledger, order: PaperOrder, price: Decimal, rate: Decimal): Money {
  const { baseCurrency, quoteCurrency } = ledger.instrument(order.instrument);
  const coins = { currency: baseCurrency, amount: decimal(order.size) };
  const money = { currency: order.currency ?? quoteCurrency, amount: coins.amount.times(price) };
  const [given, received] = order.side === 'buy' ? [money, coins] : [coins, money];
  const fee = received.amount.times(rate);
  ledger.addCash(given.currency, given.amount.neg());
  ledger.addCash(received.currency, received.amount.minus(fee));
  return { fee: fee.toFixed(), feeCurrency: received.currency, profit: '0' };
}

function movePosition(step: Step, order: PaperOrder, trade: { id: number; size: Decimal; price: Decimal }): void {
  const { ledger } = step;
  const key = slotKey(order);
  const before = ledger.positions.get(key);
  const held = decimal(before?.signedSize ?? 0);
  const heldPrice = decimal(before?.entryPrice ?? 0);
  const closable = closableSize(ledger, order);
  const signedSize = order.side === 'buy' ? held.plus(trade.size) : held.minus(trade.size);
  const { kind } = ledger.instrument(order.instrument);

  let entryPrice = heldPrice;
  if (signedSize.isZero()) entryPrice = ZERO;
  else if (closable.isZero()) entryPrice = averagePrice(kind, { size: held.abs(), price: heldPrice }, trade);
  else if (trade.size.gt(closable)) entryPrice = trade.price;

  const position: PaperPosition = {
    instrument: order.instrument,
    marginMode: order.marginMode,
    signedSize: signedSize.toFixed(),
    entryPrice: stored(entryPrice),
    tradeId: order.origin === 'liquidation' ? (before?.tradeId ?? null) : trade.id,
    updatedAt: ledger.now(),
  };
  if (signedSize.isZero()) ledger.positions.remove(key);
  else ledger.positions.put(key, position);
  noteSize(ledger, position);
  step.positions.set(key, position);
}

function realisedProfit(ledger: Ledger, order: PaperOrder, closed: Decimal, price: Decimal): Decimal {
  const position = ledger.positions.get(slotKey(order));
  if (!position || closed.isZero()) return ZERO;
  const side = order.side === 'sell' ? 'long' : 'short';
  return profitOf(ledger.instrument(order.instrument), side, closed, decimal(position.entryPrice), price);
}

function tradeContracts(step: Step, order: PaperOrder, price: Decimal, rate: Decimal): PaperOrder {
  const { ledger } = step;
  const instrument = ledger.instrument(order.instrument);
  const closable = closableSize(ledger, order);
  const closed = Decimal.min(order.size, closable);
  const size = order.reduceOnly ? closed : decimal(order.size);
  if (size.isZero()) return finishOrder(step, order, null);
  const id = ledger.nextId();
  const profit = stored(realisedProfit(ledger, order, closed, price));
  const fee = stored(settleValue(instrument, size, price).times(rate));
  const feeCurrency = instrument.settleCurrency;
  ledger.addCash(feeCurrency, decimal(profit).minus(fee));
  movePosition(step, order, { id, size, price });
  const finished = finishOrder(step, order, {
    id,
    size: size.toFixed(),
    price: price.toFixed(),
    fee,
    feeCurrency,
    profit,
  });
  if (closable.gt(0) && closed.eq(closable)) releasePosition(step, order);
  return finished;
}

function tradeCoins(step: Step, order: PaperOrder, price: Decimal, rate: Decimal): PaperOrder {
  const money = swapCoins(step.ledger, order, price, rate);
  return finishOrder(step, order, { id: step.ledger.nextId(), size: order.size, price: price.toFixed(), ...money });
}

/**
 * Trades an order at `price`, with no fee where `liquidity` is null, and gives it as it ended. What a reduce-only
 * order has beyond the position is cancelled.
 */
export function fillOrder(step: Step, order: PaperOrder, price: Decimal, liquidity: Liquidity | null): PaperOrder {
  const { ledger } = step;
  const instrument = ledger.instrument(order.instrument);
  const trade = instrument.kind === 'spot' ? tradeCoins : tradeContracts;
  const finished = trade(step, order, price, liquidity ? feeRate(instrument, liquidity) : ZERO);
  if (order.attachedStop) {
    const { clientOrderId, stopLossPrice } = order.attachedStop;
    const trigger = { kind: 'bracket', stopLossPrice, takeProfitPrice: null } as const;
    restStop(ledger, { ...order, clientOrderId, side: order.side === 'buy' ? 'sell' : 'buy', trigger });
  }
  return finished;
}
