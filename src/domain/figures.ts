import { Decimal, type DecimalText, decimal } from './decimal.js';

// Amounts as people read them, in the console, notifications and commands alike. Programs get the exact ones.

type Amount = Decimal | DecimalText;

const COUNTED_IN_CENTS = /^(?:USD.?|EUR|TRY|BRL|AUD|SGD|AED)$/;
const COIN_PLACES = 8;
/** Enough for the tick of any price, and too few for the tail of an average. */
const PRICE_DIGITS = 8;

function grouped(plain: string): string {
  return plain.replace(/\d+/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, ','));
}

/** With no currency. An amount that is not zero is never rounded to nothing. */
export function moneyFigure(amount: Amount, currency: string): string {
  const value = decimal(amount);
  const isInCents = COUNTED_IN_CENTS.test(currency);
  const rounded = value.toDecimalPlaces(isInCents ? 2 : COIN_PLACES, Decimal.ROUND_HALF_UP);
  if (rounded.isZero() && !value.isZero()) return value.toSignificantDigits(2).toFixed();
  return grouped(`${value.lt(0) ? '-' : ''}${isInCents ? rounded.abs().toFixed(2) : rounded.abs().toFixed()}`);
}

/** `1,204.50 USDT` */
export function money(amount: Amount, currency: string): string {
  return `${moneyFigure(amount, currency)} ${currency}`;
}

/** `+12.40`, for a column whose currency is named elsewhere. */
export function signedFigure(amount: Amount, currency: string): string {
  return `${decimal(amount).gt(0) ? '+' : ''}${moneyFigure(amount, currency)}`;
}

/** `+12.40 USDT`, for a profit or a loss. */
export function signedMoney(amount: Amount, currency: string): string {
  return `${signedFigure(amount, currency)} ${currency}`;
}

/** `2,358 USDT`: what a position is worth, where the cents would only get in the way. */
export function worth(amount: Amount, currency: string): string {
  const isLarge = COUNTED_IN_CENTS.test(currency) && decimal(amount).abs().gte(100);
  return isLarge ? `${rounded(amount, 0)} ${currency}` : money(amount, currency);
}

/** `47,158.2` */
export function price(amount: Amount): string {
  return grouped(decimal(amount).toSignificantDigits(PRICE_DIGITS).toFixed());
}

/** To at most that many places. */
export function rounded(amount: Amount, places: number): string {
  return grouped(decimal(amount).toDecimalPlaces(places, Decimal.ROUND_HALF_UP).toFixed());
}

/** `0.05 BTC`. The coins of an inverse contract are a quotient, which is cut short. */
export function coins(amount: Amount, currency: string): string {
  const value = decimal(amount);
  const short = value.abs().lt(1) ? value.toSignificantDigits(6) : value.toDecimalPlaces(6);
  return `${grouped(short.toFixed())} ${currency}`;
}

/** `1 contract`, `0.5 contracts`, with every digit. `units` is a plural in -s. */
export function quantity(size: Amount, units: string): string {
  const value = decimal(size);
  return `${grouped(value.toFixed())} ${value.eq(1) ? units.replace(/s$/, '') : units}`;
}

/** `1 order`, `2 orders`. `noun` is a singular. */
export function counted(count: number, noun: string): string {
  return quantity(String(count), `${noun}s`);
}
