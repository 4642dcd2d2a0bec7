/** Spot coins of the bot's that are locked, gone, or offered in a resting exit. */
import { expect } from 'vitest';
import { coins, limit, SPOT } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';
import type { TestService } from '../support/test-service.js';
import { onBoth, onOkx } from '../support/venues.js';

const bot = { instruments: [SPOT] };
const exitAll = (service: TestService) => service.universal('EXIT_LONG', { instrument: SPOT });
const problemCodes = async (service: TestService) => (await service.problems()).map(({ code }) => code);

/** The bot then holds 0.04995 BTC, after the fee. */
const buy = (service: TestService) => service.trade(service.universal('ENTER_LONG', coins('0.05')));

onOkx("an exit sells what the user's own order leaves free, and the bot keeps the rest", async (start) => {
  const service = await start({ bot });
  await buy(service);
  const { ordId } = service.exchange.tradeByHand(SPOT, 'sell', '0.03', { ordType: 'limit', px: '70000' });
  expect(await service.outcome(exitAll(service))).toBe('partial: coins_locked');
  await service.expectHeld('long 0.03');
  expect(service.exchange.openOrders()).toMatchObject([{ ordId }]);

  service.exchange.cancelByHand(ordId);
  expect(await service.outcome(exitAll(service))).toBe('filled');
  expect(service.fills(SPOT)).toEqual(['buy 0.05', 'sell 0.01995', 'sell 0.03']);
});

onOkx('a low balance that nothing explains is a problem, and writes nothing off', async (start) => {
  const service = await start({ bot });
  await buy(service);
  await service.whileDown(() => service.exchange.setBalance('BTC', '0.02'), 30);
  await service.eventually(() => problemCodes(service), ['coins_missing']);
  await service.expectHeld('long 0.04995');

  service.exchange.setBalance('BTC', '0.04995');
  expect(await service.outcome(exitAll(service))).toBe('filled');
  expect(service.fills(SPOT)).toEqual(['buy 0.05', 'sell 0.04995']);
  expect(await service.eventsOf('position_adjusted')).toEqual([]);
});

onOkx('an exit that finds the coins missing is denied, and the bot still holds them', async (start) => {
  const service = await start({ bot });
  await buy(service);
  await service.whileDown(() => service.exchange.setBalance('BTC', '0'), 30);
  expect(await service.outcome(exitAll(service))).toBe('denied: coins_missing');
  await service.expectHeld('long 0.04995');
});

onOkx('coins that were transferred out are written off once, and the stop shrinks', async (start) => {
  const service = await start({ bot: { ...bot, stopLoss: { percent: 5 } } });
  await buy(service);
  await service.expectStops('stop_loss sell 0.04995 at 47500');
  await service.whileDown(() => service.exchange.transferOut('BTC', '0.015'), 30);
  await service.expectStops('stop_loss sell 0.03495 at 47500');
  await service.restart();

  expect(await service.outcome(exitAll(service))).toBe('filled');
  expect(service.fills(SPOT)).toEqual(['buy 0.05', 'sell 0.03495']);
  expect(await service.eventsOf('position_adjusted')).toHaveLength(1);
  expect(await problemCodes(service)).toEqual([]);
});

for (const [share, stops] of [
  ['40', ['stop_loss sell 0.02997 at 47500']],
  ['100', []],
] as const) {
  onBoth(`with ${share}% in a resting exit, the stop's price cancels it and sells all`, async (start) => {
    const service = await start({
      bot: { ...bot, stopLoss: { percent: 5 } },
      standIn: { balances: { USDT: '10000', BTC: '0.3' } },
    });
    await buy(service);
    const id = await service.rest(service.universal('EXIT_LONG', { instrument: SPOT, amount: share, ...limit('4') }));
    await service.expectStops(...stops);
    service.exchange.setPrice(SPOT, '47400');

    expect(outcomeOf(await service.settled(id))).toMatch(/^canceled/);
    await service.expectHeld();
    expect(await service.closedTrades()).toMatchObject([{ closedBy: 'stop_loss', exitPrice: '47400' }]);
    expect([service.exchange.balance('BTC'), service.exchange.openOrders()]).toEqual(['0.3', []]);
  });
}
