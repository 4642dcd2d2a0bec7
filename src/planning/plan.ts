import { Decimal, decimal, roundDown, roundUp } from '../domain/decimal.js';
import type { EndStatus } from '../domain/execution.js';
import { quantity, rounded } from '../domain/figures.js';
import type { Instrument } from '../domain/instrument.js';
import type { OrderSide, Purpose, StopPurpose, Trigger } from '../domain/order.js';
import type { Reason } from '../domain/reason.js';
import type { OrderType } from '../domain/signal.js';
import { measuresOf, sizeInWords } from '../domain/size-text.js';

const SIZE_DIGITS = 10;

export interface OrderIntent {
  purpose: Purpose;
  side: OrderSide;
  type: OrderType;
  size: Decimal;
  /** The limit price, or the price that a market order was valued at. */
  price: Decimal | null;
  reduceOnly: boolean;
}

export interface StopIntent {
  purpose: StopPurpose;
  side: OrderSide;
  size: Decimal;
  trigger: Trigger;
}

export interface Trading {
  kind: 'trade';
  /** Its size is all that is left to trade, which may take several orders. */
  order: OrderIntent;
  /** The arithmetic, a sentence a step. */
  workings: string[];
}

export interface Ending {
  kind: 'end';
  status: Exclude<EndStatus, 'filled' | 'partial'>;
  reason: Reason;
}

export type Plan = Trading | Ending;

export function ending(status: Ending['status'], code: string, message: string): Ending {
  return { kind: 'end', status, reason: { code, message } };
}

export function rejection({ code, message }: Reason): Ending {
  return ending('rejected', code, message);
}

/** In the exchange's own unit, for the arithmetic. Rounded down, so that what falls short never reads as enough. */
export function sizeText(instrument: Instrument, size: Decimal): string {
  const short = size.toSignificantDigits(SIZE_DIGITS, Decimal.ROUND_DOWN);
  return instrument.kind === 'spot' ? `${rounded(short, 20)} ${instrument.baseCurrency}` : quantity(short, 'contracts');
}

/** For a reason, which leads with coins and money. */
export function amountText(instrument: Instrument, size: Decimal, price: Decimal | null): string {
  const short = size.toSignificantDigits(SIZE_DIGITS, Decimal.ROUND_DOWN).toFixed();
  return sizeInWords(instrument.id, { size: short, ...measuresOf(instrument, size, price) });
}

export function belowMinimum(instrument: Instrument, size: Decimal, price: Decimal): Ending {
  const asked = amountText(instrument, size.toSignificantDigits(4, Decimal.ROUND_DOWN), price);
  const message = `the size comes to ${asked} and OKX's minimum is ${amountText(instrument, instrument.minSize, price)}: raise the amount`;
  return ending('denied', 'below_minimum', message);
}

/** How much of `size` one market order can carry. It never leaves a remainder below the minimum. */
export function marketSlice(instrument: Instrument, size: Decimal, price: Decimal): Decimal {
  const { marketCap, refusedSize, lotSize, minSize } = instrument;
  if (!marketCap && !refusedSize) return size;
  // The spot cap is money, so leave room for the price to move.
  const listed = marketCap && (instrument.kind === 'spot' ? marketCap.times('0.95').div(price) : marketCap);
  // A refusal that the listed cap explains says nothing more.
  const isUnexplained = refusedSize && !listed?.lt(refusedSize);
  const cap = isUnexplained
    ? Decimal.max(minSize, roundUp(decimal(refusedSize).div(2), lotSize))
    : roundDown(listed ?? size, lotSize);
  if (size.lte(cap) || cap.lt(minSize)) return size;
  if (size.minus(cap).gte(minSize)) return cap;
  return size.gte(minSize.times(2)) ? size.minus(minSize) : size;
}
