import { expect, onTestFinished, test } from 'vitest';
import type { EventType, EventView } from '../../src/domain/audit.js';
import type { JsonObject } from '../../src/domain/json.js';
import { createRedactor } from '../../src/domain/redaction.js';
import type { Bot, Notification } from '../../src/domain/settings.js';
import { createNotifier } from '../../src/notify/notifier.js';
import { serviceOf } from '../../src/notify/services.js';
import { until } from '../support/until.js';
import { startReceiver } from './receiver.js';

const SECRET = 'a-signal_token*that-must-not-leak';
const TYPES = ['telegram', 'discord', 'slack', 'webhook'] as const;

/** A notifier on a clock that moves only when told to. */
async function rig(type: Notification['type'], answer?: Parameters<typeof startReceiver>[0], chatId = '42') {
  const receiver = await startReceiver(answer);
  const timers = new Set<{ dueMs: number; delayMs: number; act: () => void }>();
  let nowMs = 0;
  const clock = {
    now: () => nowMs,
    elapsedMs: () => nowMs,
    after(delayMs: number, act: () => void) {
      const timer = { dueMs: nowMs + delayMs, delayMs, act };
      timers.add(timer);
      return () => void timers.delete(timer);
    },
  };
  const logged: string[] = [];
  const write = (line: string) => void logged.push(line);
  const target = { type, url: receiver.url, apiUrl: receiver.origin, botToken: '1:abc', chatId };
  const notifier = createNotifier({
    settings: {
      bots: [{ name: 'trend', account: { name: 'main', mode: 'live' } } as Bot],
      notifications: [{ ...target, events: ['trades', 'problems'] }],
    },
    clock,
    log: { debug: write, info: write, warn: write, error: write },
    redact: createRedactor([SECRET]),
  });
  onTestFinished(() => timers.clear());
  const sentAtMs: number[] = [];
  const isSending = () => [...timers].some(({ delayMs }) => delayMs === 10_000);

  function fireNext() {
    const [next] = [...timers].sort((first, second) => first.dueMs - second.dueMs);
    if (!next) return;
    timers.delete(next);
    nowMs = next.dueMs;
    next.act();
  }

  async function pass(spanMs: number) {
    const endMs = nowMs + spanMs;
    while ([...timers].some(({ dueMs }) => dueMs <= endMs)) {
      fireNext();
      if (isSending()) sentAtMs.push(nowMs);
      await until(() => !isSending(), 'the reply');
    }
    nowMs = endMs;
  }

  function emit(type: EventType, message: string, data: JsonObject = {}, bot: string | null = 'trend') {
    const event: EventView = {
      sequence: 1,
      at: new Date(nowMs).toISOString(),
      type,
      alertId: null,
      bot,
      message,
      data,
    };
    notifier.hear([event]);
  }

  const fill = (message = 'filled') => emit('execution_ended', message, { status: 'filled' });
  return { ...receiver, notifier, logged, sentAtMs, timers, pass, fireNext, emit, fill };
}

test.each(TYPES)("on %s an alert's text mentions no one, links nowhere, and leaks no secret", async (type) => {
  const it = await rig(type);
  const hostile = `@everyone <!channel> <@1> **b** [x](https://a.example/x) www.a.example /start\nforged ${SECRET}`;
  it.emit('alert_refused', hostile, { code: 'invalid_alert', bots: ['trend'], instrument: SECRET });
  await it.pass(1000);
  expect(it.all()).toMatch(/^🔴 LIVE · trend · ⚠️ PROBLEM .*redacted/);
  expect(it.all()).not.toMatch(/@\w|:\/\/|\.example|\/start|\n/);
  expect(JSON.stringify(it.requests)).not.toContain('must-not-leak');
  expect(it.requests[0]).toMatchObject(
    {
      telegram: { path: '/bot1:abc/sendMessage', body: { chat_id: '42', link_preview_options: { is_disabled: true } } },
      discord: {
        body: { content: expect.stringContaining('\\*\\*b\\*\\* \\[x\\]'), allowed_mentions: { parse: [] }, flags: 4 },
      },
      slack: { body: { text: expect.stringContaining('&lt;!channel&gt;'), mrkdwn: false, unfurl_links: false } },
      webhook: { body: { notices: [{ code: 'invalid_alert', bots: ['trend'], mode: 'live', count: 1 }] } },
    }[type],
  );
});

