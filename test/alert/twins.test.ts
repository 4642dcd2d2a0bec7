import { expect, onTestFinished, test } from 'vitest';
import { newAlertId } from '../../src/engine/intake/alert-id.js';
import { createTwinReporter } from '../../src/engine/intake/twins.js';
import { startReceiver } from '../notify/receiver.js';
import { SIGNAL_TOKEN } from '../support/alerts.js';
import { type ServiceOptions, startService } from '../support/service.js';
import { NEXT_TOKEN, read, STAMP, targetOf, universal } from './fixtures.js';

const target = targetOf(read(universal()));
const idAt = (ms: number) => newAlertId({ receivedAt: Date.parse(STAMP) + ms, tokenIndex: null });

function reporter() {
  const clock = { nowMs: 0, now: () => clock.nowMs, elapsedMs: () => clock.nowMs, after: () => () => {} };
  const report = createTwinReporter(clock);
  return { clock, count: (firstId: string, copyId: string) => report(firstId, copyId, [target]).length };
}

async function start(options: ServiceOptions = {}) {
  const problems = await startReceiver();
  const notifications = [{ type: 'webhook', url: problems.url, events: ['problems'] }];
  const service = await startService({ isInline: true, extra: { notifications }, ...options });
  onTestFinished(() => service.close());
  const twins = async () => (await service.events('limit=500')).filter(({ data }) => data.code === 'twin_alert');
  return { service, problems, twins };
}

test.each([
  [0, 1],
  [-20, 1],
  [3000, 1],
  [3001, 0],
  [5000, 0],
])('a copy %i ms after the first gives %i reports', (gapMs, expected) => {
  expect(reporter().count(idAt(0), idAt(gapMs))).toBe(expected);
});

test('each bot of the alert is told', () => {
  const targets = [target, { ...target, bot: { ...target.bot, name: 'other' } }];
  const events = createTwinReporter(reporter().clock)(idAt(0), idAt(1), targets);
  expect(events.map(({ bot }) => bot)).toEqual(['trend', 'other']);
});

test('a bot whose every alert has a twin gets 60 reports an hour', () => {
  const { clock, count } = reporter();
  const flood = () => Array.from({ length: 200 }, () => count(idAt(0), idAt(1))).filter(Boolean).length;
  expect(flood()).toBe(60);
  clock.nowMs += 3_600_000;
  expect(flood()).toBe(60);
});

test('a flood of copies, fenced or not, trades once and is told once', async () => {
  const { service, problems, twins } = await start();
  const alert = service.strategy('flat', 'long', { id: undefined });
  const fenced = `~~~json\n${JSON.stringify(alert, null, 2)}\n~~~\n`;
  const answers = await Promise.all(Array.from({ length: 20 }, (_, n) => service.post(n % 2 ? alert : fenced)));
  expect(answers.filter(({ status }) => status === 202)).toHaveLength(1);
  expect(answers.filter(({ body }) => body.status === 'duplicate')).toHaveLength(19);
  const alertId = answers[0]?.body.id ?? '';
  expect((await service.settled(alertId)).orders).toMatchObject([{ filledSize: '1' }]);

  await service.until(() => problems.requests.length, 'the notification');
  expect(await twins()).toMatchObject([{ type: 'problem', alertId, bot: 'trend' }]);
  await service.stop();
  expect(problems.requests.flatMap(({ body }) => body.notices)).toMatchObject([
    {
      code: 'twin_alert',
      alertId,
      mode: 'live',
      instrument: 'BTC-USDT-SWAP',
      message: expect.stringContaining('"id"'),
    },
  ]);
});

test('in a rotation, a copy under the other token is no twin, and one under the same token is', async () => {
  const { service, twins } = await start({ bot: { signalToken: [SIGNAL_TOKEN, NEXT_TOKEN] } });
  const rotated = service.universal('ENTER_LONG');
  await Promise.all([service.post(rotated), service.post({ ...rotated, signalToken: NEXT_TOKEN })]);
  const doubled = service.universal('ENTER_LONG', { signalToken: NEXT_TOKEN });
  const [{ body }] = await Promise.all([service.post(doubled), service.post(doubled)]);
  await service.until(async () => (await twins()).length, 'the twin');
  expect((await twins()).map(({ alertId }) => alertId)).toEqual([body.id]);
  expect((await service.settled(body.id)).status).toBe('filled');
  expect(await service.alerts()).toHaveLength(2);
});
