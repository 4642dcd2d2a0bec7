import { setTimeout as sleep } from 'node:timers/promises';
import type { AlertView, EventType } from '../domain/audit.js';
import { isWithin } from '../domain/period.js';
import type { AuditLog } from '../domain/store.js';
import type { Filters } from '../http/audit-query.js';
import { eachPage } from '../http/pages.js';

const PAGE_SIZE = 100;
const POLL_INTERVAL_MS = 250;

/** The events after which an alert reads differently in a listing. */
const NEWS: readonly EventType[] = [
  'alert_refused',
  'execution_waiting',
  'execution_resting',
  'execution_ended',
  'order_unknown',
  'abandoned',
];

/** Every alert that matches, newest first, a page at a time. */
export function alertPages(audit: AuditLog, filters: Filters, withPositions = true): AsyncGenerator<AlertView[]> {
  return eachPage((span) => audit.alerts({ ...filters, ...span }, { withPositions }), filters);
}

/** The latest `filters.limit` alerts, oldest first, and then each alert again whenever there is news of it. Never ends. */
export async function* followAlerts(open: () => Promise<AuditLog>, filters: Filters): AsyncGenerator<AlertView[]> {
  let audit = await open();
  try {
    let sequence = (await audit.events({ limit: 1 })).items[0]?.sequence ?? 0;
    const latest: AlertView[] = [];
    for await (const page of alertPages(audit, filters)) latest.push(...page);
    yield latest.reverse();

    for (;;) {
      const events = await audit.eventsAfter(sequence, PAGE_SIZE);
      sequence = events.at(-1)?.sequence ?? sequence;
      const alerts: AlertView[] = [];
      for (const event of events) {
        const alert = event.alertId && NEWS.includes(event.type) ? await audit.alert(event.alertId) : null;
        // An alert is read as it is now, so only its latest news shows it, or it would be shown twice.
        const latestNews = alert?.events.findLast(({ type }): boolean => NEWS.includes(type));
        if (alert && latestNews?.sequence === event.sequence && (await matches(alert, filters, audit)))
          alerts.push(alert);
      }
      yield alerts;
      if (events.length < PAGE_SIZE) await sleep(POLL_INTERVAL_MS);
      if (sequence === 0) {
        // A database that did not exist when it was opened reads as empty for good.
        const reopened = await open();
        await audit.close();
        audit = reopened;
      }
    }
  } finally {
    await audit.close();
  }
}

/** Asks the store, so that following and listing cannot differ on what a filter means. */
async function matches(alert: AlertView, filters: Filters, audit: AuditLog): Promise<boolean> {
  const { bot, status, instrument } = filters;
  const receivedAt = Date.parse(alert.receivedAt);
  if (!isWithin(filters, receivedAt)) return false;
  // An alert's place in the list is that of its first event, and a page starts just below its cursor.
  const cursor = String((alert.events[0]?.sequence ?? 0) + 1);
  const { items } = await audit.alerts({ bot, status, instrument, since: receivedAt, cursor, limit: 1 });
  return items[0]?.id === alert.id;
}
