/** Faults that the seeds once found, each told step by step. `end` also applies the simulation's own checks. */
import { describe, expect, test } from 'vitest';
import { BTC, limit } from '../support/alerts.js';
import { SPOT } from './bots.js';
import { startStory } from './story.js';

const ORDER = 'POST trade/order';
const STOP = 'POST trade/order-algo';
const FOREVER = Number.POSITIVE_INFINITY;
const stopLoss = { percent: 2 };

describe('trades by hand', () => {
  test('an add by hand that a resting exit leaves over stays with the bot', async () => {
    const story = await startStory({ instrument: BTC, bot: { stopLoss } });
    await story.trade('ENTER_LONG', '2');
    await story.trade('EXIT_LONG', '2', limit('1'));
    // Both come between two polls, so the bridge hears of its own exit first.
    await story.wait(1200);
    story.tradeByHand('buy', '1');
    story.setPrice('50500');

    expect(await story.end()).toMatchObject({
      fills: ['buy 2', 'buy 1 by hand', 'sell 2'],
      outsideFills: ['buy 1'],
      positions: ['long 1'],
      stops: ['sell 1 at 49000'],
    });
  });

  test('no fill is missed while the clock offset is measured too high', async () => {
    const story = await startStory({ instrument: BTC });
    // A request that is slow one way only puts the bridge's idea of OKX's clock 450 ms ahead.
    story.inject('GET public/time', { arriveAfterMs: 900 }, FOREVER);
    await story.wait(3000);
    story.inject(ORDER, { onCarriedOut: () => story.after(100, () => story.tradeByHand('sell', '1')) });
    await story.send('ENTER_LONG', '2');

    expect(await story.end()).toMatchObject({
      fills: ['buy 2', 'sell 1 by hand'],
      outsideFills: ['sell 1'],
      positions: ['long 1'],
      profit: '-0.75',
    });
  });

  test('trades by hand that cancel out are booked with no stream', async () => {
    const story = await startStory({ instrument: BTC });
    await story.trade('ENTER_LONG', '2');
    await story.wait(20_000);
    story.setPrice('51000');
    story.tradeByHand('sell', '1');
    story.tradeByHand('buy', '1');

    // A gain of 10, less fees of 0.5, 0.255 and 0.255.
    expect(await story.end()).toMatchObject({
      outsideFills: ['sell 1', 'buy 1'],
      positions: ['long 2'],
      profit: '8.99',
    });
  });

  test('an outside fill waits for the list of fills to show the close after it', async () => {
    const story = await startStory({ instrument: BTC, readLagMs: 400 });
    await story.trade('ENTER_LONG', '2');
    await story.wait(3000);
    // When the exit fills, the list has the add already, and will lack the exit for another 400 ms.
    story.inject(ORDER, { onSent: () => story.tradeByHand('buy', '1'), arriveAfterMs: 500 });
    await story.send('EXIT_LONG', '2');

    expect(await story.end()).toMatchObject({
      fills: ['buy 2', 'buy 1 by hand', 'sell 2'],
      outsideFills: ['buy 1'],
      positions: ['long 1'],
    });
  });

  test('an exit of a fixed amount does not grow with the position', async () => {
    const story = await startStory({ instrument: BTC, hasStream: true });
    await story.trade('ENTER_LONG', '2');
    // The amount is the whole position when the exit is planned, but no longer when it fills.
    story.inject(ORDER, { onSent: () => story.tradeByHand('buy', '1'), arriveAfterMs: 100 });
    await story.send('EXIT_LONG', '2');

    expect(await story.end()).toMatchObject({
      fills: ['buy 2', 'buy 1 by hand', 'sell 2'],
      outcomes: ['filled', 'filled'],
      positions: ['long 1'],
    });
  });

  test('in long/short mode, an add by hand that a reversal leaves over is not mixed with the new side', async () => {
    const story = await startStory({ instrument: BTC, bot: { stopLoss }, hasStream: true, isLongShort: true });
    await story.trade('ENTER_SHORT', '3');
    await story.wait(2000);
    // The bridge hears of its own fills at once, and of the add only when the reversal is over.
    story.delayPushes(900, (push) => push.kind !== 'order' || !push.order.clientOrderId);
    story.tradeByHand('sell', '1', { posSide: 'short' });
    await story.send('ENTER_LONG', '2');

    const end = await story.end();
    expect(end).toMatchObject({
      fills: ['sell 3', 'sell 1 by hand', 'buy 3', 'buy 2'],
      outsideFills: ['sell 1'],
      positions: ['long 2'],
      stops: ['sell 2 at 49000'],
    });
    const sides = story.exchange.positions().map(({ posSide, pos }) => `${posSide} ${pos}`);
    expect(sides.sort()).toEqual(['long 2', 'short 1']);
    expect(end.eventsOf('problem').map(({ data }) => data.code)).toEqual(['side_left_open']);
  });
});

