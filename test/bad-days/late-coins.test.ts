import { describe, expect, test } from 'vitest';
import { limit } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { ETH_SPOT, ONE_ETH, STREAMS, startDay } from './day.js';

const instruments = [ETH_SPOT];
const stopLoss = { percent: 2 };
const ALL = { instrument: ETH_SPOT };
/** With no coins of the user's, OKX has none to take in place of those that it has not freed. */
const balances = { USDT: '10000' };
const SOLD_WHOLE = ['buy 1', 'sell 0.999'];

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  describe.each([
    { shown: 'locked', showsUnfreedAsFree: false },
    { shown: 'free', showsUnfreedAsFree: true },
  ])('coins that are freed 8 s late, and show as $shown,', ({ showsUnfreedAsFree }) => {
    const okx = { balances, freeLagMs: 8000, showsUnfreedAsFree, spotStopsLockCoins: true };

    test('are sold whole after the cancel of a resting exit', async () => {
      const day = await startDay({ hasStream, okx, bot: { instruments } });
      await day.trade('ENTER_LONG', ONE_ETH);
      expect(await day.trade('EXIT_LONG', { ...ALL, ...limit('1') })).toBe('resting');
      expect(await day.trade('EXIT_LONG', ALL, 11_000)).toBe('filled');
      expect(day.fills()).toEqual(SOLD_WHOLE);
    });

    test('are sold whole after the cancel of their stop', async () => {
      const day = await startDay({ hasStream, okx, bot: { instruments, stopLoss } });
      await day.trade('ENTER_LONG', ONE_ETH);
      expect(await day.trade('EXIT_LONG', ALL, 11_000)).toBe('filled');
      expect(day.fills()).toEqual(SOLD_WHOLE);
      expect(await day.standing()).toEqual([]);
    });

    test("are sold whole where the user's own coins cover a part at once", async () => {
      const withOwnCoins = { ...okx, balances: { ...balances, ETH: '0.3' } };
      const day = await startDay({ hasStream, okx: withOwnCoins, bot: { instruments, stopLoss } });
      await day.trade('ENTER_LONG', ONE_ETH);
      expect(await day.trade('EXIT_LONG', ALL, 11_000)).toBe('filled');
      expect(day.exchange.balance('ETH')).toBe('0.3');
    });

    test('are sold by a flatten', async () => {
      const day = await startDay({ hasStream, okx, bot: { instruments, stopLoss } });
      await day.trade('ENTER_LONG', ONE_ETH);
      await day.flatten();
      await day.wait(5000);
      expect(day.fills()).toEqual(SOLD_WHOLE);
    });

    test("are sold when a limit exit's time is up", async () => {
      const day = await startDay({ hasStream, okx, bot: { instruments, limitOrderTtlSeconds: 5 } });
      await day.trade('ENTER_LONG', ONE_ETH);
      expect(await day.trade('EXIT_LONG', { ...ALL, ...limit('1') }, 17_000)).toBe('filled');
      expect(day.fills()).toEqual(SOLD_WHOLE);
    });

    test('are sold whole when the bridge restarts meanwhile', async () => {
      const day = await startDay({ hasStream, okx, bot: { instruments, stopLoss } });
      await day.trade('ENTER_LONG', ONE_ETH);
      const exit = await day.send('EXIT_LONG', ALL);
      await day.wait(1000);
      await day.restart();
      await day.wait(10_000);
      expect(await day.outcome(exit)).toBe('filled');
      expect(day.fills()).toEqual(SOLD_WHOLE);
    });
  });

  test('a 51008 for coins that show as free is tried again, with no cancel before it', async () => {
    const day = await startDay({ hasStream, okx: { balances, showsUnfreedAsFree: true }, bot: { instruments } });
    await day.trade('ENTER_LONG', ONE_ETH, 30_000);
    day.exchange.freeLate('ETH', '0.999', 8000);
    expect(await day.trade('EXIT_LONG', ALL, 11_000)).toBe('filled');
    expect(day.fills()).toEqual(SOLD_WHOLE);
  });

  test('coins that are never freed end the exit after 10 s, and stay with the bot', async () => {
    const day = await startDay({ hasStream, okx: { balances, showsUnfreedAsFree: true }, bot: { instruments } });
    await day.trade('ENTER_LONG', ONE_ETH, 30_000);
    day.exchange.freeLate('ETH', '0.999', 3_600_000);
    expect(await day.trade('EXIT_LONG', ALL, 16_000)).toMatch(/^rejected/);
    expect(await day.held()).toEqual(['long 0.999']);
    expect(await day.standing()).toEqual([`exit_rejected ${ETH_SPOT}`]);
  });

  test("coins that the user's own order locks are not waited for", async () => {
    const day = await startDay({ hasStream, okx: { balances }, bot: { instruments } });
    await day.trade('ENTER_LONG', ONE_ETH);
    day.exchange.tradeByHand(ETH_SPOT, 'sell', '0.4', { ordType: 'limit', px: '3000' });
    await day.wait(30_000);
    expect(await day.trade('EXIT_LONG', ALL, 3000)).toBe('partial: coins_locked');
    expect(day.fills()).toEqual(['buy 1', 'sell 0.599']);
    expect(await day.problems()).toMatchObject([
      { code: 'exit_rejected', message: expect.stringContaining('0.4 ETH are locked by your own orders') },
    ]);
  });
});

test('through ccxt, an exit waits for the coins under its stop', async () => {
  const standIn = { freeLagMs: 1000, showsUnfreedAsFree: true, spotStopsLockCoins: true };
  const service = await startForTest({ standIn, bot: { instruments, stopLoss } });
  await service.trade(service.universal('ENTER_LONG', ONE_ETH));
  await service.expectStops('stop_loss sell 0.999 at 2450');
  expect(await service.outcome(service.universal('EXIT_LONG', ALL))).toBe('filled');
  expect(service.fills(ETH_SPOT)).toEqual(SOLD_WHOLE);
});
