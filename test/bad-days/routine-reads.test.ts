import { describe, expect, test } from 'vitest';
import { generatedSwapIds } from '../stand-in/instruments.js';
import { BTC } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { ETH_SPOT, FOREVER, ONE_ETH, STREAMS, startDay } from './day.js';

const stopLoss = { percent: 2 };
const LISTS = ['trade/fills', 'trade/fills-history', 'account/bills', 'trade/orders-pending'];
const READS = [
  { reads: 'the lists of fills, bills and orders', routes: LISTS },
  { reads: 'the reads of stops', routes: ['trade/order-algo', 'trade/orders-algo-pending'] },
  { reads: 'the reads of the settings', routes: ['account/config', 'account/leverage-info', 'account/trade-fee'] },
  { reads: 'the lists of instruments', routes: ['public/instruments', 'account/instruments'] },
];
/** Among them are the first moments of a poll, and of an audit. */
const DELAYS_MS = [0, 3200, 12_600, 13_100, 16_000, 29_000];

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  describe.each(READS)('while $reads hang', ({ routes }) => {
    test.each([
      { market: 'a swap', instrument: BTC, entry: {}, fills: ['buy 1', 'sell 1'] },
      { market: 'spot', instrument: ETH_SPOT, entry: ONE_ETH, fills: ['buy 1', 'sell 0.999'] },
    ])('an exit on $market leaves within 3 s', async ({ instrument, entry, fills }) => {
      for (const delayMs of DELAYS_MS) {
        // On spot, a sale must know that its stop has not fired, so there the read of a stop is not routine.
        const isStopNeeded = instrument === ETH_SPOT && routes.includes('trade/order-algo');
        const bot = { instruments: [instrument], ...(!isStopNeeded && { stopLoss }) };
        const day = await startDay({ bot, hasStream });
        await day.trade('ENTER_LONG', entry);
        for (const route of routes) day.inject(`GET ${route}`, { isLost: true }, FOREVER);
        await day.wait(delayMs);
        await day.trade('EXIT_LONG', { instrument }, 3000);
        expect(day.fills(), `${delayMs} ms into the trouble`).toEqual(fills);
      }
    });
  });
});

test('with no stream, routine reads do not grow with the number of positions', async () => {
  const instruments = generatedSwapIds(60);
  const day = await startDay({ hasStream: false, bot: { instruments, stopLoss }, okx: { instruments: listings(60) } });
  for (const instrument of instruments) await day.send('ENTER_LONG', { instrument });
  await day.wait(20_000);
  expect(await day.held()).toHaveLength(60);

  const since = day.now();
  await day.wait(30_000);
  const count = (pattern: RegExp) => day.sentAt(pattern).filter((at) => at >= since).length;
  expect(count(/GetTradeFills/)).toBeLessThan(10);
  expect(count(/GetAccountPositions$/)).toBeLessThan(30);
  expect(count(/GetTradeOrderAlgo$/)).toBeLessThan(10);
});

test('through ccxt and its rate limits, exits among 300 positions with no stream wait for no list', async () => {
  const instruments = generatedSwapIds(300);
  const service = await startForTest({
    withoutStreams: true,
    bot: { instruments, leverage: 3 },
    standIn: { generatedSwaps: 300, balances: { USDT: '100000' } },
  });
  await service.acceptTogether(instruments.map((instrument) => service.universal('ENTER_LONG', { instrument })));
  await service.eventually(() => service.exchange.positions().length, 300);

  // These are never answered, so an exit that needed one of them would never leave.
  service.standIn.inject({ route: /^GET (trade\/fills|account\/bills)/, reply: 'hang', times: FOREVER });
  for (const instrument of [instruments[0], instruments[150], instruments[299]])
    expect(await service.outcome(service.universal('EXIT_LONG', { instrument }))).toBe('filled');
  expect(service.exchange.positions()).toHaveLength(297);
});

function listings(count: number) {
  return generatedSwapIds(count).map((instId) => ({ instId }));
}
