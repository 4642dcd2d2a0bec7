import type { JSX } from 'preact';
import type { AlertView, UnlistedAlerts } from '../../domain/audit.js';
import type { Status } from '../../domain/bridge.js';
import { Empty } from '../parts/empty.js';
import { ExportButton } from '../parts/export-button.js';
import { Loaded } from '../parts/loaded.js';
import { Pager } from '../parts/pager.js';
import { withQuery } from '../state/api.js';
import { go, hrefOf, type Query, trailOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { AlertFilters } from './alert-filters.js';
import { AlertList } from './alert-list.js';
import { UnlistedNote } from './unlisted-note.js';

const PAGE_SIZE = '25';

export function AlertsPage({ query, status }: { query: Query; status: Status }): JSX.Element {
  const filters = {
    bot: query.bot,
    status: query.status,
    instrument: query.instrument,
    since: query.since,
    until: query.until,
  };
  const cursor = trailOf(query).at(-1);
  const polled = usePolled<{ alerts: AlertView[]; next: string | null } & UnlistedAlerts>(
    withQuery('alerts', { ...filters, limit: PAGE_SIZE, cursor }),
  );
  const isNarrowed = [...Object.values(filters), cursor].some(Boolean);
  return (
    <>
      <div class="heading">
        <h1>Alerts</h1>
        <ExportButton path="alerts.csv" name="alerts" filters={filters} />
      </div>
      <section aria-label="Alerts">
        <AlertFilters filters={filters} bots={status.bots} onChange={(next) => go('alerts', next)} />
        <Loaded polled={polled} what="the alerts">
          {({ alerts, next, ...unlisted }) => (
            <>
              <UnlistedNote {...unlisted} filters={filters} />
              {alerts.length === 0 && isNarrowed ? (
                <Empty title="No alert matches">
                  Choose a longer period, or <a href={hrefOf('alerts')}>clear the filters</a>.
                </Empty>
              ) : (
                <AlertList alerts={alerts} query={query} />
              )}
              <Pager path="alerts" query={query} next={next} />
            </>
          )}
        </Loaded>
      </section>
      <p class="note">
        Stop-outs are under <a href={hrefOf('activity')}>Activity</a>. Funding and every other step are in{' '}
        <a href={hrefOf('log')}>the log</a>.
      </p>
    </>
  );
}
