import { expect, onTestFinished, test, vi } from 'vitest';
import { BTC } from '../support/alerts.js';
import { ordersOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';

const NIGHT_MS = 7 * 3_600_000;

test('after the host has slept, the price, the position and the balance that were streamed are read again', async () => {
  const service = await startForTest();
  const { exchange, standIn } = service;
  await service.trade(service.universal('ENTER_LONG', { amount: '4' }));
  // Just after a fill, the bridge would spend a second or two doubting the reads.
  await service.restart();
  await service.until(async () => (await service.status()).accounts[0]?.streaming, 'the stream');

  // The sockets still look open, and the monotonic clock stands still, so no timer notices the night.
  standIn.streams.silence();
  exchange.tradeByHand(BTC, 'sell', '1');
  exchange.setPrice(BTC, '40000');
  exchange.setBalance('USDT', '2700');
  standIn.settings.clockOffsetMs = NIGHT_MS;
  const timeOfDay = Date.now;
  const jump = vi.spyOn(Date, 'now').mockImplementation(() => timeOfDay() + NIGHT_MS);
  onTestFinished(() => jump.mockRestore());

  const reversal = service.universal('ENTER_SHORT', { investmentType: 'percentage_balance', amount: '50' });
  // The loss of 300 and a fee of 0.6 leave 2,399.4, and a contract now takes 400.
  expect(ordersOf(await service.trade(reversal))).toEqual(['sell 3 reduce-only', 'sell 2.99']);
});
