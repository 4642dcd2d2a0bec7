import type { Clock } from '../../domain/clock.js';
import type { Log } from '../../domain/log.js';
import type { Redact } from '../../domain/redaction.js';
import type { Store } from '../../domain/store.js';
import { messageOf } from '../../domain/user-error.js';
import { oneLine } from '../wording.js';
import type { Message, Press } from './updates.js';

/** Telegram keeps an update for a day, and the host's clock may have been out by hours. */
const RECALL_MS = 2 * 24 * 60 * 60_000;
const RECALL_PAGES = 10;
const EVENTS_PER_PAGE = 500;
const MAX_REMEMBERED = 10_000;
const MAX_TEXT_LENGTH = 200;

/** The commands in the audit log, which also says whether an update has been seen by an earlier process. */
export interface CommandLog {
  /** Reads the newest events, up to a bound. Rejects if the database fails. */
  recall(): Promise<void>;
  /** True the first time only. */
  isNew(update: Message | Press): boolean;
  /** Whether a message sent this long ago is older than all that was recalled, and so may have been carried out. */
  isBeyondRecall(ageMs: number): boolean;
  /** `what` follows the sender, as in `sent /status`. A failing database does not hold a command up, so it never rejects. */
  record(update: Message | Press, what: string, bot?: string | null): Promise<void>;
}

export function senderOf({ userId }: Message | Press): string {
  return `Telegram user ${userId}`;
}

export function createCommandLog(dependencies: {
  store: Pick<Store, 'events' | 'openJournal'>;
  clock: Clock;
  log: Log;
  redact: Redact;
}): CommandLog {
  const { store, clock, log, redact } = dependencies;
  const seen = new Set<string>();
  /** The time of the oldest event that was recalled, on the clock that cannot be set back. */
  let recalledFromMs = Number.NEGATIVE_INFINITY;

  function remember(key: string): void {
    seen.add(key);
    for (const oldest of seen) {
      if (seen.size <= MAX_REMEMBERED) break;
      seen.delete(oldest);
    }
  }

  return {
    async recall(): Promise<void> {
      const since = clock.now() - RECALL_MS;
      let cursor: string | undefined;
      for (let page = 0; page < RECALL_PAGES; page++) {
        const { items, next } = await store.events({ since, limit: EVENTS_PER_PAGE, cursor });
        for (const { type, data } of items) if (type === 'command_received') remember(String(data.update));
        const reachMs = next === null ? Number.POSITIVE_INFINITY : clock.now() - Date.parse(items.at(-1)?.at ?? '');
        recalledFromMs = clock.elapsedMs() - Math.max(0, reachMs);
        if (next === null) return;
        cursor = next;
      }
    },
    isNew({ key }: Message | Press): boolean {
      if (seen.has(key)) return false;
      remember(key);
      return true;
    },
    isBeyondRecall: (ageMs: number): boolean => clock.elapsedMs() - ageMs < recalledFromMs,
    async record(update: Message | Press, what: string, bot: string | null = null): Promise<void> {
      const by = senderOf(update);
      const message = `${by} ${oneLine(redact(what), MAX_TEXT_LENGTH)}.`;
      const data = { by, update: update.key };
      await store
        .openJournal()
        .write({ events: [{ at: clock.now(), type: 'command_received', alertId: null, bot, message, data }] })
        .catch((error: unknown): void => log.warn(`${message} That is not in the audit log: ${messageOf(error)}`));
    },
  };
}
