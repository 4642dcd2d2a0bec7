import { expect, onTestFinished, test } from 'vitest';
import { checkNotifications } from '../../src/cli/doctor/notifications.js';
import { systemClock } from '../../src/domain/clock.js';
import { errorOf, json, load, warningsOf } from '../config/folder.js';
import { startTelegram } from './stand-in.js';

const entry = { type: 'telegram', botToken: '1:secret-token-of-the-bot', chatId: 7, commands: { userIds: [7] } };
const file = (...notifications: object[]) => json({ top: { notifications } });

test.each<[object[], RegExp]>([
  [[{ ...entry, commands: { userIds: [] } }], /\[0\]\.commands\.userIds: is not valid; write a list of one or more/],
  [[{ ...entry, commands: {} }], /commands\.userIds: is missing/],
  [[{ ...entry, commands: null }], /commands\.userIds: is missing/],
  [[{ ...entry, commands: true }], /commands: is not valid; .*userIds/],
  [[{ ...entry, commands: { userIds: ['@me'] } }], /userIds\[0\]: is not valid; .*not a @name/],
  [[{ ...entry, commands: { userIds: [7, -1007] } }], /userIds\[1\]: is not valid; .*id of a group/],
  [[{ ...entry, chatId: '@channel' }], /\[0\]\.chatId: must be a number to take commands/],
  [[{ type: 'slack', url: 'http://127.0.0.1', commands: entry.commands }], /commands: is not used by slack/],
  [[entry, { ...entry, chatId: -5 }], /\[1\]\.commands: notifications\[0\] takes commands with the same botToken/],
])('%j is refused', (notifications, expected) => {
  const error = errorOf(file(...notifications));
  expect(error).toMatch(expected);
  expect(error).not.toContain('secret-token');
});

test('ids may be text or variables, and one bot may write to other chats too', () => {
  const text = file(
    { ...entry, commands: { userIds: ['7', '${PARTNER}', 7] } },
    { ...entry, chatId: '@channel', commands: undefined },
  );
  const options = { environment: { PARTNER: '8000000000' } };
  const [first, second] = load(text, options).notifications;
  expect(first).toMatchObject({ commands: { userIds: [7, 8000000000] } });
  expect([second && 'commands' in second, warningsOf(text, options)]).toEqual([false, []]);
});

test('a private chat whose user may not command it is warned of', () => {
  expect(warningsOf(file({ ...entry, chatId: 9 }))).toEqual([expect.stringMatching(/userIds: leaves out 9/)]);
  expect(warningsOf(file({ ...entry, chatId: -9 }))).toEqual([]);
});

test('doctor finds a webhook or a bad token without polling or writing', async () => {
  const telegram = await startTelegram();
  onTestFinished(telegram.close);
  async function examine(changes = {}) {
    const findings = await checkNotifications(load(file({ ...telegram.entry, ...changes })), systemClock, false);
    return findings.filter(({ check }) => check === 'commands').map(({ status, message }) => `${status}: ${message}`);
  }
  expect(await examine()).toEqual(['ok: notifications[0] (telegram) can take commands from 2 users']);
  expect(await examine({ botToken: '1:wrong' })).toEqual([expect.stringMatching(/^failure: .*401.*botToken/)]);
  telegram.state.webhook = 'https://hooks.example.com/secret';
  expect(await examine()).toEqual([expect.stringMatching(/^failure: (?!.*example).*has a webhook/)]);
  expect(await examine({ commands: undefined })).toEqual([]);
  expect(telegram.calls.map(({ method }) => method)).toEqual(Array(3).fill('getWebhookInfo'));
});
