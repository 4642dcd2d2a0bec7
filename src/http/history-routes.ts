import type { Clock } from '../domain/clock.js';
import { tradeView } from '../domain/performance-tally.js';
import type { Bot } from '../domain/settings.js';
import type { AuditLog, Store } from '../domain/store.js';
import type { AdminRouter } from './admin-router.js';
import { sendAlertCsv } from './alert-download.js';
import { type FilterName, isStorable, PAGE_FILTERS } from './audit-query.js';
import { createPerformanceReader } from './performance-reader.js';

const ALERT_FILTERS: readonly FilterName[] = [...PAGE_FILTERS, 'status', 'instrument'];

/** The routes that read what has happened. */
export function addHistoryRoutes(
  { get, route }: AdminRouter,
  { audit, clock, bots }: { audit: AuditLog & Pick<Store, 'onEvents'>; clock: Clock; bots: readonly Bot[] },
): void {
  const readPerformance = createPerformanceReader(audit, clock, bots);
  get('/alerts', ALERT_FILTERS, async (query): Promise<object> => {
    const { items, next } = await audit.alerts(query);
    return { alerts: items, next, ...(await audit.unlistedAlerts(query)) };
  });
  route('/alerts.csv', ALERT_FILTERS, (filters, response): Promise<void> => sendAlertCsv(response, audit, filters));
  get('/alerts/:id', [], async (_query, request): Promise<object | null> => {
    const id = String(request.params.id);
    return isStorable(id) ? audit.alert(id) : null;
  });
  get('/events', PAGE_FILTERS, async (query): Promise<object> => {
    const { items, next } = await audit.events(query);
    return { events: items, next };
  });
  get('/activity', PAGE_FILTERS, async (query): Promise<object> => {
    const { items, next } = await audit.activity(query);
    return { activity: items, next };
  });
  get('/trades', [...PAGE_FILTERS, 'mode'], async (query): Promise<object> => {
    const { items, next } = await audit.trades(query);
    return { trades: items.map(tradeView), next };
  });
  get(
    '/performance',
    ['bot', 'mode', 'since', 'until'],
    ({ bot, mode, since, until }): Promise<object> => readPerformance({ bot, mode, since, until }),
  );
}
