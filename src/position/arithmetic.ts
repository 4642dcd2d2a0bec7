import { type Decimal, type DecimalText, decimal, stored, ZERO } from '../domain/decimal.js';
import { averagePrice, type InstrumentKind, type InstrumentName } from '../domain/instrument.js';
import type { Contract, OrderTotal } from '../domain/position-record.js';
import type { Side } from '../domain/signal.js';
import { type Measures, measuresOf } from '../domain/size-text.js';

/** All that the fold knows of an instrument. */
export interface Units extends Pick<InstrumentName, 'kind' | 'baseCurrency'> {
  /** Null where the exchange no longer lists it and it was never seen. */
  contract: Contract | null;
}

export interface Lot {
  size: Decimal;
  price: Decimal;
}

export const NO_TOTAL: OrderTotal = { size: '0', price: '1', fee: '0', reportedProfit: '0' };

/** An amount of money to show or store, without the noise that division leaves in its last digits. */
export function money(amount: Decimal | DecimalText): DecimalText {
  return stored(decimal(amount).toDecimalPlaces(20));
}

/** Profit before fees, in the settlement currency, of holding `size` from one price to another. */
export function gain(units: Units, side: Side, size: Decimal, from: Decimal, to: Decimal): Decimal | null {
  if (!units.contract) return null;
  const face = size.times(units.contract.value);
  const longGain = units.kind === 'inverse' ? face.div(from).minus(face.div(to)) : face.times(to.minus(from));
  return side === 'long' ? longGain : longGain.neg();
}

export function measured(
  { kind, contract }: Units,
  size: Decimal | DecimalText,
  price: Decimal | DecimalText | null,
): Measures {
  return measuresOf({ kind, contractValue: contract?.value ?? null }, size, price);
}

/** On spot the fee for a purchase is taken from the coins, and is then worth what they cost. */
export function splitFee(
  units: Units,
  fill: { fee: Decimal; feeCurrency: string | null; price: Decimal },
): { fee: Decimal; coinsPaid: Decimal } {
  const isInCoins = units.kind === 'spot' && fill.feeCurrency === units.baseCurrency;
  return isInCoins ? { fee: fill.fee.times(fill.price), coinsPaid: fill.fee } : { fee: fill.fee, coinsPaid: ZERO };
}

export function isDust(units: Units, size: Decimal): boolean {
  return size.isZero() || size.lt(units.contract?.dustSize ?? 0);
}

export function addTotals(kind: InstrumentKind, first: OrderTotal, second: OrderTotal): OrderTotal {
  if (first === NO_TOTAL) return totalOf(second);
  return {
    size: decimal(first.size).plus(second.size).toFixed(),
    price: averagePrice(kind, lotOf(first), lotOf(second)).toFixed(),
    fee: decimal(first.fee).plus(second.fee).toFixed(),
    reportedProfit: decimal(first.reportedProfit).plus(second.reportedProfit).toFixed(),
  };
}

/** What `whole` holds beyond `part`, at the price that follows from the two averages. Null if nothing. */
export function totalBeyond(kind: InstrumentKind, whole: OrderTotal, part: OrderTotal): OrderTotal | null {
  if (part === NO_TOTAL) return totalOf(whole);
  const size = decimal(whole.size).minus(part.size);
  if (size.lte(0)) return null;
  const exact = averagePrice(kind, lotOf(whole), { size: decimal(part.size).neg(), price: decimal(part.price) });
  return {
    size: size.toFixed(),
    // The exchange rounds its averages, which can throw the price of a tiny remainder far out.
    price: exact.isFinite() && exact.gt(0) ? exact.toSignificantDigits(30).toFixed() : whole.price,
    fee: decimal(whole.fee).minus(part.fee).toFixed(),
    reportedProfit: decimal(whole.reportedProfit).minus(part.reportedProfit).toFixed(),
  };
}

export function totalOf({ size, price, fee, reportedProfit }: OrderTotal): OrderTotal {
  return { size, price, fee, reportedProfit };
}

function lotOf({ size, price }: OrderTotal): Lot {
  return { size: decimal(size), price: decimal(price) };
}
