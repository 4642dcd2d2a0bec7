import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingMessage } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

export const PROXY_KINDS = ['http', 'https', 'socks5'] as const;
/** With characters that a URL must escape. */
export const PROXY_PASSWORD = 'p@ss:w/rd%-7Hq2vXn9Lw';

type Behaviour = 'open' | 'wrong password' | 'no route' | 'silent' | 'hangs up';

/**
 * A proxy on loopback that wants a password, until the test ends. Whatever it is asked for, it connects only to
 * `targetPort` on loopback. An `https` one needs a certificate for `localhost`.
 */
export async function startProxy(kind: (typeof PROXY_KINDS)[number], targetPort: number, tls?: object) {
  const sockets = new Set<Socket>();
  const state = { behaviour: 'open' as Behaviour, asked: [] as string[], ownPorts: new Set<number | undefined>() };
  const keep = (socket: Socket) => sockets.add(socket.on('error', () => {}));
  const admits = (login: string) => state.behaviour !== 'wrong password' && login === `trader:${PROXY_PASSWORD}`;

  function forward(near: Socket, target: string, yes: string | Buffer, no: string | Buffer) {
    state.asked.push(target);
    if (state.behaviour === 'silent') return;
    if (state.behaviour === 'hangs up') return void near.destroy();
    if (state.behaviour === 'no route') return void near.end(no);
    const far = connect(targetPort, '127.0.0.1', () => {
      state.ownPorts.add(far.localPort);
      near.write(yes);
      near.pipe(far).pipe(near);
    });
    keep(far.on('close', () => near.end()));
    near.on('close', () => far.destroy());
  }

  function answerConnect({ headers, url = '' }: IncomingMessage, near: Socket) {
    const login = Buffer.from(headers['proxy-authorization']?.replace('Basic ', '') ?? '', 'base64').toString();
    // Proxies differ in their status for a wrong password.
    const status = login && kind === 'https' ? 401 : 407;
    if (!admits(login))
      near.end(`HTTP/1.1 ${status} Not ${headers['proxy-authorization']}\r\nContent-Length: 0\r\n\r\n`);
    else forward(near, url, 'HTTP/1.1 200 OK\r\n\r\n', 'HTTP/1.1 502 Bad Gateway\r\n\r\n');
  }

  /** RFC 1928, with the password of RFC 1929. */
  async function answerSocks(near: Socket) {
    const next = async (): Promise<Buffer> => (await once(near, 'data'))[0];
    if (!(await next()).subarray(2).includes(2)) return void near.end(Buffer.of(5, 0xff));
    near.write(Buffer.of(5, 2));
    const login = await next();
    const userEnd = 2 + login.readUInt8(1);
    if (!admits(`${login.subarray(2, userEnd)}:${login.subarray(userEnd + 1)}`)) return void near.end(Buffer.of(1, 1));
    near.write(Buffer.of(1, 0));
    const request = await next();
    const host = request[3] === 3 ? request.subarray(5, -2).toString() : request.subarray(4, -2).join('.');
    const reply = (code: number) => Buffer.of(5, code, 0, 1, 0, 0, 0, 0, 0, 0);
    forward(near, `${host}:${request.readUInt16BE(request.length - 2)}`, reply(0), reply(4));
  }

  const server =
    kind === 'socks5'
      ? createServer((near) => void answerSocks(near).catch(() => {}))
      : (kind === 'https' ? createHttpsServer({ ...tls }) : createHttpServer()).on('connect', answerConnect);
  await once(server.on('connection', keep).listen(0, '127.0.0.1'), 'listening');
  const address = `${kind === 'https' ? 'localhost' : '127.0.0.1'}:${(server.address() as AddressInfo).port}`;

  function cut() {
    for (const socket of sockets) socket.destroy();
  }

  async function close() {
    cut();
    await new Promise((resolve) => server.close(resolve));
  }

  onTestFinished(close);
  const url = `${kind}://trader:${encodeURIComponent(PROXY_PASSWORD)}@${address}`;
  return Object.assign(state, { address, url, cut, close });
}
