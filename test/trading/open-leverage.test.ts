/** What a new `leverage` setting does while a position is open. */
import { expect } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { ordersOf } from '../support/summaries.js';
import { onBoth } from '../support/venues.js';

onBoth('a position keeps its own leverage for its stops and for its margin in the pot', async (start) => {
  const bot = { instruments: [BTC, ETH], investment: 1000, stopLoss: { percent: 10, basis: 'pnl' } };
  const service = await start({ bot: { ...bot, leverage: 4 } });
  await service.trade(service.universal('ENTER_LONG', { amount: '4' }));
  await service.expectStops('stop_loss sell 4 at 48750');
  await service.restartWith({ bot: { ...bot, leverage: 10 } });

  // 500 of margin and 1 of fee leave 499, which at 10x is worth 4,990.
  const rest = service.universal('ENTER_LONG', { instrument: ETH, investmentType: 'percentage_balance', amount: 100 });
  expect(ordersOf(await service.check(rest))).toEqual(['buy 19.96']);
  await service.trade(service.universal('EXIT_LONG', { amount: '25' }));
  await service.expectStops('stop_loss sell 3 at 48750');
});

onBoth("a reversal gets the new leverage, though the old side's trailing stop outlives it", async (start) => {
  const bot = { stopLoss: { percent: 10, basis: 'pnl' }, trailingStop: { percent: 5 } };
  const service = await start({ bot: { ...bot, leverage: 4 } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 48750', 'trailing_stop sell 1');
  await service.restartWith({ bot: { ...bot, leverage: 10 } });

  expect(await service.outcome(service.universal('ENTER_SHORT', { amount: '2' }))).toBe('filled');
  await service.expectStops('stop_loss buy 2 at 50500', 'trailing_stop buy 2');
  expect((await service.eventsOf('leverage_set')).at(-1)?.data).toMatchObject({ leverage: '10' });
});
