import type { EventView } from '../domain/audit.js';
import type { Clock } from '../domain/clock.js';
import type { Log } from '../domain/log.js';
import type { Redact } from '../domain/redaction.js';
import type { Settings } from '../domain/settings.js';
import { noticeOfEvent } from './event-notices.js';
import { createFillGathering } from './fill-gathering.js';
import { createFolding } from './folding.js';
import { watchLog } from './log-notices.js';
import type { Notice } from './notice.js';
import { createOutbox } from './outbox.js';
import { serviceOf } from './services.js';
import { createTurns, type Turns } from './turns.js';
import { oneLine } from './wording.js';

export interface Notifier {
  /** For `Store.onEvents`. It only queues. */
  hear(events: readonly EventView[]): void;
  /** The log for the other parts to write to, so that the user hears of errors that leave no event. */
  log: Log;
  /** For whatever else writes to the chat of `notifications[index]`. */
  turnsOf(index: number): Turns;
  /** Resolves within a second. */
  close(): Promise<void>;
}

export function createNotifier(dependencies: {
  settings: Pick<Settings, 'bots' | 'notifications'>;
  clock: Clock;
  log: Log;
  redact: Redact;
}): Notifier {
  const { settings, clock, log, redact } = dependencies;
  const turnsByChat = new Map<string, Turns>();
  const targets = settings.notifications.map((notification, index) => {
    const service = serviceOf(notification, index);
    const chat = notification.type === 'telegram' ? `${service.url} ${notification.chatId}` : service.name;
    const turns = turnsByChat.get(chat) ?? createTurns(clock, service.spacingMs);
    turnsByChat.set(chat, turns);
    return { topics: notification.events, turns, outbox: createOutbox({ service, turns, clock, log, redact }) };
  });
  const folding = createFolding(clock, pass);
  const gathering = createFillGathering(clock, (event): void => tell(noticeOfEvent(event, settings.bots)));
  let isClosed = false;

  function pass(notice: Notice): void {
    const takers = targets.filter(({ topics }) => notice.topics.some((topic) => topics.includes(topic)));
    if (takers.length === 0) return;
    // Secrets go first, since one that has been cut or escaped is harder to find.
    const clean = (text: string): string => oneLine(redact(text));
    const { message, instrument } = notice;
    const warnings = notice.warnings.map((warning) => ({ ...warning, message: clean(warning.message) }));
    const safe = { ...notice, message: clean(message), instrument: instrument && clean(instrument), warnings };
    for (const { outbox } of takers) outbox.add(safe);
  }

  function tell(notice: Notice | null): void {
    if (notice && !isClosed) folding.add(notice);
  }

  return {
    hear(events: readonly EventView[]): void {
      if (isClosed) return;
      for (const event of events) gathering.add(event);
    },
    log: watchLog(log, settings.bots, (): number => clock.now(), tell),
    turnsOf(index: number): Turns {
      const target = targets[index];
      if (!target) throw new Error(`there is no notifications[${index}]`);
      return target.turns;
    },
    async close(): Promise<void> {
      gathering.close();
      isClosed = true;
      folding.close();
      await Promise.all(targets.map(({ outbox }) => outbox.close()));
    },
  };
}
