/** Faults that the seeds once found, each told step by step. `end` also applies the simulation's own checks. */
import { describe, expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { BTC, limit } from '../support/alerts.js';
import { SPOT } from './bots.js';
import { startStory } from './story.js';

const ETH = 'ETH-USDT-SWAP';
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
    const story = await startStory({ instrument: BTC, positionLagMs: 400, listLagMs: 400 });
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

describe("the user's share", () => {
  test('a flip by hand charges the bot for the part that closed its position', async () => {
    const story = await startStory({ instrument: BTC, hasStream: true });
    await story.trade('ENTER_LONG', '2');
    story.tradeByHand('sell', '6');

    // A fee of 0.5 to open, and a third of 1.5.
    expect(await story.end()).toMatchObject({ trades: ['long 2 by manual'], positions: [], profit: '-1' });
  });

  test("the penalty for a liquidation of the user's other side is not the bot's", async () => {
    const story = await startStory({ instrument: BTC, hasStream: true, isLongShort: true });
    await story.trade('ENTER_LONG', '2');
    story.tradeByHand('sell', '1', { posSide: 'short' });
    await story.wait(1000);
    const { ledger, orders } = story.exchange.parts;
    for (const held of ledger.openPositions().filter(({ posSide }) => posSide === 'short'))
      orders.liquidate(held, 'full_liquidation', held.size.abs(), decimal(7));

    expect(await story.end()).toMatchObject({ positions: ['long 2'], profit: '-0.5' });
  });

  test("an entry onto the user's position counts against maxOpenPositions", async () => {
    const bot = { instruments: [BTC, ETH], risk: { maxOpenPositions: 1 } };
    const story = await startStory({ instrument: BTC, bot });
    await story.trade('ENTER_LONG', '2', { instrument: ETH });
    story.tradeByHand('buy', '1');
    await story.trade('ENTER_LONG', '2');

    expect(await story.end()).toMatchObject({ outcomes: ['filled', 'denied: risk_limit'], positions: ['long 2'] });
  });
});

describe('a takeover whose reading missed a trade by hand', () => {
  test('is priced at the fill that took the position over', async () => {
    const story = await startStory({ instrument: BTC, bot: { stopLoss }, positionLagMs: 8000 });
    await story.wait(20_000);
    story.tradeByHand('buy', '3');
    await story.wait(7000);
    await story.trade('ENTER_LONG', '1');
    story.setPrice('50800');

    expect(await story.end()).toMatchObject({ positions: ['long 4'], stops: ['sell 4 at 49000'] });
  });

  test('leaves no trade that never was', async () => {
    const story = await startStory({ instrument: BTC, positionLagMs: 8000 });
    story.tradeByHand('sell', '4');
    await story.wait(3000);
    // The bot believes that it opens a long, but it buys back half of the user's short.
    await story.trade('ENTER_LONG', '2');
    story.tradeByHand('sell', '2');
    await story.wait(1000);
    story.tradeByHand('buy', '4');

    expect(await story.end()).toMatchObject({ trades: ['short 6 by manual'], positions: [] });
  });

  test('is not revised from a read that was made while it still trailed', async () => {
    const story = await startStory({ instrument: BTC, positionLagMs: 8000 });
    await story.trade('ENTER_LONG', '1');
    story.tradeByHand('buy', '1');
    story.tradeByHand('sell', '2');
    await story.wait(16_000);
    await story.trade('ENTER_LONG', '1');

    const end = await story.end();
    expect(end).toMatchObject({
      trades: ['long 2 by manual'],
      outsideFills: ['buy 1', 'sell 2'],
      positions: ['long 1'],
    });
    expect(end.eventsOf('trade_closed')).toHaveLength(1);
  });
});

test('a stop that fired still ends its position when a late fill joins that to the trade before', async () => {
  const story = await startStory({ instrument: BTC, bot: { stopLoss }, positionLagMs: 2500, listLagMs: 6000 });
  await story.trade('ENTER_LONG', '2');
  await story.wait(4000);
  story.tradeByHand('buy', '1');
  // The bridge believes that this closes the long, and that the entry opens another.
  await story.send('EXIT_LONG', '2');
  await story.trade('ENTER_LONG', '2');
  story.setPriceAndFailStops('48900', null);
  story.setPrice('50000');

  expect(await story.end()).toMatchObject({ trades: ['long 5 by stop_loss'], positions: [], stops: [] });
});

test('a stop that seemed to close all still ends its position when a late fill shows more', async () => {
  const story = await startStory({ instrument: BTC, bot: { stopLoss }, hasStream: true, listLagMs: 6000 });
  await story.trade('ENTER_LONG', '2');
  story.delayPushes(900, (push) => push.kind !== 'order' || push.order.side === 'buy');
  story.tradeByHand('buy', '1');
  story.setPrice('48900');
  story.setPrice('50000');

  expect(await story.end()).toMatchObject({ trades: ['long 3 by stop_loss'], positions: [], stops: [] });
});

test('an instance that has slept gives no order a deadline beyond its lease', async () => {
  const cluster = {
    clockOffsetsMs: [0],
    databaseOffsetMs: 0,
    databaseLatencyMs: 0,
    mishaps: [],
    freezeRate: 0,
    newsLossRate: 0,
  };
  const story = await startStory({ instrument: BTC, cluster });
  await story.wait(5100);
  story.sleep(3500);
  await story.wait(3500);
  await story.trade('ENTER_LONG', '2');

  expect(await story.end()).toMatchObject({ fills: ['buy 2'], outcomes: ['filled'] });
});

describe('reads that trail', () => {
  test.each([false, true])(
    "the bot's own earlier position is not taken for the user's (long/short: %s)",
    async (isLongShort) => {
      const story = await startStory({ instrument: BTC, isLongShort, positionLagMs: 8000 });
      await story.trade('ENTER_LONG', '2');
      await story.wait(9000);
      await story.trade('ENTER_SHORT', '1');
      // Reads still show the first long.
      await story.trade('ENTER_LONG', '3');
      await story.trade('EXIT_LONG');

      expect(await story.end()).toMatchObject({
        outcomes: ['filled', 'filled', 'filled', 'filled'],
        trades: ['long 2 by exit', 'short 1 by exit', 'long 3 by exit'],
      });
    },
  );

  test('a read that trails the last fill before a restart is not believed', async () => {
    const story = await startStory({
      instrument: BTC,
      bot: { multipleEntries: false },
      hasStream: true,
      positionLagMs: 1000,
      listLagMs: 1000,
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
    const story = await startStory({ instrument: BTC, hasStream: true, positionLagMs: 1000, listLagMs: 1000 });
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

test('a busy record stays small while the list of fills cannot be read', async () => {
  const story = await startStory({ instrument: BTC, hasStream: true });
  await story.wait(3000);
  const mend = story.inject('GET trade/fills', { answer: 'gateway page' }, FOREVER);
  for (let round = 0; round < 200; round++) {
    await story.trade('ENTER_LONG', '1');
    await story.trade('EXIT_LONG');
  }
  const work = await story.storedWork();
  mend();

  expect(work.positions[0]?.facts.length).toBeLessThan(350);
  expect((await story.end()).trades).toHaveLength(200);
});
