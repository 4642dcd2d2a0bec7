import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { instrumentName } from '../../src/domain/instrument.js';
import type { Order } from '../../src/domain/order.js';
import { isOnlyOrderOf } from '../../src/planning/resting.js';
import { SPOT } from '../simulation/bots.js';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';

const FOREVER = Number.POSITIVE_INFINITY;
const bot = { stopLoss: { percent: 2 } };

/** Fires the stop with nothing filled, and has OKX forget its order, as it does after two hours. */
function fireAndForget(story: Awaited<ReturnType<typeof startStory>>, price: string) {
  const [stop] = story.exchange.parts.algos.register.all();
  story.setPriceAndFailStops(price, '0');
  stop.order = null;
}

test('a position is closed after its stop has fired for nothing, however slow the list of fills is', async () => {
  const story = await startStory({ instrument: BTC, bot });
  await story.trade('ENTER_LONG', '2');
  story.inject('GET trade/fills', { replyAfterMs: 1500 }, FOREVER);
  fireAndForget(story, '48900');
  await story.wait(30_000);
  expect(story.exchange.position(BTC)).toBe('0');
});

test('spot coins whose stop has fired with no fill to show are reported as unprotected', async () => {
  const story = await startStory({ instrument: SPOT, bot });
  await story.trade('ENTER_LONG', '0.2');
  fireAndForget(story, '2440');
  await story.wait(30_000);
  const status = await story.ask((engine) => engine.status());
  expect(status?.accounts[0]?.problems).toMatchObject([{ code: 'unprotected' }]);
});

test('a stop that is refused just after a wick was seen is finished within 5 s', async () => {
  const story = await startStory({ instrument: BTC, bot, hasStream: true });
  await story.trade('ENTER_LONG', '2');
  await story.wait(61_000);
  // OKX is slow to act on the price, so the bridge's first look finds the stop still resting.
  const [stop] = story.exchange.parts.algos.register.all();
  const { onPrice } = story.exchange.parts.algos;
  story.exchange.parts.algos.onPrice = () => {};
  story.setPrice('48900');
  await story.wait(200);
  story.exchange.parts.algos.onPrice = onPrice;
  story.setPriceAndFailStops('48900', null);
  story.setPrice('50000');
  await story.wait(5000);
  expect([stop.state, story.exchange.position(BTC)]).toEqual(['order_failed', '0']);
});

test('coins that a lost stop may have sold are not sold again after a restart', async () => {
  const story = await startStory({ instrument: SPOT, bot });
  const arrival = { arriveAfterMs: 12_000, onCarriedOut: () => story.setPrice('2440') };
  story.inject('POST trade/order-algo', { answer: 'gateway page', ...arrival });
  story.inject('POST trade/order-algo', { isLost: true, answer: 'rate limit' }, FOREVER);
  await story.send('ENTER_LONG', '0.2');
  await story.wait(9000);
  const mend = story.inject('GET trade/fills', { answer: 'gateway page' }, FOREVER);
  story.inject('GET trade/orders-algo-pending', { answer: 'gateway page' }, FOREVER);
  story.kill();
  await story.wait(4000);
  await story.send('EXIT_LONG');
  await story.wait(5000);
  mend();
  await story.wait(20_000);
  expect(story.exchange.balance('ETH')).toBe('10');
});

test.each([
  [SPOT, '0', '0.2', true],
  [SPOT, '0.1', '0.1', false],
  [SPOT, '0.2', '0.1', true],
  [BTC, '0.1', '0.1', true],
])('on %s, a stop of 0.2 with %s filled is over after an order of %s: %s', (instrument, filledSize, size, isOver) => {
  const stop = { size: '0.2', filledSize } as Order;
  expect(isOnlyOrderOf(stop, decimal(size), instrumentName(instrument))).toBe(isOver);
});
