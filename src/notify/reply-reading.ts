import type { IncomingHttpHeaders } from 'node:http';
import type { Json, JsonObject } from '../domain/json.js';
import type { Redact } from '../domain/redaction.js';
import { oneLine } from './wording.js';

const MAX_REASON_LENGTH = 200;
const LONGEST_WAIT_MS = 60 * 60_000;

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

/** Slack asks in a header, Discord in a header and the body, and Telegram in `parameters`. */
export function askedWaitMs({ status, headers, text }: Reply, now: number): number {
  const said = objectIn(text);
  const inBody = status === 429 ? (secondsOf(said.retry_after) ?? secondsOf(parametersOf(said).retry_after)) : null;
  const header = headers['retry-after'] ?? '';
  const inHeader = secondsOf(/[a-z]/i.test(header) ? (Date.parse(header) - now) / 1000 : header);
  const untilRefill = headers['x-ratelimit-remaining'] === '0' ? secondsOf(headers['x-ratelimit-reset-after']) : null;
  // The body comes first, since Discord's header has been seen in milliseconds (discord-api-docs#2360).
  const seconds = Math.max(inBody ?? inHeader ?? 0, untilRefill ?? 0);
  return Math.min(Math.ceil(seconds * 1000), LONGEST_WAIT_MS);
}

/** A Telegram group gets a new id when it becomes a supergroup, and the old one then takes no message. */
export function newChatIdOf({ text }: Reply): string | null {
  const id = parametersOf(objectIn(text)).migrate_to_chat_id;
  return (typeof id === 'number' || typeof id === 'string') && /^-?\d{1,16}$/.test(String(id)) ? String(id) : null;
}

/** The service's own words for an error, as one short line. Empty where it gave none, or a web page. */
export function reasonOf({ text }: Reply, redact: Redact): string {
  const said = objectIn(text);
  // Telegram's field, Discord's, and those of most other receivers. Slack answers in plain text.
  const named = [said.description, said.message, said.error, (said.error as JsonObject | undefined)?.message].find(
    (value): value is string => typeof value === 'string' && value !== '',
  );
  const reason = named ?? (/^\s*(?:<|\{\s*\}\s*$)/.test(text) ? '' : text);
  // Secrets go first, since one that has been cut is harder to find.
  return oneLine(redact(reason).trim(), MAX_REASON_LENGTH).trim();
}

function secondsOf(value: Json | undefined): number | null {
  const seconds = typeof value === 'number' || (typeof value === 'string' && value !== '') ? Number(value) : Number.NaN;
  return seconds >= 0 ? seconds : null;
}

function parametersOf(said: JsonObject): JsonObject {
  return Object(said.parameters) as JsonObject;
}

export function objectIn(text: string): JsonObject {
  try {
    return Object(JSON.parse(text)) as JsonObject;
  } catch {
    return {};
  }
}