describe('reads that trail', () => {
  test('a read that trails the last fill before a restart is not believed', async () => {
    const story = await startStory({
      instrument: BTC,
      bot: { multipleEntries: false },
      hasStream: true,
      readLagMs: 1000,
    });
    await story.trade('ENTER_LONG', '2');
    await story.wait(3000);
    await story.send('EXIT_LONG');
    await story.wait(100);
    story.kill();
    await story.wait(50);
    // For most of a second yet, OKX lists the long that was closed, beside which this entry would be skipped.
    await story.send('ENTER_LONG', '1');

    expect(await story.end()).toMatchObject({
      fills: ['buy 2', 'sell 2', 'buy 1'],
      outcomes: ['filled', 'filled', 'filled'],
      positions: ['long 1'],
    });
  });

  test('a read that trails an opening fill is not taken as flat', async () => {
    const story = await startStory({ instrument: BTC, hasStream: true, readLagMs: 1000 });
    // Both alerts wait for OKX, so the entry fills too close to the first read of the positions to be put in order.
    story.inject('GET account/config', { replyAfterMs: 3000 });
    await story.send('ENTER_LONG', '3');
    await story.send('ENTER_SHORT', '2');
    // Nor can the list of fills set the bridge right.
    story.inject('GET trade/fills', { isLost: true });

    expect(await story.end()).toMatchObject({
      fills: ['buy 3', 'sell 3', 'sell 2'],
      outcomes: ['filled', 'filled'],
      positions: ['short 2'],
    });
  });
});

describe('a spot stop that was given up as lost', () => {
  // The bot buys 0.2 ETH at 2,500 and pays 0.0002 of it as the fee. The user has 10 more.
  const lateStop = { answer: 'gateway page', arriveAfterMs: 8000 } as const;

  test('the fill of a spot stop that was given up as lost is booked', async () => {
    const story = await startStory({ instrument: SPOT, bot: { stopLoss } });
    // It fires as soon as it arrives, and no replacement has got through by then.
    story.inject(STOP, { ...lateStop, onCarriedOut: () => story.setPrice('2450') });
    story.inject(STOP, { isLost: true, answer: 'rate limit' }, FOREVER);
    await story.send('ENTER_LONG', '0.2');
    await story.wait(9000);
    await story.send('EXIT_LONG');

    expect(await story.end()).toMatchObject({
      fills: ['buy 0.2', 'sell 0.1998 by a stop'],
      outsideFills: ['sell 0.1998'],
      outcomes: ['filled', 'skipped: no_position'],
      positions: [],
    });
    expect(story.exchange.balance('ETH')).toBe('10');
  });

  test('a spot stop that arrives late is canceled before it can sell beside its replacement', async () => {
    const story = await startStory({ instrument: SPOT, bot: { stopLoss }, hasStream: true });
    // A bridge that has just started looks for stray stops anyway.
    await story.wait(62_000);
    let stopsOnArrival = 0;
    story.inject(STOP, {
      ...lateStop,
      onCarriedOut() {
        stopsOnArrival = story.exchange.openAlgos().length;
        story.after(2500, () => story.setPrice('2450'));
      },
    });
    await story.send('ENTER_LONG', '0.2');

    expect(await story.end()).toMatchObject({ fills: ['buy 0.2', 'sell 0.1998 by a stop'], positions: [], stops: [] });
    expect([stopsOnArrival, story.exchange.balance('ETH')]).toEqual([2, '10']);
  });
});

test('a clean stop ends although a flatten waits', async () => {
  const story = await startStory({ instrument: BTC });
  await story.trade('ENTER_LONG', '2');
  // The flatten and the signal to stop both come while the close of a reversal is unanswered.
  story.inject(ORDER, { replyAfterMs: 1000 });
  await story.send('ENTER_SHORT', '1');
  await story.wait(300);
  story.flatten();
  await story.wait(300);
  story.stop();
  await story.wait(10_000);

  // Only a new process answers, and the next start has finished the flatten.
  expect(await story.ask((engine) => engine.status())).toMatchObject({ bots: [{ paused: true }] });
  const end = await story.end();
  expect(end).toMatchObject({ fills: ['buy 2', 'sell 2'], outcomes: ['filled', 'partial: paused'], positions: [] });
  expect(end.eventsOf('flatten_ended')).toHaveLength(1);
});
