import { describe, expect, test } from 'vitest';
import { startForTest } from '../support/test-service.js';
import { type Day, ETH_SPOT, ONE_ETH, STREAMS, startDay } from './day.js';

const bot = { instruments: [ETH_SPOT], stopLoss: { percent: 2 } };
const okx = { balances: { USDT: '10000' } };
const ALL = { instrument: ETH_SPOT };

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  async function hold(): Promise<Day> {
    const day = await startDay({ bot, okx, hasStream });
    await day.trade('ENTER_LONG', ONE_ETH, 20_000);
    return day;
  }

  describe.each(['0', '0.4', null])('a balance that wrongly shows %s', (amount) => {
    test('is reported, and writes nothing off in 40 minutes and a restart', async () => {
      const day = await hold();
      const end = day.exchange.misreportBalance('ETH', amount);
      await day.wait(60_000);
      expect(await day.problems()).toMatchObject([{ instrument: ETH_SPOT }]);
      await day.whileDown(() => {}, 2_400_000);
      await day.wait(60_000);
      expect(await day.held()).toEqual(['long 0.999']);
      expect(day.stops()).toEqual(['sell 0.999 at 2450']);
      expect(await day.trades()).toEqual([]);

      end();
      await day.wait(40_000);
      expect(await day.standing()).toEqual([]);
    });

    test('does not shrink an exit', async () => {
      const day = await hold();
      day.exchange.misreportBalance('ETH', amount);
      await day.wait(60_000);
      expect(await day.trade('EXIT_LONG', ALL, 3000)).toBe('filled');
      expect(await day.trades()).toEqual(['long 0.999 by exit: -4.9975']);
    });
  });

  test('coins that a bill shows leaving are written off', async () => {
    const day = await hold();
    day.exchange.transferOut('ETH', '0.4');
    await day.wait(60_000);
    expect(await day.held()).toEqual(['long 0.599']);
    expect(day.stops()).toEqual(['sell 0.599 at 2450']);
  });

  test('a balance that is wrong as coins leave writes off no more than left', async () => {
    const day = await hold();
    day.exchange.misreportBalance('ETH', '0');
    day.exchange.transferOut('ETH', '0.4');
    await day.wait(60_000);
    expect(await day.held()).toEqual(['long 0.599']);
  });
});

test('through ccxt, coins that the balance leaves out are reported, and still sold', async () => {
  const service = await startForTest({ bot });
  await service.trade(service.universal('ENTER_LONG', ONE_ETH));
  await service.expectStops('stop_loss sell 0.999 at 2450');
  await service.whileDown(() => service.exchange.misreportBalance('ETH', null), 60);
  await service.untilEvent('problem', /ETH/);
  await service.expectHeld('long 0.999');
  expect(await service.outcome(service.universal('EXIT_LONG', ALL))).toBe('filled');
  expect(service.exchange.balance('ETH')).toBe('0');
});
