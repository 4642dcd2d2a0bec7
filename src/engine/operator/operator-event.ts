import type { NewEvent } from '../../domain/audit.js';
import type { Clock } from '../../domain/clock.js';
import type { JsonObject } from '../../domain/json.js';

export interface OperatorAction {
  type: NewEvent['type'];
  bot: string;
  /** Who asked, where that is known. */
  by: string | undefined;
  /** The rest of a sentence that begins with who asked. */
  did: string;
  alertId?: string | null;
  data?: JsonObject;
}

export function operatorEvent(clock: Clock, { type, bot, by, did, alertId = null, data }: OperatorAction): NewEvent {
  const message = `${by ?? 'The operator'} ${did}.`;
  return { at: clock.now(), type, alertId, bot, message, data: { ...data, ...(by !== undefined && { by }) } };
}
