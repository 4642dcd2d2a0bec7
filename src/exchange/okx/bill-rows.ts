import { Decimal, ZERO } from '../../domain/decimal.js';
import type { CoinOutflow, FillReport, PaymentReport } from '../../domain/exchange.js';
import { feePaid, isOfContract, MARGIN_MODES } from './account-rows.js';
import {
  amount,
  choice,
  digits,
  optionalAmount,
  optionalText,
  positiveAmount,
  type Row,
  text,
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
    instrument: text(row, 'instId'),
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

const SIDES_OF_FORCED = {
  100: 'sell',
  101: 'buy',
  104: 'sell',
  105: 'buy',
  112: 'sell',
  113: 'buy',
  125: 'sell',
  126: 'buy',
} as const;

export function readForcedClose(row: Row): FillReport {
  return {
    fillId: digits(row, 'billId'),
    instrument: text(row, 'instId'),
    tradeId: null,
    exchangeOrderId: optionalText(row, 'ordId') ?? '',
    clientOrderId: null,
    leg: 'net',
    side: choice(row, 'subType', SIDES_OF_FORCED),
    size: amount(row, 'sz').abs(),
    price: positiveAmount(row, 'px'),
    fee: feePaid(optionalAmount(row, 'fee')),
    feeCurrency: text(row, 'ccy'),
    profit: optionalAmount(row, 'pnl') ?? ZERO,
    at: time(row, 'ts'),
    forcedBy: row.type === '3' ? 'delivery' : 'liquidation',
  };
}
