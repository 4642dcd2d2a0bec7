import { expect, test } from 'vitest';
import { BTC, ETH, limit } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, ETH_SPOT, ONE_ETH, startDay } from './day.js';

const bot = { instruments: [BTC, ETH, ETH_SPOT], stopLoss: { percent: 2 } };

/** A position and a resting add on each swap, and spot coins. */
async function holdAll(): Promise<Day> {
  const day = await startDay({ bot });
  for (const instrument of [BTC, ETH]) {
    await day.trade('ENTER_LONG', { instrument, amount: '2' });
    await day.trade('ENTER_LONG', { instrument, ...limit('1') });
  }
  await day.trade('ENTER_LONG', ONE_ETH);
  return day;
}

test('close ends one position with its orders and stops, touches no other, and does not pause', async () => {
  const day = await holdAll();
  expect(await day.close(BTC)).toMatchObject({
    done: true,
    results: [{ instrument: BTC, canceledOrders: 1, closed: { side: 'long', size: '2' }, failure: null }],
  });
  await day.restart();
  expect(await day.held()).toEqual(['long 0.999', 'long 2']);
  expect(day.exchange.openOrders()).toMatchObject([{ instId: ETH }]);
  expect(day.stops()).toEqual(['sell 0.999 at 2450', 'sell 2 at 2450']);
  expect(await day.trade('ENTER_LONG', {}, 30_000)).toBe('filled');
  expect(day.fills(BTC)).toEqual(['buy 2', 'sell 2', 'buy 1']);
});

test("on spot it sells the bot's coins only", async () => {
  const day = await holdAll();
  await day.close(ETH_SPOT);
  expect(day.exchange.balance('ETH')).toBe('5');
  expect(await day.held()).toEqual(['long 2', 'long 2']);
});

test('a close that is held up outlives a restart, and is still for its own instrument only', async () => {
  const day = await holdAll();
  const endSpell = day.exchange.refuse(BTC, '51030');
  expect(await day.close(BTC)).toMatchObject({ done: false });
  expect(await day.trade('ENTER_LONG', { instrument: ETH })).toBe('filled');
  await day.whileDown(endSpell);
  expect([day.exchange.position(BTC), day.exchange.position(ETH)]).toEqual(['0', '3']);
  expect((await day.status()).bots).toMatchObject([{ paused: false }]);
});

test("it leaves a paused bot paused, and the user's position alone", async () => {
  const day = await startDay({ bot });
  day.exchange.tradeByHand(BTC, 'buy', '3');
  await day.ask((engine) => engine.setPaused(['trend'], true));
  await day.wait(1000);
  expect(await day.close(BTC)).toMatchObject({
    done: true,
    results: [{ closed: null, failure: null }],
    otherPositions: [{ size: '3' }],
  });
  expect(day.exchange.position(BTC)).toBe('3');
  expect((await day.status()).bots).toMatchObject([{ paused: true }]);
});

test('through the admin API and ccxt, it closes one of two positions', async () => {
  const service = await startForTest({ bot });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.trade(service.universal('ENTER_SHORT', { instrument: ETH }));
  expect(await service.admin('/api/v1/close', { bot: 'trend', instrument: BTC })).toMatchObject({ status: 200 });
  await service.expectHeld('short 1');
  await service.expectStops('stop_loss buy 1 at 2550');
  expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('filled');
});
