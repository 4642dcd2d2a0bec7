import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { createConnection } from '../../src/exchange/okx/connection.js';
import { issueCertificate } from '../http/ports.js';
import { PROXY_KINDS, startProxy } from '../support/proxy.js';
import { until } from '../support/until.js';
import { createManualClock } from './rig.js';

/** Node 20 takes further authorities only as it starts, so the tests' own are added to each handshake. */
const trusted = vi.hoisted((): string[] => []);
vi.mock('node:tls', async (original) => {
  const tls = await original<typeof import('node:tls')>();
  return { ...tls, connect: (options: ConnectionOptions) => tls.connect({ ...options, ca: trusted }) };
});

const certificates = new Map<string, { cert: string; key: string }>();

function certificateFor(name: string) {
  if (!certificates.has(name)) {
    const files = issueCertificate(name);
    certificates.set(name, { cert: readFileSync(files.cert, 'utf8'), key: readFileSync(files.key, 'utf8') });
  }
  const pair = certificates.get(name) as { cert: string; key: string };
  if (name !== 'untrusted') trusted.push(pair.cert);
  return pair;
}

interface Options {
  isSecure?: boolean;
  /** A name that only the proxy can look up, unless given. */
  host?: string;
  okxName?: string;
  proxyName?: string;
  rewrite?: (proxyUrl: string) => string;
  answer?: RequestListener;
}

