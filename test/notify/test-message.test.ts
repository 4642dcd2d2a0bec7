import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { systemClock } from '../../src/domain/clock.js';
import { sendTestMessages } from '../../src/notify/test-message.js';
import { ADMIN_TOKEN, PAPER_SETTINGS } from '../http/fixtures.js';
import { folderForTest } from '../http/ports.js';
import { startReceiver } from './receiver.js';

const BOT_TOKEN = '123456:AAH7pQ2vXn9LwKd02mXw7Lp4';

function sendTo(apiUrl: string) {
  const notifications = [{ type: 'telegram', apiUrl, botToken: BOT_TOKEN, chatId: '-42', events: ['trades'] }];
  const path = folderForTest().file('bridge.yaml');
  writeFileSync(path, JSON.stringify({ ...PAPER_SETTINGS, admin: { token: ADMIN_TOKEN }, notifications }));
  return sendTestMessages(loadSettings(path), systemClock);
}

test('a test message follows a group that has moved, and says what to write', async () => {
  const { origin, requests } = await startReceiver((response, index) =>
    response.writeHead(index === 0 ? 400 : 200).end('{"parameters":{"migrate_to_chat_id":-1001234567890}}'),
  );
  const advice = expect.stringContaining('chatId of notifications[0] to -1001234567890');
  expect(await sendTo(origin)).toMatchObject([{ failure: null, advice }]);
  expect(requests[1]?.body).toMatchObject({ chat_id: '-1001234567890', text: advice });
});

test("a test message that fails gives the service's reason, without a secret", async () => {
  const { origin } = await startReceiver((response) => response.writeHead(401).end(`no bot has ${BOT_TOKEN}`));
  const failure = 'HTTP 401 (no bot has [redacted]): check its botToken and chatId';
  expect(await sendTo(origin)).toMatchObject([{ failure, advice: null }]);
});
