import type { Clock } from '../../domain/clock.js';
import type { Redact } from '../../domain/redaction.js';
import type { TelegramChat } from '../../domain/settings.js';
import { createClient, fieldsOf, WEBHOOK_ADVICE } from './client.js';

/** What keeps the bridge from reading commands, or null. It does not poll, which would take them from the service. */
export async function obstacleToCommands(telegram: TelegramChat, clock: Clock, redact: Redact): Promise<string | null> {
  const outcome = await createClient(telegram, clock, redact)('getWebhookInfo', {});
  if (!outcome.ok) return outcome.message;
  // The webhook's address is another service's secret.
  return fieldsOf(outcome.result).url ? WEBHOOK_ADVICE : null;
}
