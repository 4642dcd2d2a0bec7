import type { JSX } from 'preact';
import type { AlertView } from '../../domain/audit.js';
import { sentence } from '../format/wording.js';
import { BackLink } from '../parts/back-link.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { Moment } from '../parts/moment.js';
import { Section } from '../parts/section.js';
import { hrefOf, type Query } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { Codes } from './codes.js';
import { ExecutionCard } from './execution-card.js';
import { headlineOf } from './headline.js';
import { MeantFor } from './meant-for.js';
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
            <BackLink fallback={hrefOf('alerts', query)} />
            <h1>{headlineOf(alert.body)}</h1>
            <p class="note">
              Received <Moment at={alert.receivedAt} />
            </p>
          </div>
          <Section title="Outcome">
            {alert.refusal && (
              <div class="card stack">
                <div class="heading">
                  <MeantFor {...alert} /> <StatusBadge status="refused" />
                </div>
                <p class="told">{sentence(alert.refusal.message)}</p>
                <p class="note">
                  {STATUSES.refused.meaning} Try a corrected message on the <a href={hrefOf('setup')}>Set-up page</a>{' '}
                  before it fires again.
                </p>
                <Codes alertId={alert.id} reasons={[alert.refusal]} orders={[]} />
              </div>
            )}
            {alert.executions.map((execution) => (
              <ExecutionCard alert={alert} execution={execution} />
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
