import { type DecimalText, decimal } from '../../domain/decimal.js';
import { rounded } from '../../domain/figures.js';

/** `+1.25%` */
export function returnText(percent: DecimalText | null): string {
  if (percent === null) return 'No pot';
  const size = rounded(decimal(percent).abs(), 2);
  return size === '0' ? '0%' : `${percent.startsWith('-') ? '−' : '+'}${size}%`;
}
