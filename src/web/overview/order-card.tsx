import type { JSX } from 'preact';
import type { RestingOrderView } from '../../domain/bridge.js';
import { price, quantity } from '../../domain/figures.js';
import { PURPOSES } from '../../domain/order-words.js';
import { capitalised } from '../../domain/trade-words.js';
import { signOf } from '../format/amount.js';
import { dayAndMinute } from '../format/day.js';
import { Figure } from '../parts/figure.js';
import { Owner } from '../parts/owner.js';
import { hrefOf } from '../state/route.js';
import type { OnCommand } from './command.js';
import { CommandButton } from './controls.js';
import { inCoins, inContracts, inMoney } from './sizes.js';

export function OrderCard({ order, onCommand }: { order: RestingOrderView; onCommand: OnCommand }): JSX.Element {
  const { bot, instrument, clientOrderId, purpose, side, filledSize, stopLossPrice, takeProfitPrice, alertId } = order;
  const filled = signOf(filledSize) !== 'zero' && `${quantity(filledSize, order.sizeUnit)} filled`;
  return (
    <article class="card holding" aria-label={`${PURPOSES[purpose]} on ${instrument} of ${bot}`}>
      <header>
        <div>
          <h3>
            {capitalised(side)} {inCoins(order)} {order.price !== null && `at ${price(order.price)}`}
          </h3>
          <Owner {...order} />
        </div>
        <CommandButton command={{ action: 'cancel', bot, clientOrderId }} onCommand={onCommand} />
      </header>
      <dl class="facts">
        <Figure label="Amount">{inMoney(order) ?? inCoins(order)}</Figure>
        {purpose === 'entry' && (
          <>
            <Figure label="Stop-loss">
              {stopLossPrice === null ? <span class="lacking">None</span> : price(stopLossPrice)}
            </Figure>
            <Figure label="Take-profit">{takeProfitPrice === null ? 'None' : price(takeProfitPrice)}</Figure>
          </>
        )}
      </dl>
      <p class="note">
        {[PURPOSES[purpose], inContracts(order), filled].filter(Boolean).map((fact) => `${fact} · `)}
        Placed {dayAndMinute(order.placedAt)}
        {alertId && (
          <>
            {' · '}
            <a class="tap" href={hrefOf(`alerts/${alertId}`)}>
              Alert
            </a>
          </>
        )}
      </p>
    </article>
  );
}
