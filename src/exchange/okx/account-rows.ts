import { type Decimal, ZERO } from '../../domain/decimal.js';
import type {
  BalanceReport,
  FillReport,
  Leg,
  OrderReport,
  PositionList,
  PositionReport,
  StopReport,
} from '../../domain/exchange.js';
import type { Trigger } from '../../domain/order.js';
import {
  amount,
  choice,
  digits,
  nestedRows,
  optionalAmount,
  optionalText,
  optionalTime,
  positiveAmount,
  type Row,
  text,
  time,
  unlessMalformed,
} from './fields.js';

// OKX's private channels push the same rows as its endpoints return.

const SIDES = { buy: 'buy', sell: 'sell' } as const;
const LEGS = { net: 'net', long: 'long', short: 'short' } as const;
export const MARGIN_MODES = { cross: 'cross', isolated: 'isolated' } as const;
const ORDER_STATES = {
  live: 'live',
  partially_filled: 'partially_filled',
  filled: 'filled',
  canceled: 'canceled',
  mmp_canceled: 'canceled',
} as const;
const STOP_STATES = {
  live: 'live',
  pause: 'live',
  effective: 'triggered',
  partially_effective: 'triggered',
  canceled: 'canceled',
  order_failed: 'failed',
  partially_failed: 'failed',
} as const;
const FIRED_LEGS = { sl: 'stop_loss', tp: 'take_profit' } as const;

/** Not of spot, options or spot margin. */
export function isOfContract(row: Row): boolean {
  return ['SWAP', 'FUTURES'].includes(text(row, 'instType'));
}

export function legOf(row: Row): Leg {
  return row.posSide ? choice(row, 'posSide', LEGS) : 'net';
}

/** Liquidations have negative ids, outside the instrument's sequence. */
function tradeIdOf(row: Row): bigint | null {
  const id = optionalText(row, 'tradeId') ?? '';
  return /^[1-9]\d*$/.test(id) ? BigInt(id) : null;
}

/** OKX writes a fee that was paid as a negative number. */
export function feePaid(fee: Decimal | null): Decimal {
  return fee && !fee.isZero() ? fee.neg() : ZERO;
}

function originOf(row: Row): OrderReport['origin'] {
  if (row.category === 'delivery') return 'delivery';
  if (row.category === 'adl' || row.category === 'full_liquidation' || row.category === 'partial_liquidation') {
    return 'liquidation';
  }
  // Source 7 is a take-profit or stop-loss, and 25 a trailing stop.
  return row.source === '7' || row.source === '25' ? 'stop' : 'order';
}

/** OKX writes a size or price that is not set as "" or "0". */
function amountIfSet(row: Row, name: string): Decimal | null {
  return optionalAmount(row, name)?.isZero() === false ? positiveAmount(row, name) : null;
}

/** A spot market order may be sized in the quote currency, and a buy is unless it says otherwise. */
function orderSizeOf(row: Row): Decimal | null {
  const unit = row.tgtCcy || (row.side === 'buy' ? 'quote_ccy' : 'base_ccy');
  const isInMoney = row.instType === 'SPOT' && row.ordType === 'market' && unit === 'quote_ccy';
  return isInMoney ? null : unlessMalformed(() => amountIfSet(row, 'sz'));
}

export function readOrder(row: Row): OrderReport {
  const state = choice(row, 'state', ORDER_STATES);
  const filledSize = state === 'filled' ? positiveAmount(row, 'accFillSz') : amount(row, 'accFillSz');
  const hasFills = filledSize.gt(0);
  const lastSize = optionalAmount(row, 'fillSz');
  const updatedAt = time(row, 'uTime');
  const origin = originOf(row);
  return {
    exchangeOrderId: text(row, 'ordId'),
    clientOrderId: optionalText(row, 'clOrdId'),
    instrument: text(row, 'instId'),
    marginMode: row.instType === 'SPOT' || row.tdMode === 'cash' ? null : choice(row, 'tdMode', MARGIN_MODES),
    leg: legOf(row),
    side: choice(row, 'side', SIDES),
    state,
    size: orderSizeOf(row),
    filledSize,
    averagePrice: hasFills ? positiveAmount(row, 'avgPx') : null,
    fee: feePaid(hasFills ? amount(row, 'fee') : null),
    feeCurrency: optionalText(row, 'feeCcy'),
    profit: optionalAmount(row, 'pnl') ?? ZERO,
    lastFill: lastSize?.gt(0)
      ? {
          tradeId: tradeIdOf(row),
          size: lastSize,
          price: positiveAmount(row, 'fillPx'),
          at: optionalTime(row, 'fillTime') ?? updatedAt,
        }
      : null,
    origin,
    stopId: origin === 'stop' ? optionalText(row, 'algoClOrdId') : null,
    stopExchangeId: origin === 'stop' ? optionalText(row, 'algoId') : null,
    updatedAt,
  };
}

