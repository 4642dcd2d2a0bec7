import type { Instrument, InstrumentName } from '../domain/instrument.js';

/** An instrument with what only an exchange needs to know of it. */
export interface Listing extends Instrument {
  /** What a spot pair can be paid in, where the list says. */
  quoteCurrencies?: readonly string[] | undefined;
  feeGroup?: string | undefined;
}

/** Such a contract is listed in USD, and settles in the kind of dollar that the account has chosen. */
export function isUsdContract({ kind, quoteCurrency }: InstrumentName): boolean {
  return kind === 'linear' && quoteCurrency === 'USD';
}
