import { createHmac } from 'node:crypto';
import type { okx } from 'ccxt';
import type { Clock } from '../../domain/clock.js';
import type { JsonObject } from '../../domain/json.js';
import type { Credentials } from '../../domain/settings.js';
import { openSocket, SOCKET_OPTIONS, type Socket, type SocketEvents } from './ccxt-socket.js';
import type { Endpoint } from './endpoints.js';
import type { Site } from './site.js';

export type Params = JsonObject | readonly JsonObject[];

export interface SendOptions {
  /** Ends the request, body included, and frees its socket. */
  signal: AbortSignal;
  expTime: number | undefined;
}

export interface HttpReply {
  status: number;
  body: string;
}

export interface CcxtClient {
  /** Sends once. Resolves for any complete reply, whatever its status, and rejects without one. */
  send(endpoint: Endpoint, params: Params, options: SendOptions): Promise<HttpReply>;
  /** The caller closes it. */
  openSocket(url: string, events: SocketEvents): Socket;
  close(): Promise<void>;
}

export interface ClientSettings {
  site: Site;
  credentials: Credentials | null;
  /** OKX's time, which signatures carry. */
  now(): number;
  clock: Clock;
}

/**
 * `import 'ccxt'` loads a hundred exchanges: a second of start-up and 70 MB more. The package does not export the
 * one class by itself, so this relies on its layout, and its version is pinned.
 */
async function loadOkxClass(): Promise<typeof okx> {
  const module: { default: typeof okx } = await import(new URL('./src/pro/okx.js', import.meta.resolve('ccxt')).href);
  return module.default;
}

export async function openCcxtClient({ site, credentials, now, clock }: ClientSettings): Promise<CcxtClient> {
  const Okx = await loadOkxClass();
  const commonHeaders = { 'User-Agent': 'okx-signal-bridge', ...(site.isDemo && { 'x-simulated-trading': '1' }) };
  // A raw method takes nothing but its parameters, so the options of a request travel beside them.
  const optionsByParams = new WeakMap<object, SendOptions>();
  let stopConnecting = (): void => {};

  class Client extends Okx implements CcxtClient {
    send(endpoint: Endpoint, params: Params, options: SendOptions): Promise<HttpReply> {
      // ccxt writes its broker id into the object that it is given, though not into the body.
      const copy = Array.isArray(params) ? [...params] : { ...params };
      optionsByParams.set(copy, options);
      return this[endpoint](copy) as Promise<HttpReply>;
    }

    openSocket(url: string, events: SocketEvents): Socket {
      return openSocket(this, url, events);
    }

    override nonce(): number {
      return now();
    }

    /**
     * ccxt signs and carries the request. Its layer in between is left out: that one's timeout ends at the headers,
     * and its error classes hide the status and OKX's code, which alone tell a rejection from an unknown outcome.
     */
    override async fetch2(path: string, api?: string[], method?: string, params: object = {}): Promise<HttpReply> {
      const options = optionsByParams.get(params);
      if (!options) throw new Error(`ccxt asked for ${path} by itself, outside the rate limits`);
      const { url, body, headers: signed } = this.sign(path, api, method, params);
      const headers = { ...commonHeaders, ...signed };
      if (options.expTime !== undefined) headers.expTime = String(Math.floor(options.expTime));
      // The dispatcher keeps connections alive, follows no redirect and reads no proxy variable.
      const dispatcher = this.fetchDispatcher;
      const response = await this.undiciRequest(url, { method, headers, body, signal: options.signal, dispatcher });
      return { status: response.status, body: await response.text() };
    }

    override async close(): Promise<void> {
      stopConnecting();
      await Promise.all([super.close(), this.fetchDispatcher.destroy()]);
    }
  }

  // Sandbox mode would put okx.com back from `urls.test`, so it stays off and both sets are ours.
  const urls = { rest: site.restUrl, ws: site.wsUrl };
  const client = new Client({
    ...(credentials && { apiKey: credentials.apiKey, secret: credentials.secret, password: credentials.passphrase }),
    urls: { api: urls, test: urls },
    enableRateLimit: false,
    options: { maxRetriesOnFailure: 0, adjustForTimeDifference: false, sandboxMode: false, ws: SOCKET_OPTIONS },
  });
  // OKX signs with SHA-256 in base64 only, and ccxt's HMAC is plain JavaScript.
  const hmac = (message: Uint8Array, secret: Uint8Array): string =>
    createHmac('sha256', secret).update(message).digest('base64');
  Object.assign(client, { hmac });
  await client.loadFetchImplementation();
  // ccxt opens no `ws://` address without this agent. It is Node's plain one, and no proxy.
  await client.loadHttpProxyAgent();
  if (site.proxy) {
    const { routeThroughProxy } = await import('./ccxt-proxy.js');
    stopConnecting = await routeThroughProxy(client, site.proxy, clock);
  }
  return client;
}
