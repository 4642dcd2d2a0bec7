import type { Clock } from '../domain/clock.js';
import type { Bot } from '../domain/settings.js';
import type { AuditLog, Store } from '../domain/store.js';
import { createTradeViewer } from '../domain/trade-view.js';
import type { AdminRouter } from './admin-router.js';
import { alertLayout } from './alert-csv.js';
import { type FilterName, isStorable, PAGE_FILTERS } from './audit-query.js';
import { csvFile } from './csv.js';
import { sendCsv } from './csv-download.js';
import { eachPage } from './pages.js';
import { createPerformanceReader } from './performance-reader.js';
import { fillsCsv, tradesCsv } from './trade-csv.js';

const ALERT_FILTERS: readonly FilterName[] = [...PAGE_FILTERS, 'status', 'instrument'];
const TRADE_FILTERS: readonly FilterName[] = [...PAGE_FILTERS, 'mode'];
const TOTAL_FILTERS: readonly FilterName[] = ['bot', 'mode', 'since', 'until'];

/** The routes that read what has happened. */
export function addHistoryRoutes(
  { get, route }: AdminRouter,
  {
    audit,
    clock,
    bots,
  }: { audit: AuditLog & Pick<Store, 'onEvents' | 'holdings'>; clock: Clock; bots: readonly Bot[] },
): void {
  const readPerformance = createPerformanceReader(audit, clock, bots);
  get('/alerts', ALERT_FILTERS, async (query): Promise<object> => {
    const { items, next } = await audit.alerts(query);
    return { alerts: items, next, ...(await audit.unlistedAlerts(query)) };
  });
  route('/alerts.csv', [...ALERT_FILTERS, 'excel'], ({ excel, ...filters }, response): Promise<void> => {
    const pages = eachPage((span) => audit.alerts({ ...filters, ...span }, { withPositions: false }), filters);
    return sendCsv(response, 'alerts.csv', csvFile(alertLayout(filters.bot), pages, excel));
  });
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
  get('/trades', TRADE_FILTERS, async (query): Promise<object> => {
    const { items, next } = await audit.trades(query);
    return { trades: items.map(createTradeViewer((await audit.holdings()).positions)), next };
  });
  route(
    '/trades.csv',
    [...TRADE_FILTERS, 'excel'],
    (filters, response): Promise<void> => sendCsv(response, 'trades.csv', tradesCsv(audit, filters)),
  );
  route(
    '/fills.csv',
    [...TOTAL_FILTERS, 'excel'],
    (filters, response): Promise<void> => sendCsv(response, 'fills.csv', fillsCsv(audit, filters)),
  );
  get(
    '/performance',
    TOTAL_FILTERS,
    ({ bot, mode, since, until }): Promise<object> => readPerformance({ bot, mode, since, until }),
  );
}
