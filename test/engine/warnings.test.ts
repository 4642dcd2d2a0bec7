/** Warnings that depend on the position or the balance, from `check` to the webhook that tells the user. */
import { expect, test } from 'vitest';
import { startReceiver } from '../notify/receiver.js';
import { BTC } from '../support/alerts.js';
import { warningsOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';

async function start(bot: object) {
  const [trades, problems] = [await startReceiver(), await startReceiver()];
  const notifications = [
    { type: 'webhook', url: trades.url, events: ['trades'] },
    { type: 'webhook', url: problems.url, events: ['problems'] },
  ];
  const service = await startForTest({ bot: { reorderWindowMs: 0, ...bot }, extra: { notifications } });

  /** Stopping sends what is left. */
  async function told() {
    await service.stop();
    return { trades: trades.all(), problems: problems.all(), bodies: trades.requests.map(({ body }) => body) };
  }
  return { service, told };
}

test("an amount with no type says what it came to in money, in check and in the trade's message", async () => {
  const { service, told } = await start({ investment: 1600, leverage: 2 });
  const alert = service.universal('ENTER_LONG', { investmentType: undefined, amount: '25' });
  const { warnings } = await service.check(alert);
  const money = '400 USDT of margin, for a position worth 800 USDT';
  expect(warnings).toEqual([{ code: 'default_sizing', message: expect.stringContaining(money) }]);
  expect(await service.trade(alert)).toMatchObject({ status: 'filled', warnings });
  expect(await told()).toMatchObject({ trades: expect.stringContaining(money), problems: '' });
});

test("an alert that is out of step because of the bot's own take-profit is a warning, and no problem", async () => {
  const { service, told } = await start({ takeProfit: { percent: 1 } });
  await service.trade(service.strategy('flat', 'long'));
  await service.expectStops('take_profit sell 1 at 50500');
  service.exchange.setPrice(BTC, '50500');
  await service.expectHeld();
  expect(warningsOf(await service.trade(service.strategy('long', 'short')))).toEqual(['out_of_step']);
  expect(await told()).toMatchObject({ trades: expect.stringContaining('its take-profit had closed'), problems: '' });
});

test('so is one that follows an entry which a pause denied', async () => {
  const { service, told } = await start({});
  await service.control('pause');
  await service.trade(service.strategy('flat', 'long'));
  expect(await service.outcome(service.strategy('long', 'flat'))).toBe('skipped: no_position');
  expect(await told()).toMatchObject({ trades: expect.stringContaining('last entry was denied'), problems: '' });
});

test.each([
  ['a close by hand', 'long', 'because a trade outside the bridge had closed the long'],
  ['a lost alert', 'short', 'an earlier alert was lost or not traded'],
] as const)('one that is out of step after %s is a problem', async (_cause, from, why) => {
  const { service, told } = await start({});
  await service.trade(service.strategy('flat', 'long'));
  if (from === 'long') {
    service.exchange.tradeByHand(BTC, 'sell', '1');
    await service.expectHeld();
  }
  const { warnings } = await service.trade(service.strategy(from, 'flat'));
  expect(warnings).toMatchObject([{ code: 'out_of_step', isProblem: true }]);
  expect((await told()).problems).toContain(why);
});

test("an ignored stop is a problem, and is in the data of the trade's message too", async () => {
  const { service, told } = await start({});
  await service.trade(service.universal('ENTER_LONG', { stop_price: '48000' }));
  const { problems, bodies } = await told();
  expect(problems).toContain('stopLoss');
  expect(JSON.stringify(bodies)).toContain('unknown_field');
});
