import { expect } from 'vitest';
import { BTC, ETH, limit } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';
import { onBoth } from '../support/venues.js';

const bot = { instruments: [BTC, ETH], stopLoss: { percent: 2 }, risk: { maxDailyLoss: 30 } };
const onEther = { instrument: ETH, ...limit('4') };

onBoth("a stop-out that reaches maxDailyLoss cancels the bot's resting entries, and not its exits", async (start) => {
  const service = await start({ bot });
  await service.trade(service.universal('ENTER_LONG', { instrument: ETH }));
  const add = await service.rest(service.universal('ENTER_LONG', onEther));
  await service.trade(service.universal('ENTER_LONG', { amount: '3' }));
  await service.until(async () => (await service.stops()).includes('stop_loss sell 3 at 49000'), 'the stop');
  service.exchange.setPrice(BTC, '49000');
  expect(outcomeOf(await service.settled(add))).toBe('canceled: risk_limit');

  const exit = await service.rest(service.universal('EXIT_LONG', onEther));
  await service.restart();
  service.exchange.setPrice(ETH, '2600');
  expect(outcomeOf(await service.settled(exit))).toBe('filled');
});

onBoth('a loss that stays under the limit leaves them resting', async (start) => {
  const service = await start({ bot });
  const entry = await service.rest(service.universal('ENTER_LONG', onEther));
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.until(async () => (await service.stops()).includes('stop_loss sell 2 at 49000'), 'the stop');
  service.exchange.setPrice(BTC, '49000');
  await service.expectTrades('stop_loss -20.99');
  await service.restart();
  service.exchange.setPrice(ETH, '2400');
  expect(outcomeOf(await service.settled(entry))).toBe('filled');
});
