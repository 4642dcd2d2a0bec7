import { expect, test } from 'vitest';
import { SPOT } from '../simulation/bots.js';
import { startStory } from '../simulation/story.js';
import { BTC } from '../support/alerts.js';

type Story = Awaited<ReturnType<typeof startStory>>;

const ORDER = 'POST trade/order';
const bot = { stopLoss: { percent: 2 } };
const fillsOf = (story: Story) => story.exchange.fills().map(({ side, fillSz }) => `${side} ${fillSz}`);
const statusOf = async (story: Story) => (await story.ask((engine) => engine.status()))?.accounts[0];

test('an order that is looked up late, after a long stop, counts once', async () => {
  const story = await startStory({ instrument: SPOT, hasStream: true, restartDelaysMs: [400_000] });
  await story.wait(3000);
  const onCarriedOut = () => {
    story.kill();
    story.inject('GET trade/order', { replyAfterMs: 1200 }, 1);
  };
  story.inject(ORDER, { onCarriedOut });
  await story.send('ENTER_LONG', '0.01');
  await story.wait(440_000);
  await story.trade('EXIT_LONG');
  expect(fillsOf(story)).toEqual(['buy 0.01', 'sell 0.00999']);
});

test('an exit that resumes after its fill leaves alone what the user has bought since', async () => {
  const story = await startStory({ instrument: BTC, hasStream: true, restartDelaysMs: [400_000] });
  await story.trade('ENTER_LONG', '2');
  story.inject(ORDER, { onCarriedOut: () => story.kill() });
  await story.send('EXIT_LONG');
  await story.wait(200_000);
  story.tradeByHand('buy', '5');
  await story.wait(260_000);
  expect(fillsOf(story)).toEqual(['buy 2', 'sell 2', 'buy 5']);
});

test('a spot stop is put back while its exit is held up', async () => {
  const story = await startStory({ instrument: SPOT, hasStream: true, bot });
  await story.trade('ENTER_LONG', '0.01');
  await story.wait(15_000);
  story.inject(ORDER, { answer: 'rate limit', isLost: true }, 1000);
  await story.send('EXIT_LONG');
  await story.wait(20_000);
  const samples = [];
  for (let count = 0; count < 100; count++) {
    await story.wait(250);
    samples.push(story.exchange.openAlgos().length);
  }
  expect(samples.filter((count) => count === 1).length).toBeGreaterThan(70);
});

test.each([20_000, 120_000])(
  "a fired spot stop's coins are not sold again while the list of fills is %i ms late",
  async (lagMs) => {
    const story = await startStory({ instrument: SPOT, hasStream: false, bot });
    await story.trade('ENTER_LONG', '0.01');
    await story.wait(28_000);
    story.exchange.rules.listLagMs = lagMs;
    story.setPrice('2440');
    await story.wait(150_000);
    expect(fillsOf(story)).toEqual(['buy 0.01', 'sell 0.00999']);
    expect(await story.ask((engine) => engine.positions())).toEqual([]);
  },
);

test.each([
  [BTC, '2', true],
  [BTC, '2', false],
  [SPOT, '0.01', true],
  [SPOT, '0.01', false],
])(
  'an exit on %s does not wait for a list of fills that hangs (size %s, stream: %s)',
  async (instrument, size, hasStream) => {
    const story = await startStory({ instrument, hasStream, bot });
    await story.trade('ENTER_LONG', size);
    await story.wait(20_000);
    story.inject('GET trade/fills', { isLost: true }, 1e6);
    story.kill();
    await story.wait(20_000);
    await story.send('EXIT_LONG');
    await story.wait(4000);
    expect(fillsOf(story)).toHaveLength(2);
  },
);

test('bills that cannot be read are a problem until they can, and the account still trades', async () => {
  const story = await startStory({ instrument: BTC, hasStream: true });
  await story.trade('ENTER_LONG', '2');
  story.inject('GET account/bills', { isLost: true }, 18);
  await story.wait(85_000);
  expect(await statusOf(story)).toMatchObject({ ready: true, problems: [{ code: 'lists_unread' }] });
  await story.wait(60_000);
  expect(await statusOf(story)).toMatchObject({ problems: [] });
});

test('a stop-loss that is taken out of its bracket by hand is put back', async () => {
  const story = await startStory({ instrument: BTC, hasStream: true, bot: { ...bot, takeProfit: { percent: 4 } } });
  await story.trade('ENTER_LONG', '2');
  await story.wait(2000);
  const [before] = story.exchange.openAlgos();
  story.exchange.moveStopByHand(before.algoClOrdId, { newSlTriggerPx: '0' });
  await story.wait(20_000);
  expect(story.exchange.openAlgos()).toMatchObject([
    { slTriggerPx: before.slTriggerPx, tpTriggerPx: before.tpTriggerPx },
  ]);
});
