import { expect, inject, onTestFinished, test } from 'vitest';
import { SIGNAL_TOKEN } from '../../support/alerts.js';
import { newDatabase } from '../../support/postgres.js';
import { startService } from '../../support/service.js';
import { NEXT_TOKEN } from '../fixtures.js';

test('a twin that reaches another instance is reported, unless it has the other token of a rotation', async () => {
  const database = await newDatabase(inject('postgresUrl'));
  const options = { isInline: true, bot: { signalToken: [SIGNAL_TOKEN, NEXT_TOKEN] }, extra: { database } };
  const first = await startService(options);
  onTestFinished(() => first.close());
  const second = await startService({ ...options, standIn: first.standIn });
  onTestFinished(() => second.close());

  const [rotated, doubled] = [first.universal('ENTER_LONG'), first.universal('ENTER_LONG')];
  await Promise.all([first.post(rotated), second.post({ ...rotated, signalToken: NEXT_TOKEN })]);
  const answers = await Promise.all([first.post(doubled), second.post(doubled)]);
  expect(answers.map(({ body }) => body.status).sort()).toEqual(['accepted', 'duplicate']);

  const alertIdsOf = async (type: string) =>
    (await first.events()).filter((event) => event.type === type && event.alertId).map(({ alertId }) => alertId);
  await first.until(async () => (await alertIdsOf('alert_duplicate')).length === 2, 'both duplicates');
  await first.until(async () => (await alertIdsOf('problem')).length, 'the twin');
  expect(await alertIdsOf('problem')).toEqual([answers[0].body.id]);
});
