import { expect, onTestFinished, test } from 'vitest';
import { openConnection } from '../../src/store/sqlite/library.js';
import { SIGNAL_TOKEN } from '../support/alerts.js';
import { startService } from '../support/service.js';
import { startReceiver } from './receiver.js';

async function rig(bot = {}) {
  const [trades, problems] = [await startReceiver(), await startReceiver()];
  const notifications = [
    { type: 'webhook', url: trades.url, events: ['trades'] },
    { type: 'slack', url: problems.url, events: ['problems'] },
  ];
  const service = await startService({ isInline: true, bot, extra: { notifications } });
  onTestFinished(() => service.close());
  return { service, trades, problems };
}

test('a trade is one line, a close has its profit, and stopping sends what is left', async () => {
  const { service, trades, problems } = await rig();
  await service.trade(service.universal('ENTER_LONG'));
  await service.trade(service.universal('ENTER_SHORT'));
  await service.trade(service.universal('EXIT_SHORT'));
  await service.trade(service.universal('EXIT_SHORT'));
  await service.trade(service.universal('ENTER_LONG'));
  await service.admin('/api/v1/flatten', { all: true });
  await service.stop();
  expect(trades.all().split('\n')).toEqual([
    '🔴 LIVE · trend · BTC-USDT-SWAP: Opened a long of 0.01 BTC (500 USDT) at 50,000.',
    '🔴 LIVE · trend · BTC-USDT-SWAP: Closed the long (-0.50 USDT) and opened a short of 0.01 BTC (500 USDT) at 50,000.',
    '🔴 LIVE · trend · BTC-USDT-SWAP: Closed the short of 0.01 BTC (500 USDT) at 50,000 for -0.50 USDT.',
    expect.stringMatching(/: Opened a long/),
    expect.stringMatching(/Flattened trend: on BTC-USDT-SWAP closed the long .* for -0.50 USDT\.$/),
  ]);
  // A program that listens for closed trades still hears of each.
  const [closed, ended] = ['trade_closed', 'execution_ended'];
  const types = trades.requests.flatMap(({ body }) => body.notices.map(({ type }) => type));
  expect(types).toEqual([ended, closed, ended, closed, ended, ended, closed, 'flatten_ended']);
  expect(problems.all().split('\n')).toEqual([expect.stringContaining('Flattened trend')]);
});

test('a refusal, a risk limit, a stop-out and a flatten are problems', async () => {
  const { service, trades, problems } = await rig({ stopLoss: { percent: 2 }, risk: { maxOrderNotional: 1000 } });
  await service.post(service.universal('ENTER_LONG', { timestamp: new Date(Date.now() - 600_000).toISOString() }));
  await service.trade(service.universal('ENTER_LONG', { amount: '5' }));
  await service.trade(service.universal('ENTER_LONG'));
  await service.until(() => service.standIn.account.openAlgos().length > 0, 'the stop');
  service.standIn.account.setPrice('BTC-USDT-SWAP', '48000');
  await service.until(() => problems.all().includes('The stop-loss'), 'the stop-out');
  await service.admin('/api/v1/flatten', { all: true });
  await service.stop();
  for (const part of ['(stale)', '(risk_limit)', 'The stop-loss closed', 'Flattened trend']) {
    expect(problems.all()).toContain(part);
  }
  expect(trades.all()).toContain('The stop-loss closed');
  expect(trades.all() + problems.all()).not.toContain(SIGNAL_TOKEN);
});

test('a database that fails and recovers is told, though it can store no event', async () => {
  const { service, problems } = await rig();
  const database = openConnection(service.folder.file('bridge.db'));
  onTestFinished(() => void database.close());
  database.exec('PRAGMA busy_timeout = 5000');
  database.exec("CREATE TRIGGER fail BEFORE INSERT ON events BEGIN SELECT RAISE(FAIL, 'no room'); END");
  expect((await service.post(service.universal('ENTER_LONG'))).status).toBe(503);
  await service.until(() => /LIVE.*could not be stored/.test(problems.all()), 'the failure');
  database.exec('DROP TRIGGER fail');
  database.exec("CREATE TRIGGER fail BEFORE INSERT ON orders BEGIN SELECT RAISE(FAIL, 'no room'); END");
  await service.post(service.universal('ENTER_LONG'));
  await service.until(() => /until the database works again/.test(problems.all()), 'the halt');
  database.exec('DROP TRIGGER fail');
  await service.until(() => /recovered.*database is working again/.test(problems.all()), 'the recovery');
});
