import { expect, onTestFinished, test } from 'vitest';
import { createTurns } from '../../src/notify/turns.js';
import { startForTest } from '../support/test-service.js';
import { until } from '../support/until.js';
import { BUILTIN, startChat, startListening } from './rig.js';
import { BOT_TOKEN, GROUP, OUTSIDER, SUPERGROUP, startTelegram, TRADER, USERNAME } from './stand-in.js';

const HOUR_MS = 3_600_000;

test('in a group, only commands that allowed users themselves send to this bot are heard', async () => {
  const { telegram, paused, audited, logged } = await startListening({ ...BUILTIN, chatId: GROUP });
  telegram.say('/pause all', { from: OUTSIDER });
  telegram.say('/pause all', { chat: TRADER });
  telegram.say('/pause all', { chat: SUPERGROUP });
  telegram.say('/pause all', { sender_chat: { id: GROUP } });
  telegram.say('/pause all', { forward_origin: { type: 'hidden_user' } });
  for (const text of ['/pause@another_bot all', '/weather', '/constructor', 'shall we /pause all?']) telegram.say(text);
  telegram.deliver({
    edited_message: { message_id: 1, from: { id: TRADER }, chat: { id: GROUP }, text: '/pause all' },
  });
  for (const odd of [{}, { message: null }, { message: { chat: 1 } }, { callback_query: { id: '1' } }])
    telegram.deliver(odd);
  await telegram.untilTaken();
  expect([telegram.posted, await paused(), await audited()]).toEqual([[], [], []]);
  expect(logged.filter((line) => line.includes('Ignored'))).toEqual([
    expect.stringMatching(/Telegram user 6666 in chat -4000: that user is not in the commands.userIds/),
    expect.stringMatching(/Telegram user 1001 in chat 1001: that is not the chatId/),
    expect.stringMatching(/Telegram user 1001 in chat -1004000: that is not the chatId/),
    expect.stringMatching(/an anonymous admin in chat -4000: turn off "Remain anonymous"/),
  ]);

  expect((await telegram.ask(`/weather@${USERNAME}`)).text).toMatch(/not a command here.*\/help/);
  await telegram.ask(`/pause@${USERNAME.toUpperCase()} all`);
  expect(await paused()).toEqual(['trend']);
});

test.each([
  ['is told of it', true],
  ['was down for it', false],
])('commands follow a group that becomes a supergroup, when the bridge %s', async (_, isTold) => {
  const { telegram, logged } = await startListening({ ...BUILTIN, chatId: GROUP });
  telegram.state.movedTo = SUPERGROUP;
  if (isTold) telegram.deliver({ message: { message_id: 1, chat: { id: GROUP }, migrate_to_chat_id: SUPERGROUP } });
  telegram.deliver({ message: { message_id: 1, chat: { id: -1009 }, migrate_from_chat_id: -9 } });
  expect(await telegram.ask('/help', { chat: SUPERGROUP })).toMatchObject({ chatId: SUPERGROUP });
  expect(telegram.callsOf('sendChatAction')).toHaveLength(isTold ? 0 : 1);
  expect(logged).toContainEqual(expect.stringMatching(/change the chatId of notifications\[0\].* to -1004000$/));
});

test.each([-3 * HOUR_MS, 0, 3 * HOUR_MS])("a command's age is right with a host clock %d ms out", async (errorMs) => {
  const { telegram, time, listen, paused, audited } = await startChat();
  time.state.hostErrorMs = errorMs;
  listen();
  expect((await telegram.ask('/pause all', { ageMs: 63_000 })).text).toMatch(/^\/pause all is over a minute old/);
  expect([await paused(), await audited()]).toEqual([[], [expect.stringMatching(/user 1001 .*not carried out/)]]);
  await telegram.ask('/pause all', { ageMs: 50_000 });
  expect(await paused()).toEqual(['trend']);
});

test('an update that comes again is not carried out twice, even by the next process', async () => {
  const { service, telegram, listen, listener, paused, audited } = await startListening();
  const update = telegram.say('/pause all');
  await telegram.untilTaken();
  const question = await until(() => telegram.posted[0], 'the answer').then(() => telegram.ask('/flatten all'));
  await service.control('resume');
  const before = await audited();
  telegram.deliver(update);
  await telegram.untilTaken();

  await listener.stop();
  await service.restart();
  telegram.deliver(update);
  listen();
  await telegram.untilTaken();
  expect([await paused(), await audited(), telegram.posted.length]).toEqual([[], before, 2]);
  expect((await telegram.choose(question, 'Yes')).text).toMatch(/expired/);
  expect(await paused()).toEqual([]);
});

test('a command from before a restart is not carried out if the log is too long to say whether it was', async () => {
  const { service, telegram, time, listen, paused } = await startChat();
  const event = { at: Date.now(), type: 'payment' as const, alertId: null, bot: null, message: 'Funding.', data: {} };
  await service
    .parts()
    .store.openJournal()
    .write({ events: Array(5001).fill(event) });
  listen();
  expect((await telegram.ask('/pause all', { ageMs: 30_000 })).text).toMatch(/sent before the bridge restarted/);
  expect(await paused()).toEqual([]);
  time.state.hostErrorMs = -HOUR_MS;
  time.skip(2000);
  await telegram.ask('/pause all');
  expect(await paused()).toEqual(['trend']);
});

