/** A stop that is moved by hand and canceled before the next audit still tells where the position's stop belongs. */
import { expect, test } from 'vitest';
import { SPOT } from '../simulation/bots.js';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';

async function startLong(instrument: string, size: string) {
  const story = await startStory({ instrument, hasStream: true, bot: { stopLoss: { percent: 4 } } });
  await story.trade('ENTER_LONG', size);
  return story;
}

test('a spot stop that made way for a limit exit comes back where it was moved to', async () => {
  const story = await startLong(SPOT, '0.02');
  story.moveStopByHand('2450');
  await story.trade('EXIT_LONG', undefined, { orderType: 'limit', orderPriceOffset: '2' });
  expect(story.exchange.openAlgos()).toEqual([]);
  await story.trade('ENTER_LONG', '0.01');
  expect((await story.end()).stops).toEqual(['sell 0.00999 at 2450']);
});

test('a stop that is moved and then canceled by hand is put back where it was moved to', async () => {
  const story = await startLong(BTC, '2');
  story.moveStopByHand('49000');
  story.exchange.cancelByHand(story.exchange.openAlgos()[0].algoId);
  expect((await story.end()).stops).toEqual(['sell 2 at 49000']);
});

test('a move that comes while the bridge replaces the stop is kept', async () => {
  const story = await startLong(BTC, '2');
  story.inject('POST trade/cancel-algos', { onSent: () => story.moveStopByHand('49000') });
  await story.trade('ENTER_LONG', '1');
  expect((await story.end()).stops).toEqual(['sell 3 at 49000']);
});

test("the bridge's own change is not taken for the user's when it is killed before the answer", async () => {
  const story = await startLong(SPOT, '0.02');
  story.setPrice('2550');
  story.inject('POST trade/amend-algos', { onCarriedOut: story.kill });
  await story.trade('ENTER_LONG', '0.02');
  const { eventsOf } = await story.end();
  expect(story.exchange.algos().map(({ state }) => state)).toEqual(['canceled', 'live']);
  expect(eventsOf('stop_moved')).toEqual([]);
});
