import type { JSX } from 'preact';
import type { AlertView, EventView, ExecutionView } from '../../domain/audit.js';
import { counted } from '../../domain/figures.js';
import { describeFill, sentence } from '../format/wording.js';
import { Badge } from '../parts/badge.js';
import { Empty } from '../parts/empty.js';
import { Moment } from '../parts/moment.js';
import { Owner } from '../parts/owner.js';
import { hrefOf, type Query } from '../state/route.js';
import { headlineOf } from './headline.js';
import { StatusBadge } from './status-badge.js';
import { STATUSES } from './statuses.js';
import { twinWarnings } from './twin-warnings.js';

interface Props {
  alerts: readonly AlertView[];
  /** Goes along to each alert, for the way back. */
  query: Query;
}

export function AlertList({ alerts, query }: Props): JSX.Element {
  if (alerts.length === 0) {
    return (
      <Empty title="No alerts yet">
        <a href={hrefOf('setup')}>Build a message</a> for TradingView, or fire a test alert with{' '}
        <code>signal-bridge send</code>.
      </Empty>
    );
  }
  return (
    <ul class="card flush alerts">
      {alerts.map(({ id, receivedAt, body, refusal, executions, events }) => (
        <li key={id}>
          <a href={hrefOf(`alerts/${id}`, query)}>
            <div class="asked">
              <strong>{headlineOf(body)}</strong> <Moment at={receivedAt} />
            </div>
            {refusal && (
              <div class="result">
                <p>{sentence(refusal.message)}</p>
                <StatusBadge status="refused" />
              </div>
            )}
            {executions.map((execution) => (
              <div class="result">
                <Owner {...execution} />
                <p>
                  {summaryOf(execution)} {hasProblem(execution, events) && <Badge tone="bad">Problem</Badge>}
                </p>
                <StatusBadge status={execution.status} />
              </div>
            ))}
          </a>
        </li>
      ))}
    </ul>
  );
}

function hasProblem({ bot, warnings }: ExecutionView, events: readonly EventView[]): boolean {
  return [...warnings, ...twinWarnings(events, bot)].some(({ isProblem }) => isProblem);
}

function summaryOf({ orders, reason, status, warnings }: ExecutionView): string {
  const traded = orders.filter(({ purpose }) => purpose === 'entry' || purpose === 'exit');
  const told = [...traded.map(describeFill), reason?.message].filter((text) => typeof text === 'string');
  // Every alert of an account without market data has that one, and it would bury the others.
  const notable = warnings.filter(({ code, isProblem }) => !isProblem && code !== 'builtin_price');
  const warned = notable.length > 0 ? [counted(notable.length, 'warning')] : [];
  return [...(told.length > 0 ? told : [STATUSES[status].meaning]), ...warned].map(sentence).join(' ');
}
