import { expect, test } from 'vitest';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';

test.each(['a flatten', 'an exit'])('%s that was too large while the readings trailed is sent again', async (close) => {
  const story = await startStory({ instrument: BTC, positionLagMs: 3000, listLagMs: 3000 });
  await story.trade('ENTER_LONG', '4');
  story.tradeByHand('sell', '1');
  // The readings catch up while the last of several orders that are too large is on its way.
  story.inject('POST trade/order', {}, 3);
  story.inject('POST trade/order', { arriveAfterMs: 3000 });
  if (close === 'a flatten') story.flatten();
  else await story.send('EXIT_LONG');
  expect(await story.end()).toMatchObject({ fills: ['buy 4', 'sell 1 by hand', 'sell 3'], positions: [] });
});

test('a flatten also closes what was added by hand while its order was on the way', async () => {
  const story = await startStory({ instrument: BTC });
  await story.trade('ENTER_LONG', '2');
  story.inject('POST trade/order', { onSent: () => story.tradeByHand('buy', '1') });
  story.flatten();
  expect(await story.end()).toMatchObject({ fills: ['buy 2', 'buy 1 by hand', 'sell 2', 'sell 1'], positions: [] });
});

test("an entry takes over what the user opened just after the bot's position was liquidated", async () => {
  const story = await startStory({ instrument: BTC, hasStream: true });
  await story.trade('ENTER_LONG', '2');
  story.exchange.liquidate(BTC);
  await story.wait(500);
  story.tradeByHand('buy', '1');
  await story.wait(500);
  // With no trade id, a second liquidation makes the readings that would show a wrong takeover seem to trail.
  story.inject('POST trade/order', { onCarriedOut: () => story.exchange.liquidate(BTC, '2') });
  await story.trade('ENTER_LONG', '3');
  story.flatten();
  expect(await story.end()).toMatchObject({ positions: [] });
});
