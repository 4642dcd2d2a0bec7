import { type Decimal, type DecimalText, ONE } from './decimal.js';
import type { MarginMode } from './settings.js';
import type { Side } from './signal.js';

export type InstrumentKind = 'spot' | 'linear' | 'inverse';
export type SizeUnit = 'contracts' | 'coins';

/** What an OKX instrument id says by itself, with no need to ask OKX. */
export interface InstrumentName {
  /** `BTC-USDT`, `BTC-USDT-SWAP` or `BTC-USD-270326`. */
  id: string;
  kind: InstrumentKind;
  term: 'spot' | 'perpetual' | 'dated';
  baseCurrency: string;
  quoteCurrency: string;
  /** The currency of margin and profit. On spot, the quote currency. */
  settleCurrency: string;
}

/** Sizes are in contracts, or in coins on spot. */
export interface Instrument extends InstrumentName {
  state: 'live' | 'suspended' | 'preopen';
  /** Coins in a linear contract, quote currency in an inverse one, 1 on spot. */
  contractValue: Decimal;
  lotSize: Decimal;
  minSize: Decimal;
  tickSize: Decimal;
  /** The largest market order: contracts, but on spot an amount of the quote currency. */
  marketCap: Decimal | null;
  /** A market order or stop of this size, in contracts or coins, has been refused as too large all the same. */
  refusedSize?: DecimalText;
  maxLeverage: Decimal;
  expiresAt: number | null;
}

export interface Quote {
  bid: Decimal;
  ask: Decimal;
  last: Decimal;
}

const INSTRUMENT_ID = /^([A-Z0-9]+)-([A-Z]+)(?:(_[A-Z_]+)?-(SWAP|\d{6}))?$/;

export function parseInstrumentId(id: string): InstrumentName | null {
  const [, baseCurrency, quoteCurrency, family, suffix] = INSTRUMENT_ID.exec(id) ?? [];
  if (!baseCurrency || !quoteCurrency) return null;
  const name = { id, baseCurrency, quoteCurrency, settleCurrency: quoteCurrency };
  if (!suffix) return { ...name, kind: 'spot', term: 'spot' };
  const term = suffix === 'SWAP' ? 'perpetual' : 'dated';
  // BTC-USD-SWAP settles in BTC, while BTC-USD_UM-SWAP is linear.
  if (quoteCurrency === 'USD' && !family) return { ...name, kind: 'inverse', term, settleCurrency: baseCurrency };
  return { ...name, kind: 'linear', term };
}

/** For an id that the settings or the alert reader have already checked. */
export function instrumentName(id: string): InstrumentName {
  const name = parseInstrumentId(id);
  if (!name) throw new Error(`${id} is not an instrument id`);
  return name;
}

/** The start of the day, in UTC, on which a dated future expires. */
export function expiryDayOf(id: string): number | null {
  const [, year, month, day] = /-(\d\d)(\d\d)(\d\d)$/.exec(id) ?? [];
  return day ? Date.parse(`20${year}-${month}-${day}`) || null : null;
}

/** Instruments with the same key share one leverage setting, as the dated futures of one underlying do in cross margin. */
export function leverageKey(id: string, marginMode: MarginMode): string {
  return `${marginMode === 'cross' ? id.replace(/-\d{6}$/, '-dated') : id} ${marginMode}`;
}

export function sizeUnitOf(instrument: InstrumentName): SizeUnit {
  return instrument.kind === 'spot' ? 'coins' : 'contracts';
}

/** All of an instrument that the worth of a size depends on. */
export type Denomination = Pick<Instrument, 'kind' | 'contractValue'>;

/** The worth of `size` in the settlement currency. */
export function settleValue(instrument: Denomination, size: Decimal, price: Decimal): Decimal {
  const face = size.times(instrument.contractValue);
  return instrument.kind === 'inverse' ? face.div(price) : face.times(price);
}

/** The worth of `size` in the quote currency. */
export function notional(instrument: Instrument, size: Decimal, price: Decimal): Decimal {
  return size.times(instrument.contractValue).times(instrument.kind === 'inverse' ? ONE : price);
}

/** Profit before fees, in the settlement currency, of holding `size` from one price to another. */
export function profitOf(instrument: Instrument, side: Side, size: Decimal, from: Decimal, to: Decimal): Decimal {
  const change = settleValue(instrument, size, to).minus(settleValue(instrument, size, from));
  return (side === 'long') === (instrument.kind === 'inverse') ? change.neg() : change;
}

/** The average price of two lots. Inverse contracts average the reciprocals. */
export function averagePrice(
  kind: InstrumentKind,
  first: { size: Decimal; price: Decimal },
  second: { size: Decimal; price: Decimal },
): Decimal {
  if (first.size.isZero()) return second.price;
  const size = first.size.plus(second.size);
  if (kind === 'inverse') return size.div(first.size.div(first.price).plus(second.size.div(second.price)));
  return first.size.times(first.price).plus(second.size.times(second.price)).div(size);
}
