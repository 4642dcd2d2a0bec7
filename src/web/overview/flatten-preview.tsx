import type { JSX } from 'preact';
import type { PositionView, RestingOrderView } from '../../domain/bridge.js';
import { quantity } from '../../domain/figures.js';
import { describeIntent } from '../format/wording.js';
import { Loaded } from '../parts/loaded.js';
import { Owner } from '../parts/owner.js';
import { Profit } from '../parts/profit.js';
import { usePolled } from '../state/use-polled.js';

/** Reads afresh rather than trust the page behind the dialog. */
export function FlattenPreview({ bots }: { bots: readonly string[] }): JSX.Element {
  const positions = usePolled<{ positions: PositionView[] }>('positions');
  const orders = usePolled<{ orders: RestingOrderView[] }>('orders');
  const isChosen = ({ bot }: { bot: string }): boolean => bots.includes(bot);
  return (
    <ul class="card flush rows">
      <Loaded polled={positions} what="the positions">
        {(value) =>
          value.positions.some(isChosen) ? (
            value.positions.filter(isChosen).map((position) => (
              <li>
                <Owner {...position} />
                <p>
                  Close {position.side} {quantity(position.size, position.sizeUnit)}
                  {position.stops.length > 0 && ' and remove its stops'}
                </p>
                {position.openProfit !== null && (
                  <p class="note">
                    Now <Profit amount={position.openProfit} currency={position.currency} /> before fees
                  </p>
                )}
              </li>
            ))
          ) : (
            <li class="quiet">No position to close.</li>
          )
        }
      </Loaded>
      <Loaded polled={orders} what="the orders">
        {(value) =>
          value.orders.some(isChosen) ? (
            value.orders.filter(isChosen).map((order) => (
              <li>
                <Owner {...order} />
                <p>Cancel the order to {describeIntent(order)}</p>
              </li>
            ))
          ) : (
            <li class="quiet">No resting order to cancel.</li>
          )
        }
      </Loaded>
    </ul>
  );
}
