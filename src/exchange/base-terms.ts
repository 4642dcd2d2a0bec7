import { decimal } from '../domain/decimal.js';
import type { AccountTerms } from '../domain/exchange.js';
import type { InstrumentName } from '../domain/instrument.js';

const CONTRACT_FEES = { maker: decimal('0.0002'), taker: decimal('0.0005') };
const SPOT_FEES = { maker: decimal('0.0008'), taker: decimal('0.001') };

/** The fee rates of OKX's lowest tier, and the currency that the instrument's name implies. */
export function baseTerms({ kind, settleCurrency }: InstrumentName): AccountTerms {
  return { fees: kind === 'spot' ? SPOT_FEES : CONTRACT_FEES, currencies: [settleCurrency], hasOtherCollateral: false };
}
