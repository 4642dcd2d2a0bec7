import { type Decimal, type DecimalText, percentOf, roundDown } from '../../../domain/decimal.js';
import type { Instrument, Quote } from '../../../domain/instrument.js';

/** No order or stop of the trial is larger than this many times its instrument's minimum. */
export const MOST_MINIMUMS = 10;

/** An instrument that the trial may trade. */
export interface Subject {
  instrument: Instrument;
  /** What pays for it. */
  currency: string;
  /** The price when it was chosen, and when that was on OKX's clock. */
  firstQuote: Quote;
  chosenAt: number;
  /** On spot, the coins that the account had then: less than can be sold. */
  coinsBefore: Decimal;
}

export function minimums({ instrument }: Subject, count: number): Decimal {
  return instrument.minSize.times(count);
}

/** `percent` above `price`, or below it if negative, on the tick. */
export function priceAway({ instrument }: Subject, price: Decimal, percent: number): DecimalText {
  return roundDown(price.plus(percentOf(price, String(percent))), instrument.tickSize).toFixed();
}

export function sizeWords({ instrument }: Subject, size: Decimal): string {
  const { kind, contractValue, baseCurrency, quoteCurrency } = instrument;
  const amount = `${size.times(contractValue).toFixed()} ${kind === 'inverse' ? quoteCurrency : baseCurrency}`;
  return kind === 'spot' ? amount : `${amount} (${size.toFixed()} contracts)`;
}
