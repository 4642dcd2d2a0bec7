import { expect, test } from 'vitest';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';

const FOREVER = Number.POSITIVE_INFINITY;

/** The user closes the position just before the bot adds to it, and OKX does not list that fill until `showFills`. */
async function addAfterHiddenClose() {
  const story = await startStory({ instrument: BTC, bot: { stopLoss: { percent: 2 } } });
  await story.trade('ENTER_LONG', '4');
  const showFills = story.inject('GET trade/fills', { isLost: true, answer: 'gateway page' }, FOREVER);
  story.inject('POST trade/order', { onSent: () => story.tradeByHand('sell', '4') });
  await story.trade('ENTER_LONG', '2');
  return { story, showFills };
}

test('a stop that has fired still ends its position once a late fill shows that to be a new one', async () => {
  const { story, showFills } = await addAfterHiddenClose();
  await story.wait(15_000);
  const allowOrders = story.inject('POST trade/order', { isLost: true, answer: 'rate limit' }, FOREVER);
  story.setPriceAndFailStops('48900', '1');
  story.setPrice('50000');
  await story.wait(8000);
  showFills();
  await story.wait(20_000);
  allowOrders();
  expect(await story.end()).toMatchObject({
    fills: ['buy 4', 'sell 4 by hand', 'buy 2', 'sell 1 by a stop', 'sell 1'],
    positions: [],
  });
});

test('a stop that is heard to have fired only after that late fill ends its position too', async () => {
  const { story, showFills } = await addAfterHiddenClose();
  const showStop = story.inject('GET trade/order-algo', { isLost: true, answer: 'gateway page' }, FOREVER);
  story.setPriceAndFailStops('48900', null);
  story.setPrice('50000');
  showFills();
  await story.wait(20_000);
  showStop();
  expect(await story.end()).toMatchObject({ fills: ['buy 4', 'sell 4 by hand', 'buy 2', 'sell 2'], positions: [] });
});
