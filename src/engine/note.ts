import type { EventType } from '../domain/audit.js';
import type { Clock } from '../domain/clock.js';
import type { JsonObject } from '../domain/json.js';
import type { RecordKey } from '../domain/position-record.js';
import type { Saver } from './account/change-set.js';

/** Writes an event about one bot and instrument to the audit log. */
export type Note = (type: EventType, alertId: string | null, message: string, data?: JsonObject) => void;

export function createNote(saver: Saver, clock: Clock, { account, mode, bot, instrument }: RecordKey): Note {
  return (type, alertId, message, data = {}): void =>
    saver.save('events', {
      at: clock.now(),
      type,
      alertId,
      bot,
      message,
      data: { account, mode, instrument, ...data },
    });
}
