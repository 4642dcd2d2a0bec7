import { expect, test } from 'vitest';
import { BTC } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';

const options = { bot: { stopLoss: { percent: 2 } }, standIn: { missingChannels: ['positions'] } };

test.concurrent('with no positions channel, the rest of the stream is kept, and changes are seen', async (context) => {
  const service = await startForTest(options, context);
  await service.eventually(async () => (await service.status()).accounts[0]?.streaming, true);
  await service.trade(service.universal('ENTER_LONG', { amount: '3' }));
  service.exchange.tradeByHand(BTC, 'sell', '1');
  await service.expectHeld('long 2');
  await service.expectStops('stop_loss sell 2 at 49000');

  service.exchange.liquidate(BTC);
  await service.expectHeld();
  await service.expectStops();
  expect(await service.closedTrades()).toMatchObject([{ closedBy: 'liquidation' }]);
  expect(await service.eventsOf('problem')).toEqual([]);
  expect(service.standIn.streams.isSubscribed('orders')).toBe(true);
});

test.concurrent('with no positions channel, an alert goes by the position as it is now', async (context) => {
  const service = await startForTest(options, context);
  await service.eventually(async () => (await service.status()).accounts[0]?.streaming, true);
  service.exchange.tradeByHand(BTC, 'buy', '3');
  expect(await service.outcome(service.universal('ENTER_SHORT'))).toBe('filled');
  expect(service.fills()).toEqual(['buy 3', 'sell 3', 'sell 1']);
});

test.concurrent('with no positions channel, a change that no order shows is seen', async (context) => {
  const service = await startForTest(options, context);
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.expectStops('stop_loss sell 2 at 49000');
  service.exchange.rescale(BTC, 10);
  await service.expectStops('stop_loss sell 20 at 4900');
});
