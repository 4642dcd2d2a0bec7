import { once } from 'node:events';
import { type IncomingMessage, request, STATUS_CODES } from 'node:http';
import { connect, isIP, isIPv6, type Socket } from 'node:net';
import { unescape as percentDecoded } from 'node:querystring';
import { connect as connectTls } from 'node:tls';
import type { Clock } from '../../domain/clock.js';
import { messageOf } from '../../domain/user-error.js';
import { type ProxyAddress, ProxyFailure, proxyAddressOf } from './proxy.js';

/** Less than a request's own limit, so that a silent proxy is named as the cause and the request known as unsent. */
const PROXY_TIMEOUT_MS = 4000;
/** With OKX's TLS handshake. A direct connection has as long. */
const TUNNEL_TIMEOUT_MS = 10_000;
const KEEP_ALIVE_MS = 60_000;
const MAX_SOCKS_FIELD_BYTES = 255;

export interface Target {
  host: string;
  port: number;
  isSecure: boolean;
}

export interface Tunnels {
  /** A connection to `target` through the proxy, which looks its name up. Rejects only with `ProxyFailure`. */
  open(target: Target): Promise<Socket>;
  /** Gives up those that are still being opened. */
  close(): void;
}

/** An answer of the proxy's that says no. The message follows the proxy's name. */
class Refusal extends Error {}

type Ask = (socket: Socket, target: Target) => Promise<void>;

/**
 * REST and streams share this one way through. Proxy agents each serve only one of the two, and their errors do not
 * say whether a request had left, which decides whether an order may be sent again.
 */
export async function createTunnels(proxyUrl: string, clock: Clock): Promise<Tunnels> {
  const proxy = proxyAddressOf(proxyUrl);
  const { username, password } = new URL(proxyUrl);
  const login = username || password ? { user: percentDecoded(username), password: percentDecoded(password) } : null;
  const ask = proxy.kind === 'socks5' ? await socksAsker(proxy, login) : httpAsker(login);
  const opening = new Set<(cause: string) => void>();

  async function open(target: Target): Promise<Socket> {
    const startedMs = clock.elapsedMs();
    const { host, port } = proxy;
    const toProxy = proxy.kind === 'https' ? connectTls({ ...tlsNames(host), port }) : connect({ host, port });
    // Whoever takes the socket over listens for errors too, and one in between must not end the process.
    toProxy.on('error', (): void => {});

    async function step(failure: string, limitMs: number, work: () => Promise<unknown>): Promise<void> {
      let giveUp = (_cause: string): void => {};
      const givenUp = new Promise<never>((_, reject): void => {
        giveUp = (cause: string): void => reject(new Error(cause));
      });
      const leftMs = Math.max(0, Math.ceil(startedMs + limitMs - clock.elapsedMs()));
      const cancelTimeout = clock.after(leftMs, (): void => giveUp(`no answer in ${limitMs / 1000} s`));
      opening.add(giveUp);
      try {
        await Promise.race([givenUp, work()]);
      } catch (error) {
        toProxy.destroy();
        throw new ProxyFailure(proxy, error instanceof Refusal ? error.message : `${failure} (${causeOf(error)})`);
      } finally {
        cancelTimeout();
        opening.delete(giveUp);
      }
    }

    const connected = proxy.kind === 'https' ? 'secureConnect' : 'connect';
    await step('cannot be reached', PROXY_TIMEOUT_MS, () => once(toProxy, connected));
    toProxy.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
    await step(`opened no ${proxy.kind} connection to ${target.host}`, PROXY_TIMEOUT_MS, () => ask(toProxy, target));
    if (!target.isSecure) return toProxy;
    const secured = connectTls({ ...tlsNames(target.host), socket: toProxy }).on('error', (): void => {});
    await step(`gave no secure connection to ${target.host}`, TUNNEL_TIMEOUT_MS, () => once(secured, 'secureConnect'));
    return secured;
  }

  return {
    open,
    close(): void {
      for (const giveUp of opening) giveUp('the bridge is stopping');
    },
  };
}

interface Login {
  user: string;
  password: string;
}

/** CONNECT even for an `http://` address, so that no answer of the proxy's can pass for one of OKX's. */
function httpAsker(login: Login | null): Ask {
  const basic = login && Buffer.from(`${login.user}:${login.password}`).toString('base64');
  return async (socket: Socket, { host, port }: Target): Promise<void> => {
    const path = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
    const headers = { host: path, connection: 'keep-alive', ...(basic && { 'proxy-authorization': `Basic ${basic}` }) };
    const asking = request({ method: 'CONNECT', path, headers, createConnection: (): Socket => socket });
    asking.on('error', (): void => {}).end();
    const [{ statusCode = 0 }] = (await once(asking, 'connect')) as [IncomingMessage];
    if (statusCode >= 200 && statusCode < 300) return;
    // The proxy's own words are left out, since they may quote the password in an encoding that is not redacted.
    const status = `HTTP ${statusCode} ${STATUS_CODES[statusCode] ?? ''}`.trim();
    // Tinyproxy answers a wrong password with 401.
    if (statusCode === 407 || statusCode === 401) throw loginRefusal(login, status);
    throw new Refusal(`${statusCode >= 500 ? 'could not connect' : 'refused to connect'} to ${path} (${status})`);
  };
}

async function socksAsker({ host, port }: ProxyAddress, login: Login | null): Promise<Ask> {
  const { SocksClient } = await import('socks');
  const proxy = { host, port, type: 5 as const, ...(login && { userId: login.user, password: login.password }) };
  return async (socket: Socket, target: Target): Promise<void> => {
    // The library would throw where nothing can catch it.
    if (Object.values(login ?? {}).some((field) => Buffer.byteLength(field) > MAX_SOCKS_FIELD_BYTES)) {
      throw new Refusal(`takes no user name or password of over ${MAX_SOCKS_FIELD_BYTES} bytes`);
    }
    const destination = { host: target.host, port: target.port };
    await SocksClient.createConnection({ command: 'connect', proxy, destination, existing_socket: socket }).catch(
      (error: unknown): never => {
        throw /authentication (?:failed|type)/i.test(messageOf(error)) ? loginRefusal(login, 'SOCKS5') : error;
      },
    );
  };
}

function loginRefusal(login: Login | null, evidence: string): Refusal {
  return new Refusal(`${login ? 'refused the user name or password' : 'wants a user name and password'} (${evidence})`);
}

/** The certificate is checked against `host`, and TLS allows no address as the server's name. */
function tlsNames(host: string): { host: string; servername?: string } {
  return isIP(host) ? { host } : { host, servername: host };
}

/** OpenSSL's messages run to a line of internals, and the error for several addresses has none. */
function causeOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return code && (!message || message.includes('SSL routines')) ? code : messageOf(error);
}
