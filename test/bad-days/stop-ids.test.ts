import { describe, expect, test } from 'vitest';
import { BTC, limit } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, ETH_SPOT, ONE_ETH, STREAMS, startDay } from './day.js';

const stopLoss = { percent: 2 };
const SHAPES = [
  { shape: 'source 13', okx: { stopSource: '13' } },
  { shape: 'no source', okx: { stopSource: '' } },
  { shape: 'source 13 and no algoId', okx: { stopSource: '13', missingStopId: 'algoId' } },
  { shape: 'source 13 and no algoClOrdId', okx: { stopSource: '13', missingStopId: 'algoClOrdId' } },
] as const;
const SWAP = { instrument: BTC, entry: { amount: '2' }, through: '48900', fills: ['buy 2', 'sell 2'] };
const STOPS = [
  {
    ...{ kind: 'spot stop', bot: { instruments: [ETH_SPOT], stopLoss }, trade: 'long 0.999 by stop_loss: -104.7976' },
    ...{ instrument: ETH_SPOT, entry: ONE_ETH, through: '2400', fills: ['buy 1', 'sell 0.999'] },
  },
  { ...SWAP, kind: 'attached stop', bot: { stopLoss }, trade: 'long 2 by stop_loss: -22.989' },
  { ...SWAP, kind: 'trailing stop', bot: { trailingStop: { percent: 2 } }, trade: 'long 2 by trailing_stop: -22.989' },
];

describe.each(SHAPES)('a fill with $shape', ({ okx }) => {
  describe.each(STOPS)("is the $kind's", ({ bot, instrument, entry, through, fills, trade }) => {
    async function expectSoldOnce(day: Day): Promise<void> {
      await day.wait(30_000);
      expect(day.fills()).toEqual(fills);
      expect(await day.trades()).toEqual([trade]);
      expect([day.stops(), await day.told()]).toEqual([[], []]);
    }

    test.each(STREAMS)('$stream, and an exit just after it sells nothing', async ({ hasStream }) => {
      const day = await startDay({ bot, okx, hasStream });
      await day.trade('ENTER_LONG', entry);
      day.exchange.setPrice(instrument, through);
      expect(await day.trade('EXIT_LONG', { instrument }, 15_000)).toBe('skipped: no_position');
      await expectSoldOnce(day);
    });

    test('when only the stream tells of it', async () => {
      const day = await startDay({ bot, okx });
      await day.trade('ENTER_LONG', entry);
      day.exchange.rules.listLagMs = 10_000;
      day.exchange.setPrice(instrument, through);
      await expectSoldOnce(day);
    });

    test('when it came while the bridge was down', async () => {
      const day = await startDay({ bot, okx });
      await day.trade('ENTER_LONG', entry);
      await day.whileDown(() => day.exchange.setPrice(instrument, through), 60_000);
      await expectSoldOnce(day);
    });
  });
});

test.each(STREAMS)("$stream, an entry that shows its stop's ids is not that stop's fill", async ({ hasStream }) => {
  const day = await startDay({ bot: { stopLoss }, okx: { echoesAttachedIds: true }, hasStream });
  await day.trade('ENTER_LONG', { amount: '2' });
  await day.trade('ENTER_LONG', { amount: '2', ...limit('1') });
  day.exchange.setPrice(BTC, '49500');
  await day.wait(30_000);
  await day.restart();
  expect(day.fills()).toEqual(['buy 2', 'buy 2']);
  expect(day.stops()).toEqual(['sell 4 at 48755']);
  expect(await day.held()).toEqual(['long 4']);
});

test.concurrent.for(SHAPES)(
  "through ccxt, a spot stop with $shape leaves the user's coins",
  async ({ okx }, context) => {
    const standIn = { ...okx, balances: { USDT: '10000', ETH: '5' } };
    const service = await startForTest({ bot: { instruments: [ETH_SPOT], stopLoss }, standIn }, context);
    await service.trade(service.universal('ENTER_LONG', ONE_ETH));
    await service.expectStops('stop_loss sell 0.999 at 2450');
    service.exchange.setPrice(ETH_SPOT, '2400');
    await service.expectTrades('stop_loss -104.7976');
    expect(await service.outcome(service.universal('EXIT_LONG', { instrument: ETH_SPOT }))).toBe(
      'skipped: no_position',
    );
    expect(service.exchange.balance('ETH')).toBe('5');
  },
);
