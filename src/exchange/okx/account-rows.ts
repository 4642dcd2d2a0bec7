import { type Decimal, ZERO } from '../../domain/decimal.js';
import type {
  BalanceReport,
  CurrencyBalance,
  FillReport,
  Leg,
  OrderReport,
  PositionList,
  PositionReport,
} from '../../domain/exchange.js';
import { parseInstrumentId } from '../../domain/instrument.js';
import type { Redact } from '../../domain/redaction.js';
import { INSTRUMENT_TYPES, type InstrumentType, instrumentTypeOf } from './endpoints.js';
import {
  amount,
  amountIfSet,
  choice,
  currencyOf,
  digits,
  instrumentOf,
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
import { splitOddRows } from './odd-rows.js';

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
/** Options, spot margin and event contracts. */
const OTHER_TYPES: readonly unknown[] = ['MARGIN', 'OPTION', 'EVENTS'];
/** An order's `source` where a take-profit or stop-loss, any algo order, or a trailing stop placed it. */
const STOP_SOURCES: readonly unknown[] = ['7', '13', '25'];

/** The `subType`s of the fills and bills in which OKX itself closed a position, by the side that it traded. */
export const FORCED_SUBTYPES = {
  sell: ['100', '103', '104', '107', '112', '125', '128'],
  buy: ['101', '102', '105', '106', '113', '126', '127'],
};
const DELIVERY_SUBTYPES = ['112', '113'];

/** Null for what the bridge does not trade. Where `instType` is odd the id decides, so that no position goes unseen. */
export function typeOf(row: Row): InstrumentType | null {
  if (OTHER_TYPES.includes(row.instType)) return null;
  const named = INSTRUMENT_TYPES.find((type) => type === row.instType);
  if (named) return named;
  const name = parseInstrumentId(instrumentOf(row));
  return name && instrumentTypeOf(name.id);
}

export function isOfContract(row: Row): boolean {
  return (typeOf(row) ?? 'SPOT') !== 'SPOT';
}

export function forcedByOf(row: Row): Pick<FillReport, 'forcedBy'> {
  const subType = String(row.subType);
  if (DELIVERY_SUBTYPES.includes(subType)) return { forcedBy: 'delivery' };
  return Object.values(FORCED_SUBTYPES).some((each) => each.includes(subType)) ? { forcedBy: 'liquidation' } : {};
}

function legOf(row: Row): Leg {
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

function algoIdOf(row: Row): string | null {
  return row.algoId === '0' ? null : optionalText(row, 'algoId');
}

function originOf(row: Row): OrderReport['origin'] {
  if (row.category === 'delivery') return 'delivery';
  if (row.category === 'adl' || row.category === 'full_liquidation' || row.category === 'partial_liquidation') {
    return 'liquidation';
  }
  if (STOP_SOURCES.includes(row.source)) return 'stop';
  // An entry may show the ids of a stop that it only carries.
  const carriesStop = Array.isArray(row.attachAlgoOrds) && row.attachAlgoOrds.length > 0;
  return (algoIdOf(row) || optionalText(row, 'algoClOrdId')) && !carriesStop ? 'stop' : 'order';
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
    instrument: instrumentOf(row),
    marginMode: typeOf(row) === 'SPOT' || row.tdMode === 'cash' ? null : choice(row, 'tdMode', MARGIN_MODES),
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
    stopExchangeId: origin === 'stop' ? algoIdOf(row) : null,
    updatedAt,
  };
}

export function readFill(row: Row): FillReport {
  return {
    fillId: digits(row, 'billId'),
    instrument: instrumentOf(row),
    tradeId: tradeIdOf(row),
    exchangeOrderId: optionalText(row, 'ordId') ?? '',
    clientOrderId: optionalText(row, 'clOrdId'),
    leg: legOf(row),
    side: choice(row, 'side', SIDES),
    size: positiveAmount(row, 'fillSz'),
    price: positiveAmount(row, 'fillPx'),
    fee: feePaid(amount(row, 'fee')),
    feeCurrency: currencyOf(row, 'feeCcy'),
    profit: optionalAmount(row, 'fillPnl') ?? ZERO,
    at: optionalTime(row, 'fillTime') ?? time(row, 'ts'),
    ...forcedByOf(row),
  };
}

/** Closed positions are kept, with a size of zero. Options and spot margin are left out. */
export function readPositions(rows: readonly Row[], redact: Redact = String): PositionList {
  const read = (row: Row): PositionReport | null => (isOfContract(row) ? readPosition(row) : null);
  const { items, oddRows } = splitOddRows('the position', rows, { read, subjectOf: instrumentOf, redact });
  return { positions: items, oddRows };
}

function readPosition(row: Row): PositionReport {
  const leg = choice(row, 'posSide', LEGS);
  const size = amount(row, 'pos');
  return {
    instrument: instrumentOf(row),
    marginMode: choice(row, 'mgnMode', MARGIN_MODES),
    leg,
    signedSize: leg === 'short' && size.gt(0) ? size.neg() : size,
    entryPrice: size.isZero() ? ZERO : positiveAmount(row, 'avgPx'),
    leverage: unlessMalformed(() => amountIfSet(row, 'lever')),
    // Cross margin is in `imr`, and isolated margin in `margin`.
    margin: unlessMalformed(() => amountIfSet(row, row.mgnMode === 'cross' ? 'imr' : 'margin')) ?? undefined,
    liquidationPrice: unlessMalformed(() => amountIfSet(row, 'liqPx')) ?? undefined,
    tradeId: tradeIdOf(row),
    updatedAt: time(row, 'uTime'),
  };
}

function readCurrency(row: Row): [string, CurrencyBalance] {
  return [
    currencyOf(row, 'ccy'),
    {
      // `availEq` is blank in spot mode.
      available: optionalAmount(row, 'availEq') ?? amount(row, 'availBal'),
      free: optionalAmount(row, 'availBal') ?? amount(row, 'availEq'),
      equity: amount(row, 'eq'),
      total: amount(row, 'cashBal'),
    },
  ];
}

export function readBalance(row: Row, redact: Redact = String): BalanceReport {
  const { items, oddRows } = splitOddRows('the balance', nestedRows(row, 'details'), {
    read: readCurrency,
    subjectOf: (detail: Row): string => currencyOf(detail, 'ccy'),
    redact,
  });
  return { currencies: new Map(items), oddRows, updatedAt: time(row, 'uTime') };
}
