import { expect, test } from 'vitest';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';

test("the user's position of the same size gets no stop after the bot's has closed unseen", async () => {
  const story = await startStory({ instrument: BTC, bot: { stopLoss: { percent: 2 } } });
  await story.trade('ENTER_LONG', '2');
  await story.wait(16_000);
  story.tradeByHand('sell', '2');
  story.tradeByHand('buy', '2');
  expect(await story.end()).toMatchObject({ positions: [], stops: [] });
  expect(story.exchange.parts.algos.register.all()).toHaveLength(1);
});

test('a flatten closes an add by hand that the stream has not told of', async () => {
  const story = await startStory({ instrument: BTC, hasStream: true });
  await story.trade('ENTER_LONG', '2');
  story.delayPushes(3000, (push) => push.kind !== 'order' || push.order.side === 'buy');
  story.tradeByHand('buy', '1');
  story.flatten();
  expect(await story.end()).toMatchObject({ fills: ['buy 2', 'buy 1 by hand', 'sell 2', 'sell 1'], positions: [] });
});

test('a flatten closes what an entry took over unseen, and its exit left', async () => {
  const story = await startStory({ instrument: BTC, positionLagMs: 2000 });
  await story.wait(16_000);
  story.tradeByHand('buy', '3');
  await story.trade('ENTER_LONG', '1');
  await story.trade('EXIT_LONG');
  await story.wait(11_000);
  story.flatten();
  expect(await story.end()).toMatchObject({ positions: [] });
  expect(story.exchange.position(BTC)).toBe('0');
});
