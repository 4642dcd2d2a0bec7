/** When a position of the user's becomes the bot's, and at what price. */
import { expect } from 'vitest';
import { BTC, limit } from '../support/alerts.js';
import { ordersOf, stopsOf } from '../support/summaries.js';
import { onBoth, onOkx } from '../support/venues.js';

const bot = { leverage: 3, stopLoss: { percent: 3 } };

onOkx('an entry that is rejected, or only rests, leaves the position with the user', async (start) => {
  const service = await start({ bot });
  service.exchange.tradeByHand(BTC, 'buy', '3');
  service.standIn.inject({ route: 'place', reply: { sCode: '51004' } });
  expect(await service.outcome(service.universal('ENTER_LONG'))).toMatch(/^rejected/);
  await service.rest(service.universal('ENTER_LONG', limit('2')));
  await service.restart();

  expect((await service.control('flatten')).bots).toMatchObject([{ done: true }]);
  expect([service.fills(), service.exchange.openOrders(), service.exchange.algos()]).toEqual([['buy 3'], [], []]);
  expect(await service.positions()).toEqual([]);
});

onOkx("an entry's fill takes it over at that price, and the gain until then is not the bot's", async (start) => {
  const service = await start({ bot, beforeStart: ({ account }) => account.tradeByHand(BTC, 'buy', '3') });
  await service.whileDown(() => service.exchange.setPrice(BTC, '54000'));
  const entry = service.universal('ENTER_LONG');
  expect(stopsOf((await service.check(entry)).stops)).toEqual(['stop_loss sell 4 at 52380']);
  await service.trade(entry);
  await service.expectStops('stop_loss sell 4 at 52380');
  await service.restart();
  expect(await service.positions()).toMatchObject([{ size: '4', entryPrice: '54000' }]);

  await service.movePrice('54500');
  await service.trade(service.universal('EXIT_LONG'));
  // 0.04 BTC gain 20, less fees of 0.27 and 1.09.
  await service.expectTrades('exit 18.64');
});

onOkx('a limit entry that fills while the bridge is down takes it over at the limit price', async (start) => {
  const service = await start({ bot, beforeStart: ({ account }) => account.tradeByHand(BTC, 'sell', '2') });
  await service.rest(service.universal('ENTER_SHORT', limit('2')));
  await service.whileDown(() => service.exchange.setPrice(BTC, '51200'));
  await service.expectStops('stop_loss buy 3 at 52530');
  expect(await service.positions()).toMatchObject([{ side: 'short', size: '3', entryPrice: '51000' }]);
});

onOkx("a partial exit takes the rest over, and the user's loss neither fires the stop nor counts", async (start) => {
  const service = await start({ bot, beforeStart: ({ account }) => account.tradeByHand(BTC, 'buy', '4') });
  service.exchange.setPrice(BTC, '46000');
  await service.trade(service.universal('EXIT_LONG', { amount: '25' }));
  await service.expectStops('stop_loss sell 3 at 44620');
  expect(await service.profit()).toBe('-0.23');
});

onOkx("a reversal of the user's position is sized as check says", async (start) => {
  const service = await start({
    bot,
    beforeStart({ account }) {
      account.tradeByHand(BTC, 'buy', '30');
      account.setPrice(BTC, '52000');
    },
  });
  const reversal = service.universal('ENTER_SHORT', { investmentType: 'percentage_balance', amount: '40' });
  // 10,000 and the user's gain of 600, less fees of 7.5 and 7.8, leave 10,584.7.
  const orders = ['sell 30 reduce-only', 'sell 24.42'];
  expect(ordersOf(await service.check(reversal))).toEqual(orders);
  expect(ordersOf(await service.trade(reversal)).slice(0, 2)).toEqual(orders);
});

onOkx("a long strategy's move to flat leaves the user's short", async (start) => {
  const service = await start({ bot: { reorderWindowMs: 0 } });
  service.exchange.tradeByHand(BTC, 'sell', '2');
  expect(await service.outcome(service.strategy('long', 'flat'))).toBe('skipped: no_position');
  expect(service.fills()).toEqual(['sell 2']);
});

onOkx("in long/short mode a move to flat closes the bot's side only", async (start) => {
  const service = await start({ standIn: { posMode: 'long_short_mode' } });
  await service.trade(service.strategy('flat', 'long'));
  service.exchange.tradeByHand(BTC, 'sell', '5', { posSide: 'short' });
  expect(await service.outcome(service.strategy('long', 'flat'))).toBe('filled');
  expect(service.exchange.positions()).toMatchObject([{ posSide: 'short', pos: '5' }]);
});

onBoth("a move to flat closes the other side where that is the bot's own", async (start) => {
  const service = await start({ bot: { reorderWindowMs: 0 } });
  await service.trade(service.universal('ENTER_SHORT', { amount: '2' }));
  expect(ordersOf(await service.trade(service.strategy('long', 'flat')))).toEqual(['buy 2 reduce-only']);
  await service.expectHeld();
});