test.each([
  ['telegram', '42', 4096, 1000],
  ['telegram', '-42', 4096, 3000],
  ['discord', '', 2000, 2000],
  ['slack', '', 4000, 1000],
] as const)('a burst stays within the length and rate of %s %s', async (type, chatId, maxLength, spacingMs) => {
  const it = await rig(type, undefined, chatId);
  for (const character of '&*@😀<&*@😀<') it.fill(character.repeat(5000));
  await it.pass(50_000);
  expect(it.all().split('\n')).toHaveLength(10);
  expect(Math.max(...it.texts().map(({ length }) => length))).toBeLessThanOrEqual(maxLength);
  expect(it.sentAtMs.slice(0, 2)).toEqual([300, 300 + spacingMs]);
});

test.each([
  ['slack', { 'retry-after': '30' }, {}],
  ['discord', {}, { retry_after: 30 }],
  ['discord', { 'retry-after': '30000' }, { retry_after: 30 }],
  ['discord', { 'retry-after': '30' }, { retry_after: null }],
  ['telegram', {}, { parameters: { retry_after: 30 } }],
] as const)('%s is left alone for as long as its 429 asks', async (type, headers, body) => {
  const it = await rig(type, (response, index) =>
    index === 0 ? response.writeHead(429, headers).end(JSON.stringify(body)) : response.end(),
  );
  it.fill();
  await it.pass(100_000);
  expect(it.sentAtMs).toEqual([300, 30_300]);
});

test('a failing service is tried eight times and logged once without its URL, and later hears what it missed', async () => {
  const it = await rig('slack', (response, index) => response.writeHead(index < 8 ? 503 : 200).end());
  it.fill();
  await it.pass(3_600_000);
  expect(it.requests).toHaveLength(8);
  expect(it.logged).toEqual([expect.stringMatching(/^notifications\[0\] \(slack\).*503/)]);
  expect(it.logged.join()).not.toMatch(/127\.0|hooks/);
  it.fill();
  await it.pass(1000);
  expect(it.texts()[8]).toContain('1 earlier notice could not be sent');
});

test('a redirect is neither followed nor tried again', async () => {
  const elsewhere = await startReceiver();
  const it = await rig('webhook', (response) => response.writeHead(307, { location: elsewhere.url }).end());
  it.fill();
  await it.pass(100_000);
  expect([it.requests.length, elsewhere.requests.length]).toEqual([1, 0]);
});

test('repeats become one message with a count', async () => {
  const it = await rig('slack');
  for (let n = 0; n < 50; n++) {
    it.emit('execution_ended', `denied ${n}`, { status: 'denied', reason: { code: 'risk_limit' } });
    await it.pass(1000);
  }
  await it.pass(3_600_000);
  expect(it.texts()).toEqual([
    expect.stringContaining('denied 0 (risk_limit)'),
    expect.stringMatching(/49 more times.*denied 49/),
  ]);
  expect(it.timers.size).toBe(0);
});

test('the last word on a problem that flaps is its present state', async () => {
  const it = await rig('slack');
  for (let n = 0; n <= 20; n++) {
    it.emit(n % 2 ? 'recovered' : 'problem', `change ${n}`, { account: 'main', topic: 'connection' }, null);
    await it.pass(2000);
  }
  await it.pass(600_000);
  expect(it.texts()).toHaveLength(4);
  expect(it.texts().at(-1)).toMatch(/LIVE · trend · ⚠️ PROBLEM.*change 20/);
});

test('neither strangers nor trades crowd out a problem, and what a stranger wrote is not passed on', async () => {
  const it = await rig('discord');
  for (let n = 0; n < 1000; n++) {
    if (n === 500) it.emit('problem', 'not protected', { topic: 'unprotected' });
    it.emit('alert_refused', 'visit my site', { code: 'unknown_token', bots: [], instrument: 'my site' }, null);
    it.fill();
  }
  await it.pass(3_700_000);
  expect(it.texts()[0]).toMatch(/not protected.*802 earlier/s);
  expect(it.texts().at(-1)).toMatch(/999 more times.*unknown sender/);
  expect(it.all()).not.toContain('my site');
});

test('an error that only the log knows of is told, and one that repeats an event is not', async () => {
  const it = await rig('slack');
  it.notifier.log.error('told by its event', { event: 'problem' });
  for (let n = 0; n < 3; n++) it.notifier.log.error(`An alert could not be stored: disk full ${n}\n  at a stack`);
  await it.notifier.close();
  expect(it.all().split('\n')).toEqual([
    expect.stringMatching(/LIVE.*disk full 0$/),
    expect.stringMatching(/2 more.*full 2$/),
  ]);
  expect(it.logged).toHaveLength(4);
});

