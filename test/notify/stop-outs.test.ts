import { expect, test } from 'vitest';
import { BTC } from '../support/alerts.js';
import { startForTest, type TestService } from '../support/test-service.js';
import { startReceiver } from './receiver.js';

/** Each piece is in the audit log before the next trades. */
async function sellByHand(service: TestService) {
  for (const count of [1, 2, 3]) {
    service.exchange.tradeByHand(BTC, 'sell', '1');
    await service.until(async () => (await service.eventsOf('outside_fill')).length === count, 'the fill');
  }
}

test.each([
  ['An order placed outside the bridge', sellByHand],
  ['A liquidation', (service: TestService) => service.exchange.liquidate(BTC)],
  ['The stop-loss', (service: TestService) => service.exchange.setPrice(BTC, '48000')],
])('%s closes a position in one notice', async (cause, close) => {
  const receiver = await startReceiver();
  const notifications = [{ type: 'webhook', url: receiver.url }];
  const service = await startForTest({ bot: { stopLoss: { percent: 2 } }, extra: { notifications } });
  await service.trade(service.universal('ENTER_LONG', { amount: '3' }));
  await service.until(() => service.exchange.openAlgos().length > 0, 'the stop');
  await close(service);
  await service.untilEvent('trade_closed', /Closed/);
  await service.stop();
  expect(receiver.requests.flatMap(({ body }) => body.notices)).toMatchObject([
    { type: 'execution_ended' },
    {
      type: 'trade_closed',
      message: expect.stringMatching(`^${BTC}: ${cause} closed the long of 0.03 BTC .* for -[\\d.]+ USDT\\.$`),
    },
  ]);
});
