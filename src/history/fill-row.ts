import { type DecimalText, decimal } from '../domain/decimal.js';
import type { AdjustmentFact, Booking } from '../domain/fact.js';
import type { EarlierFill, FillRow, OwnedFact } from '../domain/fill-history.js';
import { instrumentName } from '../domain/instrument.js';
import { closingSide, type OrderSide, openingSide } from '../domain/order.js';
import { measuresOf } from '../domain/size-text.js';
import type { TradedFact } from '../position/sequence.js';

/** A fee in coins is booked at its worth, to sixteen digits, and the way back leaves noise in the last of them. */
const FEE_DIGITS = 12;

/** What a position record says now, which stands in where a fill was stored without its own. */
export interface PresentTerms {
  contractValue: DecimalText | null;
  currency: string;
}

export function rowOfFact({ fact, booking, ...key }: OwnedFact, present: PresentTerms): FillRow {
  const { size, price, profit, currency = present.currency, contractValue = present.contractValue } = booking;
  const common = { ...key, at: Math.floor(fact.at), profit, currency };
  const fill = { ...common, kind: 'fill', coins: coinsOf(key.instrument, contractValue, size, price), price } as const;
  if (fact.kind === 'fill' || fact.kind === 'order_total') {
    const feeCurrency = fact.feeCurrency ?? currency;
    return { ...fill, side: fact.side, fee: feeAsPaid(key.instrument, fact, booking), feeCurrency };
  }
  if (fact.kind === 'adjustment') {
    return { ...fill, side: booking.side ?? likelySide(fact, booking), fee: null, feeCurrency: null };
  }
  const fee = fact.kind === 'penalty' ? { fee: booking.fee, feeCurrency: currency } : { fee: null, feeCurrency: null };
  return { ...common, kind: 'funding', side: null, coins: null, price: null, ...fee };
}

export function rowOfEarlierFill({ size, contractValue, ...fill }: EarlierFill, present: PresentTerms): FillRow {
  const { instrument, price } = fill;
  const coins = coinsOf(instrument, contractValue ?? present.contractValue, size, price);
  return { ...fill, kind: 'fill', coins, currency: instrumentName(instrument).settleCurrency };
}

function coinsOf(
  instrument: string,
  contractValue: DecimalText | null,
  size: DecimalText,
  price: DecimalText | null,
): DecimalText | null {
  return measuresOf({ kind: instrumentName(instrument).kind, contractValue }, size, price).coins;
}

/** On spot the fee for a purchase is paid in the coins bought. */
function feeAsPaid(instrument: string, fact: TradedFact, { size, price, fee }: Booking): DecimalText {
  const { kind, baseCurrency } = instrumentName(instrument);
  if (kind !== 'spot' || fact.feeCurrency !== baseCurrency || price === null) return fee;
  return decimal(size).eq(fact.size) ? fact.fee : decimal(fee).div(price).toSignificantDigits(FEE_DIGITS).toFixed();
}

/** Growth books no profit, and leaves more than it added. */
function likelySide({ side, size }: AdjustmentFact, booking: Booking): OrderSide {
  return decimal(booking.profit).isZero() && decimal(size).gt(booking.size) ? openingSide(side) : closingSide(side);
}
