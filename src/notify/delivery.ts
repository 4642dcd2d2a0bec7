import { request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { Clock } from '../domain/clock.js';
import type { JsonObject } from '../domain/json.js';
import type { Service } from './services.js';
import { oneLine } from './wording.js';

const TIMEOUT_MS = 10_000;
const MAX_REPLY_LENGTH = 4096;
const MAX_DESCRIPTION_LENGTH = 200;
const LONGEST_WAIT_MS = 60 * 60_000;

export interface Delivery {
  /** Null once the service has taken the message. Never holds the URL. */
  failure: string | null;
  mayRetry: boolean;
  /** How long the service asks to be left alone. */
  waitMs: number;
}

interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

/** Sends once, follows no redirect, and never rejects. */
export async function deliver(service: Service, body: JsonObject, clock: Clock, stop?: AbortSignal): Promise<Delivery> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const cancelTimeout = clock.after(TIMEOUT_MS, abort);
  stop?.addEventListener('abort', abort);
  try {
    return judge(service, await post(service.url, JSON.stringify(body), controller.signal), clock.now());
  } catch (error) {
    // An error's message may name the host, and its code does not.
    const code = (error as NodeJS.ErrnoException).code ?? 'the connection failed';
    const cause = controller.signal.aborted ? 'timed out' : code;
    return { failure: `no answer (${cause}): check the network and its address`, mayRetry: true, waitMs: 0 };
  } finally {
    cancelTimeout();
    stop?.removeEventListener('abort', abort);
  }
}

/** Not fetch, which refuses some port numbers and a URL with a password. */
async function post(address: string, body: string, signal: AbortSignal): Promise<Reply> {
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
      if (text.length > MAX_REPLY_LENGTH) break;
    }
  } catch {
    // The status has already said whether the message was taken.
  }
  return { status: response.statusCode ?? 0, headers: response.headers, text };
}

function judge(service: Service, reply: Reply, now: number): Delivery {
  const { status } = reply;
  const said = parsed(reply.text);
  const waitMs = askedWaitMs(reply, said, now);
  if (status >= 200 && status < 300) return { failure: null, mayRetry: false, waitMs };
  const mayRetry = status === 429 || status === 408 || status >= 500;
  const description = typeof said.description === 'string' && said.description.length <= MAX_DESCRIPTION_LENGTH;
  const answer = `HTTP ${status}${description ? ` (${oneLine(String(said.description))})` : ''}`;
  const advice = status < 400 ? 'redirects are not followed, so write the final address' : `check its ${service.keys}`;
  return { failure: `${answer}: ${mayRetry ? 'the service is busy or down' : advice}`, mayRetry, waitMs };
}

/** Slack asks in a header, Discord in a header and the body, and Telegram in `parameters`. All count in seconds. */
function askedWaitMs({ status, headers }: Reply, said: JsonObject, now: number): number {
  const header = headers['retry-after'] ?? '';
  const seconds = [
    /[a-z]/i.test(header) ? (Date.parse(header) - now) / 1000 : header,
    headers['x-ratelimit-remaining'] === '0' && headers['x-ratelimit-reset-after'],
    status === 429 && said.retry_after,
    status === 429 && (said.parameters as JsonObject | undefined)?.retry_after,
  ].map((value) => (typeof value === 'string' || typeof value === 'number' ? Number(value) || 0 : 0));
  return Math.min(Math.ceil(Math.max(0, ...seconds) * 1000), LONGEST_WAIT_MS);
}

function parsed(text: string): JsonObject {
  try {
    return Object(JSON.parse(text)) as JsonObject;
  } catch {
    return {};
  }
}
