import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  type RequestListener,
  type Server,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Log } from '../domain/log.js';
import type { Reason } from '../domain/reason.js';
import { messageOf, UserError } from '../domain/user-error.js';
import { type CertificateFiles, followRenewals, readCertificate } from './certificate.js';
import { boundConnections } from './connections.js';
import { errorText, sendError, sendRefusal } from './replies.js';
import { pathAndQueryOf } from './request-target.js';

/** TradingView gives up after 3 s, so a request that is still arriving by then is not one of its own. */
const REQUEST_TIMEOUT_MS = 3000;
const TIMEOUT_CHECK_MS = 500;
/** Longer than proxies keep an idle connection (Caddy: 2 minutes), so that they never reuse one that is closing. */
const KEEP_ALIVE_MS = 130_000;
/** How long requests that are under way at shutdown have to finish. */
const DRAIN_MS = 3000;
const DRAIN_CHECK_MS = 20;
/** Far more than any burst of alerts needs, and far fewer than the files that a process may usually have open. */
const MAX_CONNECTIONS = 4096;

const NO_ADDRESS: Reason = {
  code: 'invalid_request',
  message: 'the request names no path: write one that starts with /',
};

export interface Listener {
  port: number;
  /** Until this is called, and again once `close` is, every request is answered 503. */
  serve(app: RequestListener): void;
  close(): Promise<void>;
}

interface Address {
  host: string;
  port: number;
  tls?: CertificateFiles | null;
}

/** Takes the port without serving on it, so that a port in use is found before anything else starts. */
export async function listen(
  address: Address,
  section: 'server' | 'admin',
  log: Log,
  maxConnections: number = MAX_CONNECTIONS,
): Promise<Listener> {
  let handle: RequestListener = turnAway('starting');
  const server = createBareServer(address, log);
  const connections = boundConnections(server, maxConnections);
  server.on('request', (request: IncomingMessage, response: ServerResponse): void => {
    connections.noteRequest(request, response);
    const url = pathAndQueryOf(request.url ?? '');
    if (url === null) sendError(response, 400, NO_ADDRESS);
    else handle(Object.assign(request, { url }), response);
  });
  server.on('clientError', (error: NodeJS.ErrnoException, socket: Duplex): void =>
    answerAndHangUp(socket, ...explainBrokenRequest(error.code)),
  );
  // Node would hang up on it with no answer.
  server.on('connect', (_request: IncomingMessage, socket: Duplex): void => answerAndHangUp(socket, 400, NO_ADDRESS));
  try {
    await once(server.listen(address.port, address.host), 'listening');
  } catch (error) {
    server.close();
    throw new UserError(explainListenFailure(error, address, section));
  }
  // Running out of file descriptors arrives here, and must not end a process that holds positions.
  server.on('error', (error: Error): void => log.error(`${section}.port cannot take a connection: ${error.message}`));

  return {
    port: (server.address() as AddressInfo).port,
    serve(app: RequestListener): void {
      handle = app;
    },
    async close(): Promise<void> {
      handle = turnAway('stopping');
      const sweep = setInterval((): void => server.closeIdleConnections(), DRAIN_CHECK_MS);
      const cutOff = setTimeout((): void => connections.dropAll(), DRAIN_MS);
      await new Promise((resolve): unknown => server.close(resolve));
      clearInterval(sweep);
      clearTimeout(cutOff);
    },
  };
}

function createBareServer({ tls }: Address, log: Log): Server {
  const limits = {
    headersTimeout: REQUEST_TIMEOUT_MS,
    requestTimeout: REQUEST_TIMEOUT_MS,
    connectionsCheckingInterval: TIMEOUT_CHECK_MS,
    keepAliveTimeout: KEEP_ALIVE_MS,
  };
  if (!tls) return createServer(limits);
  const certificate = readCertificate(tls);
  const server = createSecureServer({ ...limits, ...certificate.pem, handshakeTimeout: REQUEST_TIMEOUT_MS });
  followRenewals(server, tls, certificate, log);
  return server;
}

function turnAway(phase: 'starting' | 'stopping'): RequestListener {
  return (_request: IncomingMessage, response: ServerResponse): void => {
    response.setHeader('Connection', 'close');
    sendRefusal(response, { code: 'unavailable', message: `the bridge is ${phase}: try again in a few seconds` });
  };
}

function answerAndHangUp(socket: Duplex, status: number, reason: Reason): void {
  const text = errorText(reason);
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Content-Type: application/json; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(text)}`,
    'Connection: close',
  ];
  socket.on('error', (): void => {});
  if (socket.writable) socket.write(`${head.join('\r\n')}\r\n\r\n${text}`);
  socket.destroy();
}

function explainBrokenRequest(code: string | undefined): [number, Reason] {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return [408, { code: 'too_slow', message: `the request did not arrive within ${REQUEST_TIMEOUT_MS / 1000} s` }];
  }
  if (code === 'HPE_HEADER_OVERFLOW') return [431, { code: 'too_large', message: 'the headers are too large' }];
  return [400, { code: 'invalid_request', message: 'the request is not valid HTTP' }];
}

function explainListenFailure(error: unknown, { host, port }: Address, section: string): string {
  switch ((error as NodeJS.ErrnoException).code) {
    case 'EADDRINUSE':
      return `port ${port} on ${host} is already in use: stop the program that has it, or change ${section}.port`;
    case 'EACCES':
      return `this user may not listen on port ${port}: set ${section}.port above 1023 and put a proxy in front`;
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `${section}.host is ${host}, which is not an address of this machine: write 127.0.0.1, or 0.0.0.0 for all`;
    default:
      return `cannot listen on ${host}:${port} (${section}.host and ${section}.port): ${messageOf(error)}`;
  }
}
