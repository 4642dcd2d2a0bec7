import type { JSX } from 'preact';
import type { AlertView, ExecutionView } from '../../domain/audit.js';
import { isClosedByAlert } from '../../domain/position-fate.js';
import { plainWords } from '../format/plain-words.js';
import { Notice } from '../parts/notice.js';
import { Owner } from '../parts/owner.js';
import { Codes } from './codes.js';
import { FateNotice } from './fate-notice.js';
import { OrderRows } from './order-rows.js';
import { outcomeOf } from './outcome.js';
import { StatusBadge } from './status-badge.js';
import { TradeLink } from './trade-link.js';
import { twinWarnings } from './twin-warnings.js';

export function ExecutionCard({ alert, execution }: { alert: AlertView; execution: ExecutionView }): JSX.Element {
  const { bot, status, reason, orders, positions } = execution;
  const warnings = [...execution.warnings, ...twinWarnings(alert.events, bot)].sort(
    (first, second) => Number(second.isProblem ?? false) - Number(first.isProblem ?? false),
  );
  const closedHere = positions.find((fate) => isClosedByAlert(alert, execution, fate));
  return (
    <div class="card stack">
      <div class="heading">
        <Owner {...execution} /> <StatusBadge status={status} />
      </div>
      <p class="told">
        {outcomeOf(alert, execution)} {closedHere?.trade && <TradeLink id={closedHere.trade.id} />}
      </p>
      {positions.map((fate) => fate !== closedHere && <FateNotice fate={fate} />)}
      {warnings.map(({ message, isProblem }) => (
        <Notice tone={isProblem ? 'bad' : 'warn'} title={isProblem ? 'Problem' : 'Warning'}>
          <p>{plainWords(message).text}</p>
        </Notice>
      ))}
      <OrderRows execution={execution} />
      <Codes alertId={alert.id} reasons={reason ? [reason, ...warnings] : warnings} orders={orders} />
    </div>
  );
}
