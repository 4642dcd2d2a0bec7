import { expect } from 'vitest';
import { startForTest } from '../support/test-service.js';
import { ADMIN_TOKEN, alert, PAPER_SETTINGS, TOKEN } from './fixtures.js';
import { converse } from './raw-http.js';

type Faulty = [line: string, headers?: string, body?: string | Buffer];

const DEEP_LIST = `${'['.repeat(30_000)}${']'.repeat(30_000)}`;
const DEEP_OBJECT = `${'{"a":'.repeat(10_000)}1${'}'.repeat(10_000)}`;
const BODIES = [
  DEEP_LIST,
  DEEP_OBJECT,
  '['.repeat(60_000),
  JSON.stringify(DEEP_LIST),
  ...['bot', 'all', 'action', 'instrument', 'signalToken'].map((key) => `{"${key}":${DEEP_LIST}}`),
  `{"bot":"trend","instrument":${DEEP_OBJECT}}`,
  `{"signalToken":"${TOKEN}","action":${DEEP_OBJECT}}`,
  ...['\u0000', '\ud800'].map((text) => alert({ action: text, instrument: text })),
  '{"bot":"\\u0000"}',
  '{"bot":{"toString":1}}',
  '{"__proto__":{"bot":"trend"}}',
  'null',
  Buffer.of(0xff, 0xfe, 0x00),
  Buffer.of(0xc3, 0x28, 0x00, 0xed, 0xa0, 0x80),
];

const ON_EITHER_PORT: Faulty[] = [
  ...['/%', '/%zz', '/%c3%28', '/%00', '//', '/\\', '/..%2f..', '//a@[b#', '//%zz@b/#'].map(
    (path): Faulty => [`GET ${path}`],
  ),
  ...['http://[bad/', 'http://a:b/', 'http://%zz@localhost/x', 'ftp://localhost/', 'x'].map(
    (url): Faulty => [`GET ${url}`],
  ),
  ['OPTIONS *'],
  ['CONNECT localhost:1'],
  ['TRACE /webhook'],
  ['BREW /'],
  ['GET /x', 'Connection: upgrade, close\r\nUpgrade: websocket'],
  ['GET /x', `Cookie: ${'x'.repeat(20_000)}`],
  ['GET /x', 'Bad Name: 1'],
  ['POST /x', 'Content-Length: -1'],
  ['POST /x', 'Transfer-Encoding: chunked', '{}'],
];

const ON_WEBHOOK_PORT: Faulty[] = [
  ...BODIES.map((body): Faulty => ['POST /webhook', '', body]),
  ['POST /webhook', 'Content-Encoding: gzip', 'not gzip'],
  ['POST /webhook', 'Content-Type: application/json; charset=nonsense;;', '{'],
  ['POST /webhook', 'X-Forwarded-For: ,,[::,\u00ff%', '{}'],
];

const ON_ADMIN_PORT: Faulty[] = [
  ['GET /', 'If-Match: "x"'],
  ['HEAD /index.html', 'If-Match: "x"'],
  ['GET /', 'If-Unmodified-Since: Sat, 01 Jan 2000 00:00:00 GMT'],
  ['GET /assets/..'],
  [`GET /assets/${'x'.repeat(5000)}`],
  ...['%00', '%', '%ed%a0%80'].map((id): Faulty => [`GET /api/v1/alerts/${id}`]),
  ...['alerts', 'alerts.csv', 'events', 'trades', 'performance'].flatMap((list) =>
    ['bot=%00', 'bot[a]=1', '%=%', 'cursor=1e99', `limit=${'9'.repeat(30)}`, 'since=2027-13-45'].map(
      (query): Faulty => [`GET /api/v1/${list}?${query}`],
    ),
  ),
  ...['check', 'pause', 'resume', 'flatten', 'close'].flatMap((route) =>
    BODIES.map((body): Faulty => [`POST /api/v1/${route}`, '', body]),
  ),
];

/** Odd, but they can be answered. */
const ANSWERABLE: Faulty[] = [
  ['GET /', 'Range: bytes=99999999-'],
  ['GET /', 'Range: nonsense\r\nIf-Range: nonsense\r\nIf-Modified-Since: never'],
  ['GET /api/v1/status', 'If-Match: "x"\r\nRange: bytes=5-1\r\nAccept: ;;;'],
  ['GET http://localhost/api/v1/status#x'],
  ...['alerts', 'alerts.csv', 'events'].map((list): Faulty => [`GET /api/v1/${list}?cursor=${'9'.repeat(15)}`]),
  [`GET /api/v1/trades?cursor=${'9'.repeat(15)}-${'9'.repeat(15)}`],
  [`GET /api/v1/alerts.csv?limit=${'9'.repeat(15)}`],
  ...['alerts', 'events', 'trades', 'performance'].flatMap((list) =>
    ['since=999999d', 'since=0000-01-01', 'since=9999-12-31', 'bot=%ed%a0%80%ff'].map(
      (query): Faulty => [`GET /api/v1/${list}?${query}`],
    ),
  ),
];

function send(url: string, [line, headers, body]: Faulty): Promise<string> {
  const length = body !== undefined && `Content-Length: ${Buffer.byteLength(body)}`;
  const usual = ['Host: localhost', 'Connection: close', `Authorization: Bearer ${ADMIN_TOKEN}`];
  const head = [`${line} HTTP/1.1`, ...usual, headers, length].filter(Boolean).join('\r\n');
  return converse(Number(new URL(url).port), Buffer.concat([Buffer.from(`${head}\r\n\r\n`), Buffer.from(body ?? '')]));
}

/** Each faulty request gets a 4xx in the API's own form, and none is logged as an error or becomes a problem. */
export async function expectFaultyRequestsRefused(database?: string): Promise<void> {
  const extra = { ...PAPER_SETTINGS, ...(database && { database }) };
  const service = await startForTest({ extra, server: { trustProxy: 'loopback' }, adminToken: ADMIN_TOKEN });
  const faulty = [
    ...[...ON_EITHER_PORT, ...ON_WEBHOOK_PORT].map((request) => [service.url, request] as const),
    ...[...ON_EITHER_PORT, ...ON_ADMIN_PORT].map((request) => [service.adminUrl, request] as const),
  ];
  for (const [url, request] of faulty) {
    const answer = await send(url, request);
    const label = request.join(' ').slice(0, 100);
    expect.soft(answer, label).toMatch(/^HTTP\/1.1 4\d\d .*application\/json/s);
    expect.soft(answer, label).not.toMatch(/etag|immutable/i);
    expect.soft(answer.length, label).toBeLessThan(2000);
  }
  for (const request of ANSWERABLE) {
    expect.soft(await send(service.adminUrl, request), request.join(' ')).toMatch(/^HTTP\/1.1 200 /);
  }
  expect(await service.eventsOf('problem')).toEqual([]);
  expect(service.output()).not.toMatch(/\berror\b/i);
}
