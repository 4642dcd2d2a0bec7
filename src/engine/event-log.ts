import { EVENT_LEVELS, type EventView } from '../domain/audit.js';
import type { Log } from '../domain/log.js';
import { happenedAt, lateTimeText } from '../domain/trade-events.js';

const UNTROUBLING: readonly unknown[] = ['filled', 'skipped', 'canceled'];

/** The log is a summary of the audit log, so the two cannot disagree. */
export function logEvent(log: Log, event: EventView): void {
  const { type, bot, alertId, data } = event;
  const late = lateTimeText(happenedAt(event), Date.parse(event.at));
  const message = late ? `${event.message} That was ${late}.` : event.message;
  const isTroubling = type === 'execution_ended' ? !UNTROUBLING.includes(data.status) : data.cause === 'liquidation';
  const level = isTroubling ? 'warn' : EVENT_LEVELS[type];
  log[level](message, { event: type, bot: bot ?? undefined, alertId: alertId ?? undefined });
}
