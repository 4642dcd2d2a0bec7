import type { Redact } from '../../domain/redaction.js';
import { messageOf } from '../../domain/user-error.js';
import { type CcxtClient, type ClientSettings, openCcxtClient, type Params } from './ccxt-client.js';
import type { Endpoint } from './endpoints.js';
import { ProxyFailure, proxyAddressOf } from './proxy.js';
import { quoted, type Reply, readReply } from './reply.js';

/** These come from finding the host or connecting to it, before any byte of a request is written. */
const NEVER_CONNECTED = new Set(['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT']);

export interface Timing {
  /** For the whole exchange, to the last byte of the reply. */
  timeoutMs: number;
  /** On OKX's clock. */
  expTime?: number;
}

/** Requests to one site under one key, or none. It knows nothing of rate limits. */
export interface Connection {
  /** Loads ccxt, which the first request otherwise does. */
  open(): Promise<CcxtClient>;
  /** Sends at most once, and never rejects. */
  send(endpoint: Endpoint, params: Params, timing: Timing): Promise<Reply>;
  close(): Promise<void>;
}

export function createConnection(dependencies: ClientSettings & { redact: Redact }): Connection {
  const { site, clock, redact } = dependencies;
  let opening: Promise<CcxtClient> | null = null;
  let client: CcxtClient | null = null;
  let isClosed = false;

  async function open(): Promise<CcxtClient> {
    opening ??= openCcxtClient(dependencies);
    client = await opening;
    return client;
  }

  function unreachable(kind: 'unsent' | 'lost', cause: string): Reply {
    const what = `no answer from OKX at ${new URL(site.restUrl).host}`;
    const advice = site.proxy
      ? `${what} through ${proxyAddressOf(site.proxy).name}: check the proxy, and the account's proxy, region or restUrl`
      : `${what}: check the network, and the account's region or restUrl`;
    return { kind, reason: { code: 'okx_unreachable', message: `${advice} (${quoted(cause, redact)})` } };
  }

  function replyTo(error: NodeJS.ErrnoException): Reply {
    if (error instanceof ProxyFailure) {
      return { kind: 'unsent', reason: { code: 'okx_unreachable', message: quoted(error.message, redact) } };
    }
    const code = String(error.code ?? '');
    return unreachable(NEVER_CONNECTED.has(code) ? 'unsent' : 'lost', messageOf(error) || code);
  }

  async function send(endpoint: Endpoint, params: Params, { timeoutMs, expTime }: Timing): Promise<Reply> {
    const sender = isClosed ? null : (client ?? (await open()));
    if (!sender || isClosed) return unreachable('unsent', 'the bridge is stopping');
    const controller = new AbortController();
    const sent = sender.send(endpoint, params, { signal: controller.signal, expTime });
    return new Promise((resolve) => {
      // An abort alone would not do: it does not end a wait for a connection, or for a compressed body.
      const cancelTimeout = clock.after(timeoutMs, () => {
        resolve(unreachable('lost', `timed out after ${Math.round(timeoutMs)} ms`));
        controller.abort();
      });
      sent.then(
        (reply) => {
          cancelTimeout();
          resolve(readReply(reply, redact));
        },
        (error: NodeJS.ErrnoException) => {
          cancelTimeout();
          resolve(replyTo(error));
        },
      );
    });
  }

  return {
    open,
    send,
    async close(): Promise<void> {
      if (isClosed) return;
      isClosed = true;
      await (await opening)?.close();
    },
  };
}
