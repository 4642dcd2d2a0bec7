/** Funding, settlements and penalties in the trade, the pot and the day's loss. */
import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { startStory } from '../simulation/story.js';
import { BTC, ETH, limit } from '../support/alerts.js';
import { ordersOf } from '../support/summaries.js';
import type { TestService } from '../support/test-service.js';
import { onBoth, onOkx } from '../support/venues.js';

const DATED = 'BTC-USD-351228';
const bot = { investment: 1000, leverage: 5 };

/** The entry that all that is left in the pot would pay for. */
const wholePot = async (service: TestService) =>
  ordersOf(await service.check(service.universal('ENTER_LONG', { investmentType: 'percentage_balance', amount: 100 })));

onBoth('funding that fell due while the bridge was down is in the pot and the trade, once', async (start) => {
  const service = await start({ bot });
  await service.trade(service.universal('ENTER_LONG', { amount: '4' }));
  await service.whileDown(() => {
    service.standIn.settings.clockOffsetMs += 3_600_000;
    service.exchange.payFunding(BTC, '0.003');
  }, 600);
  // A fee of 1, and 0.3% of 2,000.
  await service.eventually(service.profit, '-7');
  expect(await wholePot(service)).toEqual(['buy 5.93']);

  await service.restart();
  await service.trade(service.universal('EXIT_LONG'));
  await service.eventually(service.closedTrades, [expect.objectContaining({ fees: '2', funding: '6', profit: '-8' })]);
  expect(await service.eventsOf('payment')).toHaveLength(1);
});

onOkx('funding and a stop-out, both while the bridge was down, make one trade', async (start) => {
  const service = await start({ bot: { ...bot, stopLoss: { percent: 1 } } });
  await service.trade(service.universal('ENTER_SHORT', { amount: '2' }));
  await service.expectStops('stop_loss buy 2 at 50500');
  await service.whileDown(() => {
    service.exchange.payFunding(BTC, '0.002');
    service.standIn.settings.clockOffsetMs += 60_000;
    service.exchange.setPrice(BTC, '50500');
  }, 60);
  // The short received 2 and lost 10, with fees of 0.5 and 0.505.
  const trade = { closedBy: 'stop_loss', funding: '-2', profit: '-9.005' };
  await service.eventually(service.closedTrades, [expect.objectContaining(trade)]);
  expect([await service.profit(), service.exchange.balance('USDT')]).toEqual(['-9.005', '9990.995']);
});

for (const when of ['runs', 'is down']) {
  onOkx(`the penalty of a liquidation while the bridge ${when} is a fee, and counts as a loss`, async (start) => {
    const service = await start({ bot: { ...bot, instruments: [BTC, ETH], risk: { maxDailyLoss: 12 } } });
    await service.trade(service.universal('ENTER_LONG', { amount: '4' }));
    const liquidate = () => service.exchange.liquidate(BTC, undefined, '14');
    if (when === 'runs') {
      liquidate();
      await service.expectHeld();
      await service.restart();
    } else await service.whileDown(liquidate, 30);

    const lost = decimal(10_000).minus(service.exchange.balance('USDT'));
    expect(lost.gte(15)).toBe(true);
    const trade = { closedBy: 'liquidation', fees: lost.toFixed(), profit: lost.neg().toFixed() };
    await service.eventually(service.closedTrades, [expect.objectContaining(trade)]);
    expect(await service.outcome(service.universal('ENTER_LONG', { instrument: ETH }))).toBe('denied: risk_limit');
  });
}

onOkx('a daily settlement is paid into the profit, and moves neither the entry nor the stop', async (start) => {
  const service = await start({
    bot: { instruments: [DATED], leverage: 3, stopLoss: { percent: 4 } },
    standIn: { balances: { BTC: '1' } },
  });
  const on = { instrument: DATED };
  await service.trade(service.universal('ENTER_LONG', { ...on, amount: '50' }));
  await service.expectStops('stop_loss sell 50 at 48000');
  await service.movePrice('62500', DATED);
  await service.whileDown(() => service.exchange.settle(DATED), 30);

  // 5,000 dollars were 0.1 BTC and are now 0.08. The fee was 0.00005.
  await service.eventually(service.profit, '0.01995');
  expect(service.exchange.positions()).toMatchObject([{ avgPx: '62500' }]);
  expect(await service.positions()).toMatchObject([{ entryPrice: '50000' }]);
  await service.trade(service.universal('EXIT_LONG', { ...on, amount: '40' }));
  await service.expectStops('stop_loss sell 30 at 48000');

  await service.trade(service.universal('EXIT_LONG', on));
  await service.expectTrades('exit 0.01991');
  expect([await service.profit(), service.exchange.balance('BTC')]).toEqual(['0.01991', '1.01991']);
});

test('funding that reaches maxDailyLoss cancels a resting entry within a minute, and denies the next', async () => {
  const story = await startStory({ instrument: BTC, hasStream: true, bot: { risk: { maxDailyLoss: 5 } } });
  await story.trade('ENTER_LONG', '3');
  await story.trade('ENTER_LONG', '1', limit('2'));
  story.exchange.payFunding(BTC, '0.003');
  expect(story.exchange.openOrders()).toHaveLength(1);
  await story.wait(60_000);
  await story.trade('ENTER_LONG', '1');
  expect([story.exchange.openOrders(), story.exchange.position(BTC)]).toEqual([[], '3']);
  // A fee of 0.75, and 0.3% of 1,500.
  expect(await story.ask((engine) => engine.status())).toMatchObject({ bots: [{ profits: [{ today: '-5.25' }] }] });
});
