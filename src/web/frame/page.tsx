import type { JSX } from 'preact';
import { ActivityPage } from '../activity/activity-page.js';
import { AlertPage } from '../alerts/alert-page.js';
import { AlertsPage } from '../alerts/alerts-page.js';
import { LogPage } from '../alerts/log-page.js';
import { OverviewPage } from '../overview/overview-page.js';
import { Empty } from '../parts/empty.js';
import { PerformancePage } from '../performance/performance-page.js';
import { SetupPage } from '../setup/setup-page.js';
import { hrefOf, type Route } from '../state/route.js';
import type { ServiceStatus } from '../state/session.js';
import type { Polled } from '../state/use-polled.js';
import { TradePage } from '../trade/trade-page.js';

interface Props {
  route: Route;
  status: ServiceStatus;
  /** The read that `status` came from, which says how fresh it is. */
  statusRead: Polled<ServiceStatus>;
}

export function Page({ route: { page, id, query }, status, statusRead }: Props): JSX.Element {
  if (page === 'overview') return <OverviewPage status={status} statusRead={statusRead} />;
  if (page === 'activity') return <ActivityPage query={query} status={status} />;
  if (page === 'alerts') return id ? <AlertPage id={id} query={query} /> : <AlertsPage query={query} status={status} />;
  if (page === 'log') return <LogPage query={query} status={status} />;
  if (page === 'performance') return <PerformancePage query={query} />;
  if (page === 'trade' && id) return <TradePage id={id} status={status} />;
  if (page === 'setup') return <SetupPage status={status} />;
  return (
    <Empty title="There is no such page">
      Go to the <a href={hrefOf('overview')}>overview</a>.
    </Empty>
  );
}
