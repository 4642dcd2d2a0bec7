import type { JSX } from 'preact';
import type { AlertView, ExecutionView } from '../../domain/audit.js';
import { counted } from '../../domain/figures.js';
import { fateText } from '../../domain/position-fate.js';
import { plainWords } from '../format/plain-words.js';
import { Badge } from '../parts/badge.js';
import { Empty } from '../parts/empty.js';
import { Moment } from '../parts/moment.js';
import { Owner } from '../parts/owner.js';
import { Profit } from '../parts/profit.js';
import { hrefOf, type Query } from '../state/route.js';
import { headlineOf } from './headline.js';
import { MeantFor } from './meant-for.js';
import { outcomeOf } from './outcome.js';
import { StatusBadge } from './status-badge.js';
import { twinWarnings } from './twin-warnings.js';

interface Props {
  alerts: readonly AlertView[];
  /** Goes along to each alert, for the way back. Of bots that share an alert, only its `bot` is shown. */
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
  const isAsked = (bot: string): boolean => !query.bot || bot === query.bot;
  return (
    <ul class="card flush alerts">
      {alerts.map((alert) => (
        <li key={alert.id}>
          <a href={hrefOf(`alerts/${alert.id}`, query)}>
            <div class="asked">
              <strong>{headlineOf(alert.body)}</strong> <Moment at={alert.receivedAt} />
            </div>
            {alert.refusal && (
              <div class="result">
                <MeantFor bots={alert.bots.filter(isAsked)} instrument={alert.instrument} />
                <StatusBadge status="refused" />
                <p>{plainWords(alert.refusal.message).text}</p>
              </div>
            )}
            {alert.executions
              .filter(({ bot }) => isAsked(bot))
              .map((execution) => (
                <Result alert={alert} execution={execution} />
              ))}
          </a>
        </li>
      ))}
    </ul>
  );
}

function Result({ alert, execution }: { alert: AlertView; execution: ExecutionView }): JSX.Element {
  const warnings = [...execution.warnings, ...twinWarnings(alert.events, execution.bot)];
  // Every alert of an account without market data has that one, and it would bury the others.
  const notable = warnings.filter(({ code, isProblem }) => !isProblem && code !== 'builtin_price');
  const hasProblem = warnings.some(({ isProblem }) => isProblem);
  return (
    <div class="result">
      <Owner {...execution} />
      <StatusBadge status={execution.status} />
      <p>{outcomeOf(alert, execution)}</p>
      {execution.positions.map(
        (fate) =>
          // A close by an alert has a row of its own in this list.
          fate.purpose === 'entry' &&
          fate.trade &&
          fate.trade.closedBy !== 'exit' && (
            <p class="later">
              {fateText(fate)}: <Profit amount={fate.trade.profit} currency={fate.trade.currency} />
            </p>
          ),
      )}
      {(hasProblem || notable.length > 0) && (
        <p>
          {hasProblem && <Badge tone="bad">Problem</Badge>}{' '}
          {notable.length > 0 && <Badge tone="warn">{counted(notable.length, 'warning')}</Badge>}
        </p>
      )}
    </div>
  );
}
