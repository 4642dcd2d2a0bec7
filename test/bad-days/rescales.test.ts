import { describe, expect, test } from 'vitest';
import type { Rescaling } from '../stand-in/relistings.js';
import { BTC } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, STREAMS, startDay } from './day.js';

const bot = { stopLoss: { percent: 2 }, takeProfit: { percent: 10 } };
/** Longer than an audit, which is all that shows a change that leaves the number of contracts as it is. */
const NOTICED_MS = 35_000;

/** Each divides prices by ten. `size` is what two contracts become. */
const RESCALES: (Rescaling & { how: string; size: string })[] = [
  { how: 'to ten times the contracts', size: '20' },
  { how: 'to ten times the contracts, with its stops kept', size: '20', keepsStops: true },
  { how: 'to contracts of ten times the coins', size: '2', contractValue: true },
  { how: 'to contracts of ten times the coins, with its stops kept', size: '2', contractValue: true, keepsStops: true },
  { how: 'in both at once', size: '4', contractValue: '0.05' },
];
const MOMENTS = [
  ...STREAMS.map(({ stream, hasStream }) => ({ when: stream, hasStream, isDown: false })),
  { when: 'while the bridge is down', hasStream: true, isDown: true },
];

const profitOf = async (day: Day) => (await day.status()).bots[0]?.profits[0]?.total;
const gainInCash = (day: Day) => String(Number((Number(day.exchange.balance('USDT')) - 10_000).toFixed(8)));

describe.each(RESCALES)('a position that is rescaled $how', ({ size, ...rescaling }) => {
  describe.each(MOMENTS)('$when', ({ hasStream, isDown }) => {
    /** Long from 50,000, with the price at 51,000. */
    async function rescaleAfter(amount: string, prepare: (day: Day) => unknown = () => {}): Promise<Day> {
      const day = await startDay({ bot, hasStream });
      await day.trade('ENTER_LONG', { amount });
      day.exchange.setPrice(BTC, '51000');
      await prepare(day);
      await day.wait(20_000);
      const act = () => day.exchange.rescale(BTC, 10, rescaling);
      await (isDown ? day.whileDown(act, 60_000) : act());
      return day;
    }

    test('keeps its worth, profit and stops, and is reported until it has them', async () => {
      const day = await rescaleAfter('2');
      await day.wait(NOTICED_MS);
      for (const _ of ['before a restart', 'after it']) {
        expect(await day.positions()).toMatchObject([{ size, entryPrice: '5000', openProfit: '20' }]);
        expect(day.stops()).toEqual([`sell ${size} at 4900 or 5500`]);
        expect(await profitOf(day)).toBe('-0.5');
        expect(await day.standing()).toEqual([]);
        await day.restart();
      }
      expect((await day.eventsOf('problem')).map(({ data }) => data.code)).toEqual(['position_changed']);

      expect(await day.trade('EXIT_LONG')).toBe('filled');
      await day.wait(NOTICED_MS);
      expect(await day.closedTrades()).toMatchObject([
        { size, entryPrice: '5000', exitPrice: '5100', profit: '18.99' },
      ]);
      expect(gainInCash(day)).toBe('18.99');
    });

    test('keeps a stop where the user had moved it', async () => {
      const day = await rescaleAfter('2', ({ exchange }) =>
        exchange.moveStopByHand(exchange.openAlgos()[0]?.algoId ?? '', { newSlTriggerPx: '50500' }),
      );
      await day.wait(NOTICED_MS);
      await day.restart();
      expect(day.stops()).toEqual([`sell ${size} at 5050 or 5500`]);
      day.exchange.setPrice(BTC, '5040');
      await day.wait(NOTICED_MS);
      expect(await day.closedTrades()).toMatchObject([{ closedBy: 'stop_loss', profit: '6.996' }]);
    });

    test('keeps the profit of a partial exit before it', async () => {
      const day = await rescaleAfter('4', (each) => each.trade('EXIT_LONG', { amount: '50' }));
      await day.wait(NOTICED_MS);
      expect(await profitOf(day)).toBe('18.49');
      await day.trade('EXIT_LONG');
      await day.wait(NOTICED_MS);
      expect(await day.closedTrades()).toMatchObject([{ entryPrice: '5000', exitPrice: '5100', profit: '37.98' }]);
      expect(gainInCash(day)).toBe('37.98');
    });

    test('is closed whole, at its true profit, by an exit that comes with only the new price known', async () => {
      const day = await rescaleAfter('2', (each) => each.delayPushes(900, ({ kind }) => kind === 'positions'));
      await day.wait(hasStream ? 20 : 0);
      expect(await day.trade('EXIT_LONG', {}, 5000)).toBe('filled');
      expect(day.exchange.position(BTC)).toBe('0');
      await day.wait(NOTICED_MS);
      expect(await day.closedTrades()).toMatchObject([{ profit: '18.99' }]);
      expect([day.stops(), await day.standing()]).toEqual([[], []]);
    });

    test('is closed whole by an exit that a suspension had held up', async () => {
      const day = await rescaleAfter('2', ({ exchange, send }) => {
        exchange.suspend(BTC);
        return send('EXIT_LONG');
      });
      await day.wait(10_000);
      day.exchange.resume(BTC);
      await day.wait(NOTICED_MS);
      expect(day.exchange.position(BTC)).toBe('0');
      expect(await day.closedTrades()).toMatchObject([{ profit: '18.99' }]);
    });

    test('takes an add in coins at the new terms', async () => {
      const day = await rescaleAfter('2');
      await day.wait(NOTICED_MS);
      expect(await day.trade('ENTER_LONG', { investmentType: 'base', amount: '0.2' })).toBe('filled');
      expect(await day.positions()).toMatchObject([{ size: String(Number(size) * 2), entryPrice: '5050' }]);
    });
  });
});

