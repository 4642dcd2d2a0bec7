import { Decimal, ZERO } from '../../domain/decimal.js';
import type { CoinOutflow, FillReport, PaymentReport } from '../../domain/exchange.js';
import { FORCED_SUBTYPES, feePaid, forcedByOf, isOfContract, MARGIN_MODES } from './account-rows.js';
import {
  amount,
  choice,
  currencyOf,
  digits,
  instrumentOf,
  optionalAmount,
  optionalText,
  positiveAmount,
  type Row,
  time,
} from './fields.js';

/** OKX's `type` of the bills that carry each kind of payment. A penalty has no bill of its own. */
export const BILL_TYPES = { funding: '8', settlement: '34', penalty: '5' } as const;

/** Null for a bill of options or spot margin. A penalty's `amount` still includes the liquidation's own loss. */
export function readPayment(row: Row, kind: PaymentReport['kind']): PaymentReport | null {
  if (!isOfContract(row)) return null;
  const size = optionalAmount(row, 'sz')?.abs();
  const price = optionalAmount(row, 'px');
  return {
    kind,
    billId: digits(row, 'billId'),
    instrument: instrumentOf(row),
    marginMode: choice(row, 'mgnMode', MARGIN_MODES),
    // Not `balChg`, which is zero in isolated margin, where the position's own margin pays.
    amount: amount(row, 'pnl'),
    size: size?.gt(0) ? size : null,
    price: kind === 'settlement' && price?.gt(0) ? price : null,
    exchangeOrderId: kind === 'penalty' ? optionalText(row, 'ordId') : null,
    at: time(row, 'ts'),
  };
}

/** Null for a bill that took nothing out. Coins that became a position's margin are still in the account. */
export function readOutflow(row: Row): CoinOutflow | null {
  const intoMargin = Decimal.max(0, optionalAmount(row, 'posBalChg') ?? 0);
  const taken = amount(row, 'balChg').plus(intoMargin).neg();
  if (taken.lte(0)) return null;
  return {
    billId: digits(row, 'billId'),
    amount: taken,
    exchangeOrderId: optionalText(row, 'ordId'),
    clientOrderId: optionalText(row, 'clOrdId'),
    at: time(row, 'ts'),
  };
}

/** OKX's `type` of the bills of deliveries, liquidations and deleveraging. */
export const FORCED_BILL_TYPES = ['3', '5', '9'] as const;

/** Null for a bill that only moved margin. A liquidation's `profit` includes its penalty. */
export function readForcedClose(row: Row, hasLegs: boolean): FillReport | null {
  const subType = digits(row, 'subType');
  const side = (['sell', 'buy'] as const).find((each) => FORCED_SUBTYPES[each].includes(subType));
  if (!side) return null;
  const size = amount(row, 'sz').abs();
  if (size.isZero()) return null;
  const closedLeg = side === 'sell' ? 'long' : 'short';
  return {
    fillId: digits(row, 'billId'),
    instrument: instrumentOf(row),
    tradeId: null,
    exchangeOrderId: optionalText(row, 'ordId') ?? '',
    clientOrderId: null,
    leg: hasLegs ? closedLeg : 'net',
    side,
    size,
    price: positiveAmount(row, 'px'),
    fee: feePaid(optionalAmount(row, 'fee')),
    feeCurrency: currencyOf(row, 'ccy'),
    profit: optionalAmount(row, 'pnl') ?? ZERO,
    at: time(row, 'ts'),
    ...forcedByOf(row),
  };
}
