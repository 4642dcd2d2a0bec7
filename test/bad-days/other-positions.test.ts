import { describe, expect, test } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, STREAMS, startDay } from './day.js';

const USERS_SHORT = {
  instrument: ETH,
  marginMode: 'cross',
  side: 'short',
  size: '3',
  sizeUnit: 'contracts',
  coins: '0.3',
  notional: '750',
};
const othersOf = async (day: Day) => (await day.status()).bots.map(({ otherPositions }) => otherPositions);

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  test("status and flatten name the user's position in the bot's instruments, and no other", async () => {
    const day = await startDay({ bot: { instruments: [BTC, ETH] }, hasStream });
    await day.trade('ENTER_LONG');
    day.exchange.tradeByHand(ETH, 'sell', '3');
    day.exchange.tradeByHand('SOL-USDT-SWAP', 'buy', '1');
    await day.wait(35_000);
    expect(await othersOf(day)).toEqual([[USERS_SHORT]]);
    await day.restart();
    expect(await othersOf(day)).toEqual([[USERS_SHORT]]);
    expect(await day.flatten()).toMatchObject({ done: true, otherPositions: [USERS_SHORT] });
    expect([day.exchange.position(BTC), day.exchange.position(ETH)]).toEqual(['0', '-3']);

    day.exchange.tradeByHand(ETH, 'buy', '3');
    await day.wait(35_000);
    expect(await othersOf(day)).toEqual([[]]);
  });

  test('a flatten names a position that the user opened a second before', async () => {
    const day = await startDay({ bot: { instruments: [BTC, ETH] }, hasStream });
    day.exchange.tradeByHand(ETH, 'sell', '3');
    await day.wait(1000);
    expect(await day.flatten()).toMatchObject({ otherPositions: [USERS_SHORT] });
  });

  test('a position that a flatten has just closed is not named', async () => {
    const day = await startDay({ hasStream, okx: { positionLagMs: 2000 } });
    await day.trade('ENTER_LONG', {}, 20_000);
    expect(await day.flatten()).toMatchObject({ done: true, otherPositions: [] });
  });
});

test('a position in the other margin mode is named, until it is taken over or closed', async () => {
  const day = await startDay();
  day.exchange.tradeByHand(BTC, 'buy', '2', { tdMode: 'isolated' });
  day.exchange.tradeByHand(BTC, 'buy', '1');
  await day.wait(1000);
  expect((await othersOf(day)).flat()).toHaveLength(2);
  await day.trade('ENTER_LONG');
  expect(await othersOf(day)).toMatchObject([[{ marginMode: 'isolated', size: '2' }]]);
});

test('in long/short mode, the side that the bot does not hold is named', async () => {
  const day = await startDay({ okx: { posMode: 'long_short_mode' } });
  await day.trade('ENTER_LONG');
  day.exchange.tradeByHand(BTC, 'sell', '3', { posSide: 'short' });
  await day.wait(1000);
  expect(await othersOf(day)).toEqual([[{ ...USERS_SHORT, instrument: BTC, coins: '0.03', notional: '1500' }]]);
});

test("through ccxt, a bot of all swaps names the user's position", async () => {
  const service = await startForTest({ bot: { instruments: 'all-usdt-swaps' } });
  service.exchange.tradeByHand(ETH, 'sell', '3');
  await service.eventually(async () => (await service.status()).bots[0]?.otherPositions, [USERS_SHORT]);
  expect((await service.control('flatten')).bots).toMatchObject([{ results: [], otherPositions: [USERS_SHORT] }]);
});
