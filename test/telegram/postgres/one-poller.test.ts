import { expect, inject, onTestFinished, test } from 'vitest';
import { accountsOf, openCluster } from '../../cluster/cluster.js';
import { BTC } from '../../support/alerts.js';
import { newDatabase } from '../../support/postgres.js';
import { until } from '../../support/until.js';
import { startTelegram } from '../stand-in.js';

test('one instance polls, another takes over when it dies, and it steers an account that a third trades', async () => {
  const telegram = await startTelegram();
  const cluster = await openCluster(await newDatabase(inject('postgresUrl')));
  onTestFinished(telegram.close);
  onTestFinished(cluster.close);
  const extra = { notifications: [{ ...telegram.entry, events: ['problems'] }] };
  const trading = await cluster.add({ isInline: true });
  const first = await cluster.add({ extra });
  await until(telegram.isPolled, 'a poll');
  const second = await cluster.add({ extra, isInline: true });
  await trading.trade(cluster.entry());

  const update = telegram.say('/pause trend');
  await until(() => telegram.posted.length === 1, 'an answer');
  await trading.control('resume');
  expect(telegram.callsOf('getMe')).toHaveLength(1);

  await first.kill();
  telegram.deliver(update);
  const question = await telegram.ask('/close trend');
  expect((await telegram.choose(question, 'Yes')).text).toMatch(/^✅ 🔴 LIVE · trend: flat on BTC-USDT-SWAP/);
  expect([cluster.standIn.account.position(BTC), await accountsOf(second)]).toEqual(['0', []]);
  expect([(await trading.status()).bots[0]?.paused, telegram.state.conflicts]).toEqual([false, 0]);
});
