import { type IncomingMessage, request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import type { Reason } from '../domain/reason.js';
import type { ServerSettings, Settings } from '../domain/settings.js';
import { messageOf, UserError } from '../domain/user-error.js';
import { localOrigin } from '../http/addresses.js';
import type { Context } from './context.js';

/** Well past the slowest route: flatten answers within eight seconds. */
const TIMEOUT_MS = 20_000;

export class ServiceDown extends UserError {}

export type Answer<T> = { value: T } | { error: Reason };

/** Talks to the running service. Throws `ServiceDown` where nothing is listening. */
export interface ServiceClient {
  /** A GET, or with a body a POST, under /api/v1. An error answer is thrown. */
  ask<T>(path: string, body?: object): Promise<T>;
  /** A POST under /api/v1 whose error answers are the caller's to explain. */
  submit<T>(path: string, body: Uint8Array): Promise<Answer<T>>;
  /** Posts to the webhook's port. */
  deliver(server: ServerSettings, path: string, alert: string): Promise<Answer<{ id: string; status: string }>>;
}

export function createServiceClient(context: Context, access: Settings['admin']): ServiceClient {
  async function call<T>(url: URL, headers: Record<string, string>, body?: Uint8Array): Promise<Answer<T>> {
    if (url.port === '0')
      throw new ServiceDown(`a port in ${context.settingsPath} is 0, so the bridge cannot be found: write a fixed one`);
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const request = url.protocol === 'https:' ? secureRequest : plainRequest;
    // The certificate names the public host, while this call stays on the machine, where plain HTTP would do.
    const options = { method: body ? 'POST' : 'GET', headers, signal, agent: false, rejectUnauthorized: false };
    let reply: { status: number; body: string };
    try {
      // Not fetch, which refuses some port numbers and may follow a proxy setting.
      const response = await new Promise<IncomingMessage>((resolve, reject): void => {
        request(url, options, resolve)
          .on('error', reject)
          .end(body ?? Buffer.alloc(0));
      });
      reply = { status: response.statusCode ?? 0, body: await text(response) };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED') {
        throw new ServiceDown(`the bridge is not running at ${url.origin}: start it with ${context.spell('serve')}`);
      }
      if ((error as NodeJS.ErrnoException).code === 'EPROTO') {
        throw new UserError(`what answers at ${url.origin} does not speak TLS: restart the bridge to apply server.tls`);
      }
      const cause = signal.aborted ? `it took over ${TIMEOUT_MS / 1000} s` : messageOf(error);
      const doubt = body ? `. The request may still have arrived: see ${context.spell('status')}` : '';
      throw new UserError(`no answer from the bridge at ${url.origin}: ${cause}${doubt}`);
    }
    const answer = readAnswer<T>(reply.status, reply.body);
    if (answer) return answer;
    throw new UserError(`what answers at ${url.origin} is not the bridge: check the ports in ${context.settingsPath}`);
  }

  async function admin<T>(path: string, body?: Uint8Array): Promise<Answer<T>> {
    const url = new URL(`/api/v1${path}`, localOrigin(access));
    const answer = await call<T>(url, { authorization: `Bearer ${access.token}` }, body);
    if ('error' in answer && answer.error.code === 'unauthorized') {
      throw new UserError(
        `the bridge at ${url.origin} has another admin.token than ${context.settingsPath}: ` +
          'pass the --config that it was started with, or restart it',
      );
    }
    return answer;
  }

  return {
    async ask<T>(path: string, body?: object): Promise<T> {
      const answer = await admin<T>(path, body && Buffer.from(JSON.stringify(body)));
      if ('error' in answer) throw new UserError(answer.error.message);
      return answer.value;
    },
    submit: admin,
    deliver: (server: ServerSettings, path: string, alert: string): Promise<Answer<{ id: string; status: string }>> =>
      call(new URL(path, localOrigin(server)), {}, Buffer.from(alert)),
  };
}

function readAnswer<T>(status: number, body: string): Answer<T> | null {
  try {
    const value = JSON.parse(body) as T & { error?: Reason };
    if (status < 300) return { value };
    return typeof value.error?.message === 'string' ? { error: value.error } : null;
  } catch {
    return null;
  }
}