async function rig(kind: (typeof PROXY_KINDS)[number], options: Options = {}) {
  const { isSecure = false, host = 'okx.invalid', okxName = host, proxyName = 'localhost' } = options;
  const { rewrite = (url) => url, answer = (_, response) => response.end('{"code":"0","data":[]}') } = options;
  const server = isSecure ? createSecureServer(certificateFor(okxName), answer) : createServer(answer);
  const heard = { connections: 0, headers: [] as string[] };
  server.on('connection', () => heard.connections++);
  for (const event of ['request', 'upgrade']) server.on(event, ({ rawHeaders }) => heard.headers.push(...rawHeaders));
  new WebSocketServer({ server }).on('connection', (socket) => socket.on('error', () => {}).send('hello'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const proxy = await startProxy(kind, port, kind === 'https' ? certificateFor(proxyName) : undefined);
  const target = `${host}:${port}`;
  const restUrl = `http${isSecure ? 's' : ''}://${target}`;
  const site = { restUrl, wsUrl: restUrl.replace('http', 'ws'), isDemo: false, proxy: rewrite(proxy.url) };
  const clock = createManualClock();
  const connection = createConnection({ site, credentials: null, now: clock.now, clock, redact: (text) => text });
  onTestFinished(async () => {
    await connection.close();
    server.close().closeAllConnections();
  });
  const ask = () => connection.send('publicGetPublicTime', {}, { timeoutMs: 5000 });

  /** The stream's first frame, or why it ended. */
  async function listen(): Promise<string> {
    const client = await connection.open();
    return new Promise((resolve) => {
      const socket = client.openSocket(site.wsUrl, { onOpen: () => {}, onFrame: resolve, onEnd: resolve });
      onTestFinished(socket.close);
    });
  }

  async function expectUnsent(cause: RegExp, meanwhile = async () => {}) {
    const [reply, ending] = await Promise.all([ask(), listen(), meanwhile()]);
    expect(reply).toMatchObject({ kind: 'unsent', reason: { code: 'okx_unreachable' } });
    for (const message of ['reason' in reply ? reply.reason.message : '', ending]) {
      expect(message).toMatch(cause);
      expect(message).toMatch(new RegExp(`^the proxy at ${proxy.address} .*the account's proxy setting$`));
      expect(message).not.toMatch(/7Hq2|Basic|trader/);
    }
    expect(heard.headers).toEqual([]);
  }

  return { proxy, target, heard, clock, connection, ask, listen, expectUnsent };
}

describe.each(PROXY_KINDS)('a proxy of the kind %s', (kind) => {
  it.each([false, true])('carries requests and streams, and looks the name up (TLS: %s)', async (isSecure) => {
    const { proxy, target, heard, ask, listen } = await rig(kind, { isSecure });
    expect(await ask()).toMatchObject({ kind: 'answered', code: '0' });
    expect(await listen()).toBe('hello');
    expect(proxy.asked).toEqual([target, target]);
    expect(heard.headers.join()).not.toMatch(/proxy/i);
  });

  it.each([false, true])('is not gone around when it is down (TLS: %s)', async (isSecure) => {
    const { proxy, heard, expectUnsent } = await rig(kind, { host: 'localhost', isSecure });
    await proxy.close();
    await expectUnsent(/cannot be reached \(.*ECONNREFUSED/);
    expect(heard.connections).toBe(0);
  });

  it.each([
    ['wrong password', /refused the user name or password/],
    ['no route', /okx\.invalid.*(502 Bad Gateway|HostUnreachable)/],
    ['hangs up', /opened no \w+ connection to okx\.invalid/],
  ] as const)('is named as the cause, and then used again: %s', async (behaviour, cause) => {
    const { proxy, ask, expectUnsent } = await rig(kind);
    proxy.behaviour = behaviour;
    await expectUnsent(cause);
    proxy.behaviour = 'open';
    expect(await ask()).toMatchObject({ kind: 'answered' });
  });

  it('says that it wants a password', async () => {
    const { expectUnsent } = await rig(kind, { rewrite: (url) => url.replace(/trader.*@/, '') });
    await expectUnsent(/wants a user name and password/);
  });

  it('is given up before the request is, when it stays silent', async () => {
    const { proxy, clock, expectUnsent } = await rig(kind);
    proxy.behaviour = 'silent';
    await expectUnsent(/no answer in 4 s/, async () => {
      await until(() => proxy.asked.length === 2, 'both to ask');
      clock.advance(4000);
    });
  });

  it("cannot pass another's certificate off as OKX's", async () => {
    const { expectUnsent } = await rig(kind, { isSecure: true, okxName: 'localhost' });
    await expectUnsent(/gave no secure connection to okx\.invalid/);
  });

  it('leaves a request in doubt when it is cut after the request went through', async () => {
    const { proxy, ask } = await rig(kind, { answer: () => proxy.cut() });
    const reason = { message: expect.stringContaining(`through the proxy at ${proxy.address}`) };
    expect(await ask()).toMatchObject({ kind: 'lost', reason });
    expect(proxy.asked).toHaveLength(1);
  });
});

it('gives no password to an https proxy whose certificate is not trusted', async () => {
  const { proxy, expectUnsent } = await rig('https', { proxyName: 'untrusted' });
  await expectUnsent(/cannot be reached \(self.signed certificate/);
  expect(proxy.asked).toEqual([]);
});

it.each([
  ['https', /cannot be reached \(ERR_SSL/],
  ['socks5', /opened no socks5 connection/],
])('names an http proxy that is written as %s', async (scheme, cause) => {
  const { expectUnsent } = await rig('http', { rewrite: (url) => url.replace('http', scheme) });
  await expectUnsent(cause);
});

it('refuses a password that SOCKS cannot carry', async () => {
  const { expectUnsent } = await rig('socks5', { rewrite: (url) => url.replace('@', `${'x'.repeat(255)}@`) });
  await expectUnsent(/over 255 bytes/);
});

it('sends no request whose time ran out while the proxy was being asked', async () => {
  const { proxy, connection, clock, heard, ask } = await rig('http');
  await connection.open();
  const late = connection.send('publicGetPublicTime', {}, { timeoutMs: 1000 });
  clock.advance(1000);
  expect(await late).toMatchObject({ kind: 'lost' });
  await until(() => proxy.ownPorts.size === 1, 'the tunnel');
  await ask();
  expect(heard.headers.filter((name) => name === 'User-Agent')).toHaveLength(1);
});

it('leaves nothing waiting for a silent proxy once it is closed', async () => {
  const { proxy, connection, clock, ask } = await rig('http');
  proxy.behaviour = 'silent';
  const asking = ask();
  await until(() => proxy.asked.length === 1, 'the proxy to be asked');
  await connection.close();
  await asking;
  await until(() => clock.timerCount() === 0, 'the timers to go');
});
