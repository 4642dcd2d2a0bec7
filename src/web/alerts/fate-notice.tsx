import type { JSX } from 'preact';
import type { PositionFate } from '../../domain/audit.js';
import { fateText } from '../../domain/position-fate.js';
import { Moment } from '../parts/moment.js';
import { Profit } from '../parts/profit.js';
import { hrefOf } from '../state/route.js';
import { TradeLink } from './trade-link.js';

/** What became of the position after the alert had traded. */
export function FateNotice({ fate }: { fate: PositionFate }): JSX.Element {
  const { trade, state } = fate;
  if (!trade) {
    return (
      <p class="fate">
        {fateText(fate)}. {state === 'open' && <a href={hrefOf('overview')}>See it on the Overview</a>}
      </p>
    );
  }
  return (
    <div class="fate">
      <p>
        <strong>{fateText(fate)}</strong> on <Moment at={trade.closedAt} />.
      </p>
      <p>
        The whole trade came to <Profit amount={trade.profit} currency={trade.currency} />. <TradeLink id={trade.id} />
      </p>
    </div>
  );
}
