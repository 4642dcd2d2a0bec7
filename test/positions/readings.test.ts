/** OKX's reads and lists can trail its trades, or be wrong. These run on the simulation's fake clock. */
import { expect, test } from 'vitest';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';

const bot = { stopLoss: { percent: 3 } };

async function storyWithLag(lags: { positionLagMs?: number; listLagMs?: number }, settings: object = bot) {
  const story = await startStory({ instrument: BTC, bot: settings });
  Object.assign(story.exchange.rules, lags);
  await story.wait(1000);
  return story;
}

test('while reads lack the entry, its stop stays and an exit is sent for the size in the record', async () => {
  const story = await storyWithLag({ positionLagMs: 8000 });
  await story.trade('ENTER_LONG', '3');
  await story.wait(5000);
  expect(story.exchange.algos()).toMatchObject([{ state: 'live', sz: '3' }]);
  await story.trade('EXIT_LONG');
  expect(story.exchange.position(BTC)).toBe('0');

  const { eventsOf, ...end } = await story.end();
  expect(end).toMatchObject({ fills: ['buy 3', 'sell 3'], outcomes: ['filled', 'filled'], stops: [] });
  expect([eventsOf('position_adjusted'), eventsOf('order_rejected')]).toEqual([[], []]);
});

test('an entry on a position that no read has shown first finds out that its stop has fired', async () => {
  const story = await storyWithLag({ positionLagMs: 8000 }, { ...bot, multipleEntries: false });
  await story.trade('ENTER_LONG', '3');
  story.setPrice('48400');
  await story.trade('ENTER_LONG', '2');
  expect(await story.end()).toMatchObject({
    fills: ['buy 3', 'sell 3 by a stop', 'buy 2'],
    outcomes: ['filled', 'filled'],
    stops: ['sell 2 at 46948'],
  });
});

test('a close that is listed late is first an estimate, which its fill corrects in one trade', async () => {
  const story = await storyWithLag({ listLagMs: 40_000 }, {});
  await story.trade('ENTER_LONG', '2');
  await story.wait(45_000);
  story.setPrice('50800');
  story.tradeByHand('sell', '2');
  story.setPrice('49300');
  await story.wait(10_000);
  expect(await story.ask((engine) => engine.positions())).toEqual([]);
  await story.trade('ENTER_LONG', '1');

  const { eventsOf, ...end } = await story.end();
  // A gain of 16, less fees of 0.5 and 0.508, and 0.2465 for the next entry.
  expect(end).toMatchObject({ positions: ['long 1'], outsideFills: ['sell 2'], profit: '14.7455' });
  expect(eventsOf('position_adjusted')).toHaveLength(1);
  expect(eventsOf('trade_closed')).toHaveLength(1);
});

test('a position that reads wrongly showed as flat is taken back, with its entry price and its stop', async () => {
  const story = await storyWithLag({ positionLagMs: 100_000 });
  await story.trade('ENTER_LONG', '2');
  story.setPrice('50700');
  await story.wait(25_000);
  expect(await story.ask((engine) => engine.positions())).toEqual([]);
  story.exchange.rules.positionLagMs = 0;
  await story.wait(20_000);
  expect(await story.ask((engine) => engine.positions())).toMatchObject([{ size: '2', entryPrice: '50000' }]);

  const { eventsOf, ...end } = await story.end();
  expect(end).toMatchObject({ fills: ['buy 2'], stops: ['sell 2 at 48500'], profit: '-0.5' });
  expect(eventsOf('position_adjusted').at(-1)?.message).toContain('earlier report of it was wrong');
});

test("a read that trails a pushed trade by hand does not undo it, so an exit closes all of the user's position", async () => {
  const story = await startStory({ instrument: BTC, hasStream: true, positionLagMs: 8000 });
  story.tradeByHand('buy', '1');
  await story.wait(26_000);
  story.tradeByHand('buy', '2');
  // The routine read at 31 s still shows the first trade alone, and no snapshot corrects it in time.
  story.delayPushes(3000, (push) => push.kind === 'positions');
  await story.wait(5500);
  await story.trade('EXIT_LONG');
  expect(await story.end()).toMatchObject({ fills: ['buy 1 by hand', 'buy 2 by hand', 'sell 3'], positions: [] });
});
