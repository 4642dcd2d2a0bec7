import type { Clock } from '../../domain/clock.js';
import type { Json, JsonObject } from '../../domain/json.js';
import type { Redact } from '../../domain/redaction.js';
import type { TelegramChat } from '../../domain/settings.js';
import { deliver } from '../delivery.js';
import { newChatIdOf, objectIn, reasonOf } from '../reply-reading.js';

/** Many times what a poll's updates can come to, with every character of the longest messages escaped. */
const MAX_REPLY_LENGTH = 8_000_000;

export interface Success {
  ok: true;
  result: Json;
  /** Telegram's own time of the reply, in Unix milliseconds, if it gave one. */
  at: number | null;
}

export interface Failure {
  ok: false;
  /** `webhook` and `other_poller` are the two reasons for which Telegram keeps updates from a good token. */
  kind: 'passing' | 'refused' | 'webhook' | 'other_poller';
  /** Says what to change, and never holds the token. */
  message: string;
  /** How long Telegram asks to be left alone. */
  waitMs: number;
  /** The id that the group has now. */
  newChatId: string | null;
}

/** Calls a method of Telegram's Bot API once. It never rejects. */
export type Call = (
  method: string,
  parameters: JsonObject,
  options?: { stop?: AbortSignal; timeoutMs?: number },
) => Promise<Success | Failure>;

export const WEBHOOK_ADVICE =
  'the Telegram bot has a webhook, so its messages go to another service. Make a bot for the bridge alone with BotFather, or remove that webhook';
const OTHER_POLLER_ADVICE =
  'another program, such as a second bridge, reads the messages of the same Telegram bot. Stop it, or give each a bot of its own';

export function createClient({ apiUrl, botToken }: TelegramChat, clock: Clock, redact: Redact): Call {
  return async (method, parameters, options): Promise<Success | Failure> => {
    const keys = parameters.chat_id === undefined ? 'botToken' : 'botToken and chatId';
    const { failure, mayRetry, waitMs, reply } = await deliver(
      { url: `${apiUrl}/bot${botToken}/${method}`, keys },
      parameters,
      { clock, redact, maxReplyLength: MAX_REPLY_LENGTH, ...options },
    );
    const failed = (kind: Failure['kind'], message: string): Failure => ({
      ok: false,
      kind,
      message,
      waitMs,
      newChatId: reply && newChatIdOf(reply),
    });
    if (reply?.status === 409) {
      const isWebhook = /webhook/i.test(reasonOf(reply, redact));
      return isWebhook ? failed('webhook', WEBHOOK_ADVICE) : failed('other_poller', OTHER_POLLER_ADVICE);
    }
    if (failure !== null) return failed(mayRetry ? 'passing' : 'refused', failure);
    const { result } = objectIn(reply?.text ?? '');
    if (result === undefined)
      return failed('passing', "the reply was cut off, or was not Telegram's: check its apiUrl");
    return { ok: true, result, at: Date.parse(reply?.headers.date ?? '') || null };
  };
}

/** The fields of what should be an object. Anything else has none. */
export function fieldsOf(value: Json | undefined): JsonObject {
  return Object(value) as JsonObject;
}