export function readFill(row: Row): FillReport {
  return {
    fillId: digits(row, 'billId'),
    instrument: text(row, 'instId'),
    tradeId: tradeIdOf(row),
    exchangeOrderId: optionalText(row, 'ordId') ?? '',
    clientOrderId: optionalText(row, 'clOrdId'),
    leg: legOf(row),
    side: choice(row, 'side', SIDES),
    size: positiveAmount(row, 'fillSz'),
    price: positiveAmount(row, 'fillPx'),
    fee: feePaid(amount(row, 'fee')),
    feeCurrency: text(row, 'feeCcy'),
    profit: optionalAmount(row, 'fillPnl') ?? ZERO,
    at: optionalTime(row, 'fillTime') ?? time(row, 'ts'),
  };
}

function triggerOf(row: Row): Trigger | null {
  const price = (name: string): string | null => amountIfSet(row, name)?.toFixed() ?? null;
  if (row.ordType === 'move_order_stop') {
    // One that trails by a distance has no ratio.
    const percent = amountIfSet(row, 'callbackRatio')?.times(100).toFixed();
    return percent ? { kind: 'trailing', percent, activationPrice: price('activePx') } : null;
  }
  const stopLossPrice = price('slTriggerPx');
  const takeProfitPrice = price('tpTriggerPx');
  return stopLossPrice || takeProfitPrice ? { kind: 'bracket', stopLossPrice, takeProfitPrice } : null;
}

function isTrailingNow(row: Row): boolean {
  return (
    row.ordType === 'move_order_stop' && (amountIfSet(row, 'moveTriggerPx') !== null || !amountIfSet(row, 'activePx'))
  );
}

export function readStop(row: Row): StopReport {
  return {
    exchangeOrderId: text(row, 'algoId'),
    clientOrderId: optionalText(row, 'algoClOrdId'),
    instrument: text(row, 'instId'),
    state: choice(row, 'state', STOP_STATES),
    size: unlessMalformed(() => amountIfSet(row, 'sz')),
    trigger: unlessMalformed(() => triggerOf(row)),
    isActive: unlessMalformed(() => isTrailingNow(row)) ?? false,
    firedLeg: unlessMalformed(() => choice(row, 'actualSide', FIRED_LEGS)),
    orderIds: orderIdsOf(row),
  };
}

/** OKX names the last order in `ordId`, and all of them in `ordIdList` where it has split one. */
function orderIdsOf({ ordId, ordIdList }: Row): string[] {
  const ids = [...(Array.isArray(ordIdList) ? ordIdList : []), ordId];
  return [...new Set(ids.filter((id): id is string => typeof id === 'string' && /^[1-9]\d*$/.test(id)))];
}

/** Closed positions are kept, with a size of zero. Options and spot margin are left out. */
export function readPositions(rows: readonly Row[]): PositionList {
  return { positions: rows.filter(isOfContract).map(readPosition), oddRows: [] };
}

function readPosition(row: Row): PositionReport {
  const leg = choice(row, 'posSide', LEGS);
  const size = amount(row, 'pos');
  return {
    instrument: text(row, 'instId'),
    marginMode: choice(row, 'mgnMode', MARGIN_MODES),
    leg,
    signedSize: leg === 'short' && size.gt(0) ? size.neg() : size,
    entryPrice: size.isZero() ? ZERO : positiveAmount(row, 'avgPx'),
    leverage: optionalAmount(row, 'lever'),
    tradeId: tradeIdOf(row),
    updatedAt: time(row, 'uTime'),
  };
}

export function readBalance(row: Row): BalanceReport {
  const currencies: BalanceReport['currencies'] = new Map();
  for (const detail of nestedRows(row, 'details')) {
    currencies.set(text(detail, 'ccy'), {
      // `availEq` is blank in spot mode.
      available: optionalAmount(detail, 'availEq') ?? amount(detail, 'availBal'),
      free: optionalAmount(detail, 'availBal') ?? amount(detail, 'availEq'),
      equity: amount(detail, 'eq'),
      total: amount(detail, 'cashBal'),
    });
  }
  return { currencies, oddRows: [], updatedAt: time(row, 'uTime') };
}

/** An instrument whose sides have different leverages is left out. */
export function readLeverages(rows: readonly Row[]): [instrument: string, leverage: Decimal][] {
  const sides = rows.map((row): [string, Decimal] => [text(row, 'instId'), positiveAmount(row, 'lever')]);
  return sides.filter(([id, leverage]) => sides.every(([otherId, other]) => otherId !== id || other.eq(leverage)));
}
