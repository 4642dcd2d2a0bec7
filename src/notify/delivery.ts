import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { Clock } from '../domain/clock.js';
import type { JsonObject } from '../domain/json.js';
import { REDACTED, type Redact } from '../domain/redaction.js';
import { askedWaitMs, newChatIdOf, type Reply, reasonOf } from './reply-reading.js';
import type { Move, Service } from './services.js';

const TIMEOUT_MS = 10_000;
const MAX_REPLY_LENGTH = 4096;

export interface Delivery {
  /** Null once the service has taken the message. Never holds the URL. */
  failure: string | null;
  mayRetry: boolean;
  /** How long the service asks to be left alone. */
  waitMs: number;
  /** Where the service says that the chat is now. */
  move: Move | null;
  /** Null where none came. Its text has not been cleared of secrets. */
  reply: Reply | null;
}

type Address = Pick<Service, 'url' | 'keys' | 'moveTo'>;

export interface DeliveryOptions {
  clock: Clock;
  redact: Redact;
  stop?: AbortSignal;
  timeoutMs?: number;
  maxReplyLength?: number;
}

/** Sends once, follows no redirect, and never rejects. */
export async function deliver(
  service: Address,
  body: JsonObject,
  { clock, redact, stop, timeoutMs = TIMEOUT_MS, maxReplyLength = MAX_REPLY_LENGTH }: DeliveryOptions,
): Promise<Delivery> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const cancelTimeout = clock.after(timeoutMs, abort);
  if (stop?.aborted) abort();
  stop?.addEventListener('abort', abort);
  try {
    const reply = await post(service.url, JSON.stringify(body), controller.signal, maxReplyLength);
    return judge(service, reply, clock.now(), redact);
  } catch (error) {
    // An error's message may name the host, and its code does not.
    const code = (error as NodeJS.ErrnoException).code ?? 'the connection failed';
    const cause = controller.signal.aborted ? 'timed out' : code;
    const failure = `no answer (${cause}): check the network and its address`;
    return { failure, mayRetry: true, waitMs: 0, move: null, reply: null };
  } finally {
    cancelTimeout();
    stop?.removeEventListener('abort', abort);
  }
}

/** Not fetch, which refuses some port numbers and a URL with a password. */
async function post(address: string, body: string, signal: AbortSignal, maxLength: number): Promise<Reply> {
  const url = new URL(address);
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
  const headers = { 'content-type': 'application/json', 'user-agent': 'signal-bridge' };
  const response = await new Promise<IncomingMessage>((resolve, reject): void => {
    request(url, { method: 'POST', headers, signal, agent: false }, resolve).on('error', reject).end(body);
  });
  let text = '';
  try {
    for await (const chunk of response.setEncoding('utf8')) {
      text += chunk;
      if (text.length > maxLength) break;
    }
  } catch {
    // The status has already said whether the message was taken.
  }
  return { status: response.statusCode ?? 0, headers: response.headers, text };
}

function judge(service: Address, reply: Reply, now: number, redact: Redact): Delivery {
  const { status } = reply;
  const waitMs = askedWaitMs(reply, now);
  if (status >= 200 && status < 300) return { failure: null, mayRetry: false, waitMs, move: null, reply };
  const newChatId = newChatIdOf(reply);
  const move = (newChatId !== null && service.moveTo?.(newChatId)) || null;
  const mayRetry = status === 429 || status === 408 || status >= 500;
  // A redirect's body is the address that it leads to, which is as secret as this one.
  const reason = status < 400 ? '' : reasonOf(reply, (text) => withoutPath(redact(text), service.url));
  const advice = status < 400 ? 'redirects are not followed, so write the final address' : `check its ${service.keys}`;
  const failure = `HTTP ${status}${reason && ` (${reason})`}: ${mayRetry ? 'the service is busy or down' : advice}`;
  return { failure, mayRetry, waitMs, move, reply };
}

/** Servers quote the path that they did not find, and a short key in it is not known as a secret by itself. */
function withoutPath(text: string, address: string): string {
  const { pathname, search } = new URL(address);
  return [pathname, search].reduce((rest, part) => (part.length > 1 ? rest.replaceAll(part, REDACTED) : rest), text);
}
