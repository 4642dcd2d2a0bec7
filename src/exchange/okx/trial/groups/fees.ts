import type { Decimal } from '../../../../domain/decimal.js';
import { isAbout } from '../trial.js';
import { confirmed, harmful, harmless, type Verdict } from '../verdict.js';

const percent = (rate: Decimal): string => `${rate.times(100).toSignificantDigits(3).toFixed()}%`;

/** `fee` and `worth` are in one currency. */
export function judgeFee(fee: Decimal, worth: Decimal, expectedRate: Decimal): Verdict {
  const expected = worth.times(expectedRate);
  if (isAbout(fee, expected)) return confirmed(`${percent(expectedRate)} on a market order`);
  const seen = `OKX charged ${percent(fee.div(worth))}, where the bridge expects ${percent(expectedRate)}`;
  return fee.lt(expected)
    ? harmless(seen, 'profits go by the fees that were charged')
    : harmful(seen, 'An entry with all of the balance may be refused: size entries a little under 100%');
}