test('updates are heard when their ids start again lower, or at one that was used', async () => {
  const { telegram, hurry } = await startListening();
  const { update_id: usedId } = telegram.say('/help');
  for (const nextId of [12, usedId]) {
    await telegram.untilTaken();
    const count = await until(() => telegram.posted.length, 'the answer');
    telegram.endPoll();
    telegram.state.nextUpdateId = nextId;
    telegram.say('/help');
    await hurry(() => telegram.posted.length === count + 1, `an answer to update ${nextId}`);
  }
});

test('a webhook is reported once and left in place, and polling goes on when it is gone', async () => {
  const { telegram, listen, hurry, logged } = await startChat();
  telegram.state.webhook = 'https://hooks.example.com/secret';
  listen();
  await hurry(() => telegram.callsOf('getUpdates').length >= 3, 'three polls');
  expect(logged.filter((line) => !line.startsWith('info'))).toEqual([expect.stringMatching(/^error .*has a webhook/)]);
  expect(telegram.callsOf('deleteWebhook')).toEqual([]);
  telegram.state.webhook = '';
  telegram.say('/help');
  await hurry(() => telegram.posted.length === 1, 'an answer');
});

test('a second poller is reported once it is more than a handover', async () => {
  const { telegram, listen, hurry, logged } = await startChat();
  listen();
  listen();
  await hurry(() => telegram.state.conflicts === 2, 'two conflicts');
  expect(logged.filter((line) => line.startsWith('error'))).toEqual([]);
  await hurry(() => logged.some((line) => /^error .*another program.*same Telegram bot/.test(line)), 'the report');
});

test('a refused token is reported without the token, even where the reply quotes it', async () => {
  const { telegram, listen, hurry, logged } = await startChat();
  telegram.refuseNext('getMe', { status: 404, description: `Cannot POST /bot${BOT_TOKEN}/getMe` }, 2);
  listen();
  await hurry(telegram.isPolled, 'a poll');
  expect(logged[0]).toMatch(/^error Commands from notifications\[0\].*HTTP 404.*check its botToken$/);
  expect(logged.join()).not.toMatch(/5550001111|token-for-tests/);
});

test('a 429 is waited out by the poll and by the answers, and a late answer says so', async () => {
  const { telegram, time, listen, hurry } = await startChat();
  const tooMany = (seconds: number) => ({
    status: 429,
    description: 'Too Many Requests',
    parameters: { retry_after: seconds },
  });
  telegram.refuseNext('getUpdates', tooMany(8));
  telegram.refuseNext('sendMessage', tooMany(90));
  const startedAt = time.trueNow();
  listen();
  await hurry(telegram.isPolled, 'a poll');
  expect(time.trueNow() - startedAt).toBeGreaterThanOrEqual(8000);

  telegram.say('/status');
  await until(() => telegram.callsOf('sendMessage').length === 1, 'a first try');
  await telegram.untilTaken();
  const refusedAt = time.trueNow();
  time.skip(85_000);
  const [answer] = await hurry(() => telegram.posted.length > 0 && telegram.posted, 'the answer');
  expect((answer?.at ?? 0) - refusedAt).toBeGreaterThanOrEqual(89_000);
  expect(answer?.text).toMatch(/^This answer is from \d\d:\d\d UTC.*No problems/s);
});

test("a question after a button waits the chat's spacing, so it cannot open under a second tap", async () => {
  const { telegram, time, listen, hurry } = await startChat();
  listen({ turns: createTurns(time.clock, 3000) });
  telegram.press(await telegram.ask('/flatten'), 'trend');
  const question = await hurry(() => telegram.posted[1], 'the question');
  expect(question.at - (telegram.edits[0]?.at ?? Number.NaN)).toBeGreaterThanOrEqual(2999);
});

test('in the service, answers and notifications share the rate limit, and a stop ends the poll', async () => {
  const telegram = await startTelegram();
  onTestFinished(telegram.close);
  const { commands: _, ...second } = telegram.entry;
  const notifications = [
    { ...telegram.entry, events: ['problems'] },
    { ...second, events: ['trades'] },
  ];
  const service = await startForTest({ ...BUILTIN, extra: { notifications } });
  telegram.say('/help');
  await Promise.all([service.trade(service.universal('ENTER_LONG')), service.post('not an alert')]);
  await until(() => telegram.posted.length === 3, 'an answer and two notifications');
  const [first = 0, next = 0, last = 0] = telegram.posted.map(({ at }) => at);
  expect(Math.min(next - first, last - next)).toBeGreaterThanOrEqual(995);
  expect(telegram.callsOf('setMyCommands')).toMatchObject([{ scope: { type: 'chat', chat_id: '1001' } }]);

  await telegram.untilTaken();
  await service.stop();
  await until(() => !telegram.isPolled(), 'the poll to be aborted', 2000);
  expect(service.output()).toContain('Telegram user 1001 sent /help.');
  expect(service.output()).not.toContain('telegram-token');
});
