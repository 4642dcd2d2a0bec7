import type { NewEvent } from '../../domain/audit.js';
import type { Clock } from '../../domain/clock.js';
import type { RefusedAlert, Store } from '../../domain/store.js';
import { createAllowance } from './allowance.js';

const HOUR_MS = 60 * 60 * 1000;

/** Anyone can post to the webhook, so what comes without a bot's token gets far less of the disk. */
const LIMITS = {
  stranger: { burst: 100, refillMs: 24 * HOUR_MS, bodyLength: 1024 },
  known: { burst: 500, refillMs: HOUR_MS, bodyLength: 8192 },
} as const;

export interface RefusalLog {
  /** Says whether it was recorded. Never rejects: a refusal stands either way. */
  refusal(alert: RefusedAlert): Promise<boolean>;
  /** `reports` have a bound of their own, so a flood of resends does not crowd them out. */
  duplicate(firstAlertId: string, reports: readonly NewEvent[]): void;
}

/** Records what was not accepted, within a bound. What is over the bound is counted, and reported at most hourly. */
export function createRefusalLog(store: Store, clock: Clock): RefusalLog {
  const allowances = {
    stranger: createAllowance(clock, LIMITS.stranger.burst, LIMITS.stranger.refillMs),
    known: createAllowance(clock, LIMITS.known.burst, LIMITS.known.refillMs),
    duplicate: createAllowance(clock, LIMITS.known.burst, LIMITS.known.refillMs),
  };
  const mayReportDrops = createAllowance(clock, 1, HOUR_MS);
  let dropped = 0;

  function writeAll(events: readonly NewEvent[]): void {
    store
      .openJournal()
      .write({ events })
      .catch(() => {});
  }

  function write(event: Omit<NewEvent, 'at' | 'bot'>): void {
    writeAll([{ at: clock.now(), bot: null, ...event }]);
  }

  function isAllowed(kind: keyof typeof allowances): boolean {
    const allowed = allowances[kind]();
    if (!allowed) dropped += 1;
    if (dropped > 0 && mayReportDrops()) {
      const message = `Too many refused or repeated alerts to record each one: ${dropped} left out since the last such notice. Good alerts are not affected.`;
      write({ type: 'refusals_dropped', alertId: null, message, data: { count: dropped } });
      dropped = 0;
    }
    return allowed;
  }

  return {
    async refusal(alert: RefusedAlert): Promise<boolean> {
      const kind = alert.bots.length > 0 ? 'known' : 'stranger';
      if (!isAllowed(kind)) return false;
      const { bodyLength } = LIMITS[kind];
      // The cut must not split a surrogate pair.
      const body =
        alert.body.length > bodyLength
          ? `${alert.body.slice(0, bodyLength).replace(/[\ud800-\udbff]$/, '')}…`
          : alert.body;
      return store.refuse({ ...alert, body }).then(
        () => true,
        () => false,
      );
    },
    duplicate(firstAlertId: string, reports: readonly NewEvent[]): void {
      const message = 'The same alert came again, and was not traded again.';
      if (isAllowed('duplicate')) write({ type: 'alert_duplicate', alertId: firstAlertId, message, data: {} });
      if (reports.length > 0) writeAll(reports);
    },
  };
}
