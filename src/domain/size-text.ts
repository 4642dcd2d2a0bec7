import { type Decimal, type DecimalText, decimal, stored } from './decimal.js';
import { coins, quantity, worth } from './figures.js';
import { type InstrumentName, instrumentName } from './instrument.js';

/** A size as traders think of it. Each is null where it takes a price or a contract's size that is not known. */
export interface Measures {
  coins: DecimalText | null;
  /** In the quote currency. */
  notional: DecimalText | null;
}

/** `contractValue` is as an `Instrument` has it. */
export function measuresOf(
  { kind, contractValue }: Pick<InstrumentName, 'kind'> & { contractValue: Decimal | DecimalText | null },
  size: Decimal | DecimalText,
  price: Decimal | DecimalText | null,
): Measures {
  const unit = kind === 'spot' ? '1' : contractValue;
  if (unit === null) return { coins: null, notional: null };
  const face = decimal(size).times(unit);
  const isPriced = price !== null && decimal(price).gt(0);
  return kind === 'inverse'
    ? { coins: isPriced ? stored(face.div(price)) : null, notional: face.toFixed() }
    : { coins: face.toFixed(), notional: isPriced ? stored(face.times(price)) : null };
}

/** `0.05 BTC (2,358 USDT, 5 contracts)`, or as much of that as is known. With no `size` the contracts are left out. */
export function sizeInWords(instrument: string, amount: Partial<Measures> & { size?: DecimalText }): string {
  const { kind, baseCurrency, quoteCurrency } = instrumentName(instrument);
  const inCoins = amount.coins ?? (kind === 'spot' ? amount.size : null);
  const [first = '', ...rest] = [
    inCoins && coins(inCoins, baseCurrency),
    amount.notional && worth(amount.notional, quoteCurrency),
    kind !== 'spot' && amount.size && quantity(amount.size, 'contracts'),
  ].filter((part) => typeof part === 'string');
  return rest.length > 0 ? `${first} (${rest.join(', ')})` : first;
}
