import type { DecimalText } from '../../domain/decimal.js';
import { signedFigure } from '../../domain/figures.js';

export function signOf(amount: DecimalText): 'gain' | 'loss' | 'zero' {
  if (!/[1-9]/.test(amount)) return 'zero';
  return amount.startsWith('-') ? 'loss' : 'gain';
}

/** Without the currency's name, and with a minus that is as wide as the plus. */
export function signed(amount: DecimalText, currency: string): string {
  return signedFigure(amount, currency).replace('-', '−');
}
