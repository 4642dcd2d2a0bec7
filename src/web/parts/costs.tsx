import type { JSX } from 'preact';
import type { DecimalText } from '../../domain/decimal.js';
import { Figure } from './figure.js';
import { Money } from './money.js';

interface Props {
  fees: DecimalText;
  /** Positive where it was paid. */
  funding: DecimalText | null;
  currency: string;
}

/** Two entries of a `dl`. */
export function Costs({ fees, funding, currency }: Props): JSX.Element {
  return (
    <>
      <Figure label="Fees paid">
        <Money amount={fees} currency={currency} />
      </Figure>
      <Figure label={funding?.startsWith('-') ? 'Funding received' : 'Funding paid'}>
        {funding === null ? 'Not known' : <Money amount={funding.replace('-', '')} currency={currency} />}
      </Figure>
    </>
  );
}
