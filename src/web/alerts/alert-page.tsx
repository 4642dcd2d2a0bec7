import type { JSX } from 'preact';
import type { AlertView } from '../../domain/audit.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { Moment } from '../parts/moment.js';
import { Reasons } from '../parts/reasons.js';
import { Section } from '../parts/section.js';
import { hrefOf, type Query } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { ExecutionCard } from './execution-card.js';
import { headlineOf } from './headline.js';
import { MessageText } from './message-text.js';
import { StatusBadge } from './status-badge.js';
import { STATUSES } from './statuses.js';
import { Timeline } from './timeline.js';

export function AlertPage({ id, query }: { id: string; query: Query }): JSX.Element {
  const polled = usePolled<AlertView>(`alerts/${encodeURIComponent(id)}`);
  if (polled.failure?.code === 'not_found') {
    return (
      <Empty title="No alert has this id">
        Check the link, or look for it among <a href={hrefOf('alerts')}>all alerts</a>.
      </Empty>
    );
  }
  return (
    <Loaded polled={polled} what="the alert">
      {(alert) => (
        <>
          <div>
            <a class="back" href={hrefOf('alerts', query)}>
              ← Back to alerts
            </a>
            <h1>{headlineOf(alert.body)}</h1>
            <p class="note">
              Received <Moment at={alert.receivedAt} /> · <code>{alert.id}</code>
            </p>
          </div>
          <Section title="Outcome">
            {alert.refusal && (
              <div class="card stack">
                <div class="heading">
                  <strong>{STATUSES.refused.meaning}</strong> <StatusBadge status="refused" />
                </div>
                <Reasons reason={alert.refusal} warnings={[]} />
                <p class="note">
                  Try a corrected message on the <a href={hrefOf('setup')}>Set-up page</a> before it fires again.
                </p>
              </div>
            )}
            {alert.executions.map((execution) => (
              <ExecutionCard execution={execution} events={alert.events} />
            ))}
          </Section>
          <div class="story">
            <Section title="Timeline">
              <Timeline alert={alert} />
            </Section>
            <Section title="The message">
              <MessageText body={alert.body} />
              <p class="note">As it came, with its secrets removed.</p>
            </Section>
          </div>
        </>
      )}
    </Loaded>
  );
}
