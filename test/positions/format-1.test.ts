/** The service starts on what the first release left when it was killed. The fixture's README tells what that is. */
import { expect, test } from 'vitest';
import { sum } from '../../src/domain/decimal.js';
import { fillRows } from '../history/rows.js';
import { BOTS, loadFormat1, PAPER_ACCOUNT, replayExchange } from '../store/format-1/load.js';
import { BTC, ETH } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';
import { prepareForTest } from '../support/test-service.js';

const RESTING_ALERT = '0my1weszx000n190b9a15';
const UNANSWERED_ALERT = '0my1wev0o000s190b9a15';

test('open positions, a resting order and an unanswered one carry on, and nothing counts twice', async () => {
  const service = await prepareForTest();
  const { exchange, standIn } = service;
  const main = { mode: 'live', ...standIn.credentials, restUrl: standIn.restUrl, wsUrl: standIn.wsUrl };
  service.writeSettings({ bots: BOTS, extra: { accounts: { main, paper: PAPER_ACCOUNT } } });
  await loadFormat1(service.folder.file('bridge.db'));
  replayExchange(standIn);
  await service.start();

  expect(outcomeOf(await service.settled(UNANSWERED_ALERT))).toBe('filled');
  await service.settled(RESTING_ALERT, 'resting');
  await service.expectHeld('long 3', 'long 1', 'short 2');
  // Two contracts at 50,400 and one at 51,000 average 50,600.
  const onBitcoin = ['stop_loss sell 3 at 49588', 'take_profit sell 3 at 52624', 'trailing_stop sell 3'];
  const onEther = (size: number) => [
    `stop_loss sell ${size} at 2425.5`,
    `take_profit sell ${size} at 2574`,
    `trailing_stop sell ${size}`,
  ];
  await service.expectStops(...onBitcoin, ...onEther(1));
  expect(exchange.openAlgos(BTC).find(({ ordType }) => ordType === 'move_order_stop')?.activePx).toBe('');
  expect(service.placements()).toEqual([]);

  await service.whileDown(() => exchange.setPrice(ETH, '2475'), 20);
  expect(outcomeOf(await service.settled(RESTING_ALERT))).toBe('filled');
  await service.expectStops(...onBitcoin, ...onEther(4));
  await service.trade(service.strategy('long', 'flat'));
  await service.trade(service.universal('EXIT_LONG', { instrument: ETH }));
  await service.expectStops();
  expect([service.fills(), service.fills(ETH)]).toEqual([
    ['buy 1', 'sell 1', 'buy 2', 'buy 1', 'sell 3'],
    ['buy 4', 'sell 4'],
  ]);

  // Past the time after which facts are final, so that the chain covers the new trades too.
  await service.whileDown(() => {}, 3600);
  await service.restart();
  const profits = (await service.closedTrades()).filter(({ bot }) => bot === 'trend').map(({ profit }) => profit);
  // Bitcoin gained 12, less fees of 0.504, 0.255 and 0.765. Ether paid 0.198 and 0.495.
  expect(profits).toEqual(['3.498', '10.476', '-0.693']);
  expect([await service.profit(), exchange.balance('USDT')]).toEqual(['13.281', '10013.281']);
  // The limit entry filled one contract under the first release. The record books its other three in two parts.
  const fills = await fillRows(service.parts().store, { bot: 'trend' });
  const coins = [
    'buy 0.01',
    'sell 0.01',
    'buy 0.02',
    'buy 0.1',
    'buy 0.01',
    'buy 0.2',
    'buy 0.1',
    'sell 0.03',
    'sell 0.4',
  ];
  expect(fills.map((row) => `${row.side} ${row.coins}`)).toEqual(coins);
  expect(sum(fills.map(({ profit }) => profit)).toFixed()).toBe('13.281');
  expect((await service.status()).bots[1]).toMatchObject({ paused: true, profits: [{ total: '28.365' }] });
  expect([await service.eventsOf('position_adjusted'), await service.problems()]).toEqual([[], []]);
  expect(await service.parts().store.verify({})).toMatchObject({ isIntact: true });
});
