/** A position over OKX's cap for one order has several trailing stops, and an add leaves some of them as they are. */
import { expect, test } from 'vitest';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';

async function startWithSmallCap() {
  const bot = { trailingStop: { percent: 5, activationPercent: 1 } };
  const story = await startStory({ instrument: BTC, hasStream: true, bot });
  story.exchange.parts.context.instruments.get(BTC).maxMktSz = '2';
  await story.trade('ENTER_LONG', '1');
  const resting = () => story.exchange.openAlgos().map(({ sz, activePx }) => `${sz} from ${activePx || 'now'}`);
  expect(resting()).toEqual(['1 from 50500']);
  return { story, resting };
}

test('a stop that still waits for its old activation price is replaced once the position trails', async () => {
  const { story, resting } = await startWithSmallCap();
  story.setPrice('48000');
  // The price passes the activation price of the new average, and not that of the first entry.
  story.inject('POST trade/order', { onCarriedOut: () => story.after(0, () => story.setPrice('50000')) });
  await story.trade('ENTER_LONG', '2');
  await story.end();
  expect(resting()).toEqual(['2 from now', '1 from now']);
});

test('a stop that trails is kept through an add, with its best price', async () => {
  const { story, resting } = await startWithSmallCap();
  story.setPrice('52000');
  story.setPrice('51000');
  await story.trade('ENTER_LONG', '2');
  await story.end();
  expect(resting()).toEqual(['1 from 50500', '2 from now']);
});
