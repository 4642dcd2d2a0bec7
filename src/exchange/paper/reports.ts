import { Decimal, decimal, percentOf } from '../../domain/decimal.js';
import type {
  BalanceReport,
  CoinOutflow,
  Fill,
  FillReport,
  OrderReport,
  PaymentReport,
  PositionReport,
  StopReport,
} from '../../domain/exchange.js';
import { instrumentName } from '../../domain/instrument.js';
import {
  type Ledger,
  leverageOf,
  type PaperFill,
  type PaperOrder,
  type PaperPayment,
  type PaperPosition,
  type PaperStop,
} from './ledger.js';
import { liquidationLevels } from './liquidation.js';
import { fundsOf, valuePosition } from './margin.js';

function fillOf(order: PaperOrder, fill: PaperFill): Fill {
  const tradeId = order.origin === 'liquidation' ? null : BigInt(fill.id);
  return { tradeId, size: decimal(fill.size), price: decimal(fill.price), at: order.updatedAt };
}

export function orderReport(order: PaperOrder): OrderReport {
  const { fill } = order;
  return {
    exchangeOrderId: order.id,
    clientOrderId: order.clientOrderId,
    instrument: order.instrument,
    marginMode: instrumentName(order.instrument).kind === 'spot' ? null : order.marginMode,
    leg: 'net',
    side: order.side,
    state: order.state,
    size: decimal(order.size),
    filledSize: decimal(fill?.size ?? 0),
    averagePrice: fill && decimal(fill.price),
    fee: decimal(fill?.fee ?? 0),
    feeCurrency: fill?.feeCurrency ?? null,
    profit: decimal(fill?.profit ?? 0),
    lastFill: fill && fillOf(order, fill),
    origin: order.origin,
    stopId: order.stopId,
    stopExchangeId: order.stopExchangeId ?? null,
    updatedAt: order.updatedAt,
  };
}

export function fillReport(order: PaperOrder, fill: PaperFill): FillReport {
  return {
    ...fillOf(order, fill),
    fillId: String(fill.id),
    instrument: order.instrument,
    exchangeOrderId: order.id,
    clientOrderId: order.clientOrderId,
    leg: 'net',
    side: order.side,
    fee: decimal(fill.fee),
    feeCurrency: fill.feeCurrency,
    profit: decimal(fill.profit),
    ...((order.origin === 'liquidation' || order.origin === 'delivery') && { forcedBy: order.origin }),
  };
}

/** What a fill took out of the account in `currency`, if anything. A paper account has no transfers. */
export function fillOutflow(order: PaperOrder, fill: PaperFill, currency: string): CoinOutflow | null {
  const { kind, baseCurrency, quoteCurrency } = instrumentName(order.instrument);
  const coins = decimal(fill.size);
  const sold =
    order.side === 'sell'
      ? { from: baseCurrency, amount: coins }
      : { from: order.currency ?? quoteCurrency, amount: coins.times(fill.price) };
  const lost = { from: fill.feeCurrency, amount: decimal(fill.fee).minus(fill.profit) };
  const { from, amount } = kind === 'spot' ? sold : lost;
  if (from !== currency || amount.lte(0)) return null;
  const { id: exchangeOrderId, clientOrderId, updatedAt: at } = order;
  return { billId: String(fill.id), amount, exchangeOrderId, clientOrderId, at };
}

export function paymentReport(payment: PaperPayment): PaymentReport {
  const { kind, instrument, marginMode, at } = payment;
  const amounts = { amount: decimal(payment.amount), size: decimal(payment.size), price: null };
  return { kind, billId: String(payment.id), instrument, marginMode, ...amounts, exchangeOrderId: payment.orderId, at };
}

/** What a payment took out of the account in `currency`, if anything. */
export function paymentOutflow(payment: PaperPayment, currency: string): CoinOutflow | null {
  const { billId, instrument, amount, exchangeOrderId, at } = paymentReport(payment);
  if ((payment.currency ?? instrumentName(instrument).settleCurrency) !== currency || amount.gte(0)) return null;
  return { billId, amount: amount.neg(), exchangeOrderId, clientOrderId: null, at };
}

export function stopReport(stop: PaperStop): StopReport {
  const { id, clientOrderId, instrument, state, trigger, bestPrice } = stop;
  return {
    exchangeOrderId: id,
    clientOrderId,
    instrument,
    state,
    size: decimal(stop.size),
    trigger,
    isActive: trigger.kind === 'trailing' && (bestPrice !== null || trigger.activationPrice === null),
    trailingPrice:
      trigger.kind === 'trailing' && bestPrice !== null
        ? decimal(bestPrice).plus(percentOf(decimal(bestPrice), trigger.percent).times(stop.side === 'buy' ? 1 : -1))
        : undefined,
    firedLeg: stop.firedLeg ?? null,
    orderIds: [],
  };
}

/** Of every open position, or of the given ones, which may have closed. */
export function positionReports(
  ledger: Ledger,
  positions: readonly PaperPosition[] = ledger.positions.rows(),
): PositionReport[] {
  const currencies = new Set(positions.map(({ instrument }) => ledger.instrument(instrument).settleCurrency));
  const levels = new Map([...currencies].flatMap((currency) => [...liquidationLevels(ledger, currency)]));
  return positions.map((position) => ({
    instrument: position.instrument,
    marginMode: position.marginMode,
    leg: 'net',
    signedSize: decimal(position.signedSize),
    entryPrice: decimal(position.entryPrice),
    leverage: leverageOf(ledger, position),
    margin: decimal(position.signedSize).isZero() ? undefined : valuePosition(ledger, position).margin,
    liquidationPrice: levels.get(position),
    tradeId: position.tradeId === null ? null : BigInt(position.tradeId),
    updatedAt: position.updatedAt,
  }));
}

export function balanceReport(ledger: Ledger): BalanceReport {
  const currencies: BalanceReport['currencies'] = new Map();
  for (const currency of ledger.currencies()) {
    const { available, free, equity, total } = fundsOf(ledger, currency);
    currencies.set(currency, { available: Decimal.max(0, available), free: Decimal.max(0, free), equity, total });
  }
  return { currencies, oddRows: [], updatedAt: ledger.now() };
}
