import type { JSX } from 'preact';
import type { EventView, ExecutionView } from '../../domain/audit.js';
import type { OrderState } from '../../domain/order.js';
import { describeFee, describeFill, describeIntent, PURPOSES } from '../format/wording.js';
import { Owner } from '../parts/owner.js';
import { Reasons } from '../parts/reasons.js';
import { StatusBadge } from './status-badge.js';
import { STATUSES } from './statuses.js';
import { twinWarnings } from './twin-warnings.js';

const STATES: Record<OrderState, string> = {
  sending: 'Being sent',
  unknown: 'No answer yet',
  attached: 'Starts when the entry fills',
  live: 'Resting',
  partially_filled: 'Partly filled',
  triggered: 'Triggered',
  filled: 'Filled',
  canceled: 'Canceled',
  rejected: 'Rejected',
  absent: 'Never placed',
  abandoned: 'Abandoned',
};

interface Props {
  execution: ExecutionView;
  /** Those of its alert. */
  events: readonly EventView[];
}

export function ExecutionCard({ execution, events }: Props): JSX.Element {
  const { bot, status, reason, warnings, orders } = execution;
  return (
    <div class="card stack">
      <div class="heading">
        <Owner {...execution} /> <StatusBadge status={status} />
      </div>
      <p>{STATUSES[status].meaning}</p>
      <Reasons reason={reason} warnings={[...warnings, ...twinWarnings(events, bot)]} />
      {orders.map((order) => {
        const fee = describeFee(order);
        const id = order.exchangeOrderId ?? order.clientOrderId;
        const facts = [STATES[order.state], describeFill(order), fee && `Fee ${fee}`, `Order ${id}`];
        return (
          <div class="order">
            <strong>{PURPOSES[order.purpose]}:</strong> {describeIntent(order)}
            <p class="note">{facts.filter(Boolean).join(' · ')}</p>
          </div>
        );
      })}
    </div>
  );
}