test('closing gives up on a service that hangs after a second', async () => {
  const it = await rig('slack', () => {});
  it.fill();
  const closing = it.notifier.close();
  await until(() => it.requests.length === 1, 'the last message');
  expect(Math.min(...[...it.timers].map(({ dueMs }) => dueMs))).toBe(1000);
  it.fireNext();
  await closing;
  expect(it.timers.size).toBe(0);
});

const PAPER = { code: 'builtin_price', message: 'this trades on paper' };
const SIZED = { code: 'default_sizing', message: 'it came to 210 USDT' };
const IGNORED = { code: 'unknown_field', message: `"${SECRET}"\n@everyone was ignored`, isProblem: true };
const HOUR_MS = 3_600_000;

test.each(['execution_ended', 'execution_resting'] as const)(
  '%s carries its warnings, problems first',
  async (type) => {
    const it = await rig('webhook');
    it.emit(type, 'bought', { status: 'filled', warnings: [PAPER, SIZED, IGNORED] });
    await it.pass(1000);
    expect(it.all().split('\n')).toEqual([
      '🔴 LIVE · trend · bought',
      '↳ ⚠️ PROBLEM: "[redacted]" @\u200beveryone was ignored (unknown_field)',
      '↳ warning: it came to 210 USDT (default_sizing)',
    ]);
    expect(it.requests[0]?.body.notices).toMatchObject([
      { severity: 'trade', warnings: [{ ...IGNORED, message: '"[redacted]" @everyone was ignored' }, PAPER, SIZED] },
    ]);
  },
);

test.each([
  ['telegram', 4096],
  ['discord', 2000],
  ['slack', 4000],
] as const)('on %s long warnings are cut, and none is left out', async (type, maxLength) => {
  const it = await rig(type);
  const warnings = [...'&*@😀<&*@'].map((character, n) => ({ code: `code${n}`, message: character.repeat(5000) }));
  it.emit('execution_ended', '&*'.repeat(5000), { status: 'filled', warnings });
  await it.pass(1000);
  expect(it.texts()).toHaveLength(1);
  expect(it.all().length).toBeLessThanOrEqual(maxLength);
  for (const { code } of warnings) expect(it.all()).toContain(`(${code})`);
});

test.each([
  ['skipped', 'no_position'],
  ['denied', 'paused'],
])('an alert that is %s as %s is sent only with a warning, and its repeats are held', async (status, code) => {
  const it = await rig('slack');
  const end = (...warnings: JsonObject[]) => it.emit('execution_ended', status, { status, reason: { code }, warnings });
  end();
  end(PAPER);
  await it.pass(1000);
  expect(it.texts()).toEqual([]);
  for (let n = 0; n < 10; n++) {
    end(PAPER, SIZED);
    await it.pass(300_000);
  }
  end(IGNORED);
  await it.pass(HOUR_MS);
  expect(it.texts()).toEqual([
    expect.stringMatching(/^🔴 LIVE · trend · \w+ \(\w+\)\n.*default_sizing/),
    expect.stringContaining('unknown_field'),
    expect.stringContaining('9 more times'),
  ]);
});

test('a field that is ignored on every alert is told once a day, and a new one at once', async () => {
  const it = await rig('slack');
  const ignore = (field: string, instrument: string) =>
    it.emit('problem', `${instrument}: "${field}" was ignored`, { code: 'unknown_field', instrument });
  for (let hour = 0; hour < 23; hour++) {
    ignore('leverage', `COIN${hour}-USDT-SWAP`);
    await it.pass(HOUR_MS);
  }
  ignore('sl', 'BTC-USDT-SWAP');
  await it.pass(2 * HOUR_MS);
  expect(it.texts()).toEqual([
    expect.stringMatching(/PROBLEM.*"leverage"/),
    expect.stringContaining('"sl"'),
    expect.stringMatching(/22 more times.*"leverage"/),
  ]);
});

test('a problem that recurs is held, and holds back no other', async () => {
  const it = await rig('slack');
  for (let n = 0; n < 10; n++) {
    it.emit('problem', `twin ${n}`, { code: 'twin_alert' });
    await it.pass(300_000);
  }
  for (const code of ['out_of_step', 'side_left_open']) it.emit('problem', 'another', { code });
  await it.pass(HOUR_MS);
  expect(it.all().split('\n')).toEqual(
    ['twin 0', 'twin 1', 'twin 2', 'out_of_step', 'side_left_open', '7 more times'].map((part) =>
      expect.stringContaining(part),
    ),
  );
});

