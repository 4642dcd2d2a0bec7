import type { JSX } from 'preact';
import type { DecimalText } from '../../domain/decimal.js';
import { money } from '../../domain/figures.js';

/** An amount that is neither a profit nor a loss, set like those that are. */
export function Money({ amount, currency }: { amount: DecimalText; currency: string }): JSX.Element {
  return (
    <>
      {money(amount, currency).slice(0, -currency.length)}
      <span class="unit">{currency}</span>
    </>
  );
}
