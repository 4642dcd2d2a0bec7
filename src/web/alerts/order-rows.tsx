import type { JSX } from 'preact';
import type { ExecutionOrder, ExecutionView } from '../../domain/audit.js';
import { price, quantity } from '../../domain/figures.js';
import type { OrderState } from '../../domain/order.js';
import { PURPOSES } from '../../domain/order-words.js';
import { stopEndText } from '../../domain/position-fate.js';
import { capitalised } from '../../domain/trade-words.js';
import { signOf } from '../format/amount.js';
import { describeFee } from '../format/wording.js';

const STATES: Record<OrderState, string> = {
  sending: 'Being sent',
  unknown: 'No answer yet',
  attached: 'Starts when the entry fills',
  live: 'Resting',
  partially_filled: 'Partly filled',
  triggered: 'Fired, and its fill is awaited',
  filled: 'Filled',
  canceled: 'Canceled',
  rejected: 'Rejected',
  absent: 'Never placed',
  abandoned: 'Abandoned',
};

function isStop({ purpose }: ExecutionOrder): boolean {
  return purpose !== 'entry' && purpose !== 'exit';
}

function titleOf(order: ExecutionOrder): string {
  const [name, at] = [PURPOSES[order.purpose], order.price && price(order.price)];
  if (!isStop(order))
    return `${name}: ${order.side} at ${order.type === 'limit' && at ? `a limit of ${at}` : 'market'}`;
  return at ? `${name} ${order.purpose === 'trailing_stop' ? 'from' : 'at'} ${at}` : name;
}

function stateOf(order: ExecutionOrder, execution: ExecutionView): string {
  const { state, filledSize, averagePrice, cancellation } = order;
  const stopEnd = stopEndText(order, execution);
  if (stopEnd) return capitalised(stopEnd);
  const why = cancellation ? `: ${cancellation.message}` : '';
  if (signOf(filledSize) === 'zero' || !averagePrice) return `${STATES[state]}${why}`;
  const verb = isStop(order) ? 'Fired, and filled' : 'Filled';
  if (state === 'filled') return `${verb} at ${price(averagePrice)}`;
  const part = `${verb} ${quantity(filledSize, order.sizeUnit)} at ${price(averagePrice)}`;
  return state === 'canceled' ? `${part}, and the rest was canceled${why}` : `${part} so far`;
}

export function OrderRows({ execution }: { execution: ExecutionView }): JSX.Element | null {
  if (execution.orders.length === 0) return null;
  return (
    <ul class="order-rows" aria-label="Orders">
      {execution.orders.map((order) => {
        const fee = describeFee(order);
        return (
          <li>
            {titleOf(order)}
            <p class="note">
              {stateOf(order, execution)} · <span class="whole">{quantity(order.size, order.sizeUnit)}</span>
              {fee && (
                <>
                  {' · '}
                  <span class="whole">Fee {fee}</span>
                </>
              )}
            </p>
          </li>
        );
      })}
    </ul>
  );
}