test('a moved stop is told', async () => {
  const it = await rig('slack');
  it.emit('stop_moved', 'The stop was moved.');
  await it.pass(1000);
  expect(it.all()).toBe('🔴 LIVE · trend · The stop was moved.');
});

test('fills that are still being gathered are sent on closing', async () => {
  const it = await rig('slack');
  const fill = { cause: 'stop_loss', instrument: 'BTC-USDT-SWAP', side: 'sell', size: '1', price: '48000' };
  for (let n = 0; n < 3; n++) it.emit('outside_fill', 'one of three', fill);
  await it.notifier.close();
  expect(it.all()).toMatch(/^🔴 LIVE · trend · ⚠️ PROBLEM · BTC-USDT-SWAP: The stop-loss sold 3 contracts at 48,000\.$/);
});

const movedTo = (id: unknown) => JSON.stringify({ description: 'upgraded', parameters: { migrate_to_chat_id: id } });

test('a Telegram group that has a new id loses no message, and is told once what to write', async () => {
  const it = await rig(
    'telegram',
    (response, n) => response.writeHead(n ? 200 : 400).end(movedTo(-1001234567890)),
    '-42',
  );
  for (const message of ['first', 'second']) {
    it.fill(message);
    await it.pass(60_000);
  }
  const advice = 'change the chatId of notifications[0] to -1001234567890';
  expect(it.requests.map(({ body }) => body)).toMatchObject([
    { chat_id: '-42' },
    { chat_id: '-1001234567890', text: expect.stringMatching(/first\n.*PROBLEM/) },
    { chat_id: '-1001234567890', text: '🔴 LIVE · trend · second' },
  ]);
  expect(it.texts()[1]).toContain(advice);
  expect(it.logged).toEqual([expect.stringContaining(advice)]);
});

test.each([
  ['that keeps moving', (index: number) => -100 - index, 2],
  ['that moves to itself', () => -42, 1],
  ['whose new id is none', () => '@elsewhere', 1],
])('a Telegram group %s is given up', async (_, idAt, count) => {
  const it = await rig('telegram', (response, index) => response.writeHead(400).end(movedTo(idAt(index))), '-42');
  it.fill();
  await it.pass(3_600_000);
  expect(it.requests).toHaveLength(count);
  expect(it.logged.at(-1)).toContain('HTTP 400 (upgraded)');
});

test('Discord is asked to confirm each message, and its other parameters are kept', () => {
  const urlOf = (type: 'discord' | 'slack', url: string) => serviceOf({ type, url, events: [] }, 0).url;
  expect(urlOf('discord', 'http://127.0.0.1/a')).toBe('http://127.0.0.1/a?wait=true');
  expect(urlOf('discord', 'http://127.0.0.1/a?wait=false&thread_id=7')).toBe(
    'http://127.0.0.1/a?wait=true&thread_id=7',
  );
  expect(urlOf('slack', 'http://127.0.0.1/a')).toBe('http://127.0.0.1/a');
});

test.each([
  ['telegram', '{"ok":false,"description":"Bad Request: chat not found"}', ' (Bad Request: chat not found)'],
  ['discord', '{"message":"Unknown Webhook","code":10015}', ' (Unknown Webhook)'],
  ['discord', '{"content":["Too long"]}', ' ({"content":["Too long"]})'],
  ['slack', 'channel_is_archived\n', ' (channel_is_archived)'],
  ['webhook', '{"error":{"message":"no such flow"}}', ' (no such flow)'],
  ['webhook', 'Cannot POST /hooks/s3cretHookKey0001', ' (Cannot POST [redacted])'],
  ['webhook', `a\n\u001b[2J\u202e${SECRET}`, ' (a [2J [redacted])'],
  ['webhook', 'x'.repeat(100_000), ` (${'x'.repeat(199)}…)`],
  ['webhook', '<html><h1>Not Found</h1></html>', ''],
  ['webhook', '', ''],
] as const)("%s's own reason for an error is logged (%#)", async (type, body, reason) => {
  const it = await rig(type, (response) => response.writeHead(404).end(body));
  it.fill();
  await it.pass(1000);
  expect(it.logged).toEqual([expect.stringContaining(`HTTP 404${reason}: check its`)]);
});

test('a refusal is logged even when it follows an outage', async () => {
  const it = await rig('slack', (response, index) => response.writeHead(index < 2 ? 503 : 403).end('invalid_token'));
  for (let n = 0; n < 3; n++) {
    it.fill();
    await it.pass(60_000);
  }
  expect(it.logged).toEqual([expect.stringContaining('503'), expect.stringContaining('403 (invalid_token)')]);
});
