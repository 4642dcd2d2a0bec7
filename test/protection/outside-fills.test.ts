import { expect } from 'vitest';
import { BTC, coins, SPOT } from '../support/alerts.js';
import type { TestService } from '../support/test-service.js';
import { onBoth, onOkx } from '../support/venues.js';

const bot = { stopLoss: { percent: 2 }, takeProfit: { percent: 4 } };

async function expectBookedOnce(service: TestService, cause: string, profit: string): Promise<void> {
  await service.expectTrades(`${cause} ${profit}`);
  await service.restart();
  expect(await service.outcome(service.universal('EXIT_LONG'))).toBe('skipped: no_position');
  expect((await service.eventsOf('outside_fill')).map(({ data }) => data.cause)).toEqual([cause]);
  expect(await service.profit()).toBe(profit);
  await service.expectStops();
}

const CLOSES: [cause: string, profit: string, on: typeof onBoth, act: (service: TestService) => unknown][] = [
  ['stop_loss', '-10.495', onBoth, ({ exchange }) => exchange.setPrice(BTC, '49000')],
  ['take_profit', '19.49', onBoth, ({ exchange }) => exchange.setPrice(BTC, '52000')],
  ['manual', '-0.5', onOkx, ({ exchange }) => exchange.tradeByHand(BTC, 'sell', '1')],
];

for (const isDown of [false, true]) {
  const when = `while the bridge is ${isDown ? 'down' : 'up'}`;
  for (const [cause, profit, on, act] of CLOSES) {
    on(`a close by ${cause} ${when} enters the audit log and the profit once`, async (start) => {
      const service = await start({ bot });
      await service.trade(service.universal('ENTER_LONG'));
      await service.expectStops('stop_loss sell 1 at 49000', 'take_profit sell 1 at 52000');
      if (isDown) await service.stop();
      act(service);
      if (isDown) await service.start();
      await expectBookedOnce(service, cause, profit);
    });
  }

  onBoth(`a liquidation ${when} enters the audit log and the profit once`, async (start) => {
    const service = await start({ bot: { leverage: 10, marginMode: 'isolated' } });
    await service.trade(service.universal('ENTER_LONG'));
    if (isDown) await service.stop();
    service.exchange.setPrice(BTC, '45000');
    service.exchange.liquidate(BTC);
    if (isDown) await service.start();
    // The stand-in charges a fee on top, where paper takes the margin and no more.
    await expectBookedOnce(service, 'liquidation', service.isPaper ? '-50.25' : '-50.475');
  });
}

onBoth('a spot stop that fires while the bridge is down is booked, and nothing more is sold', async (start) => {
  const service = await start({
    bot: { ...bot, instruments: [SPOT] },
    standIn: { balances: { USDT: '10000', BTC: '1' } },
  });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  await service.expectStops('stop_loss sell 0.0999 at 49000', 'take_profit sell 0.0999 at 52000');
  await service.stop();
  service.exchange.setPrice(SPOT, '49000');
  await service.start();
  await service.expectTrades('stop_loss -109.7951');
  expect(await service.outcome(service.universal('EXIT_LONG', { instrument: SPOT }))).toBe('skipped: no_position');
  expect(service.exchange.balance('BTC')).toBe('1');
});

onOkx('stops follow a position that is cut or added to by hand', async (start) => {
  const service = await start({ bot: { stopLoss: bot.stopLoss } });
  await service.trade(service.universal('ENTER_LONG', { amount: '3' }));
  service.exchange.tradeByHand(BTC, 'sell', '1');
  await service.expectStops('stop_loss sell 2 at 49000');
  service.exchange.setPrice(BTC, '51000');
  service.exchange.tradeByHand(BTC, 'buy', '2');
  await service.expectStops('stop_loss sell 4 at 49490');
});

onOkx("a position opened by hand after a stop-out, all while the bridge is down, is not the bot's", async (start) => {
  const service = await start({ bot: { ...bot, trailingStop: { percent: 10 } } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.eventually(async () => (await service.stops()).length, 3);
  await service.stop();
  service.exchange.setPrice(BTC, '49000');
  service.exchange.tradeByHand(BTC, 'buy', '1');
  await service.start();
  await service.expectTrades('stop_loss -10.495');
  await service.expectStops();
  await service.control('flatten');
  expect(service.exchange.position(BTC)).toBe('1');
});