test.each([
  { action: 'ENTER_SHORT', factor: '10', stop: 'buy 20 at 5100 or 4500' },
  { action: 'ENTER_LONG', factor: '0.1', stop: 'sell 0.2 at 490000 or 550000' },
  { action: 'ENTER_SHORT', factor: '0.1', stop: 'buy 0.2 at 510000 or 450000' },
  { action: 'ENTER_LONG', factor: '12.5', stop: 'sell 25 at 3920 or 4400' },
] as const)('after $action, prices divided by $factor close nothing', async ({ action, factor, stop }) => {
  const day = await startDay({ bot });
  await day.trade(action, { amount: '2' }, 20_000);
  day.exchange.rescale(BTC, factor);
  await day.wait(NOTICED_MS);
  expect(day.fills()).toHaveLength(1);
  expect(day.stops()).toEqual([stop]);
  expect(await day.positions()).toMatchObject([{ openProfit: '0' }]);
});

test('the problem stands while the stops cannot be placed', async () => {
  const day = await startDay({ bot });
  await day.trade('ENTER_LONG', { amount: '2' }, 20_000);
  const endSpell = day.exchange.refuse(BTC, '51290');
  day.exchange.rescale(BTC, 10);
  await day.wait(NOTICED_MS);
  await day.restart();
  expect(await day.standing()).toContain(`position_changed ${BTC}`);

  endSpell();
  await day.wait(5000);
  expect(day.stops()).toEqual(['sell 20 at 4900 or 5500']);
  expect(await day.standing()).toEqual([]);
});

test('an add by hand that is listed late is not taken for a rescale', async () => {
  const day = await startDay({ bot, hasStream: false });
  await day.trade('ENTER_LONG', { amount: '2' }, 20_000);
  day.exchange.rules.listLagMs = 15_000;
  day.exchange.setPrice(BTC, '49500');
  day.exchange.tradeByHand(BTC, 'buy', '2');
  await day.wait(60_000);
  expect(await day.positions()).toMatchObject([{ size: '4', entryPrice: '49750' }]);
  expect(await day.told()).toEqual([]);
});

test('through ccxt, a rescaled position has its stops again, and its profit', async () => {
  const service = await startForTest({ bot });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.expectStops('stop_loss sell 2 at 49000', 'take_profit sell 2 at 55000');
  await service.movePrice('51000');
  await service.whileDown(() => service.exchange.rescale(BTC, 10), 60);
  await service.expectStops('stop_loss sell 20 at 4900', 'take_profit sell 20 at 5500');
  await service.untilEvent('problem', /BTC-USDT-SWAP/);

  expect(await service.outcome(service.universal('EXIT_LONG'))).toBe('filled');
  await service.expectTrades('exit 18.99');
});
