import { expect, test } from 'vitest';
import { ETH_SPOT, FOREVER, ONE_ETH, startDay } from '../bad-days/day.js';
import { BTC, ETH } from '../support/alerts.js';
import { ordersOf, stopsOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';

const EVERYTHING = { investmentType: 'percentage_balance', amount: '100' };
const dear = (instId: string) => ({
  instruments: [{ instId, groupId: '5' }],
  feeGroups: { 5: { maker: '0.004', taker: '0.005' } },
});

// At 20x, a contract of 500 USDT needs 26.25 with OKX's reserve, and its fee: 2.5 at 0.5%, or 0.25 at 0.05%.
test('an entry of everything leaves room for the fee of its own group, and OKX takes it at once', async () => {
  const day = await startDay({ bot: { leverage: 20 }, okx: dear(BTC) });
  expect(await day.trade('ENTER_LONG', EVERYTHING)).toBe('filled');
  expect(Number(day.exchange.position(BTC))).toBeGreaterThan(344);
  expect(Number(day.exchange.position(BTC))).toBeLessThanOrEqual(10_000 / 28.75);
  expect(await day.eventsOf('order_rejected')).toEqual([]);
});

test("another group's rate does not shrink an entry", async () => {
  const day = await startDay({ bot: { leverage: 20, instruments: [BTC, ETH] }, okx: dear(ETH) });
  await day.trade('ENTER_LONG', EVERYTHING);
  expect(Number(day.exchange.position(BTC))).toBeGreaterThan(373);
});

test('a fixed size that only the fee makes too large is denied, and not sent', async () => {
  const day = await startDay({ bot: { leverage: 20 }, okx: dear(BTC) });
  expect(await day.trade('ENTER_LONG', { amount: '360' })).toBe('denied: insufficient_funds');
  expect(day.sentAt(/PostTrade/)).toEqual([]);
});

test('rates that cannot be read hold up neither an entry nor an exit', async () => {
  const day = await startDay();
  await day.whileDown(() => day.inject('GET account/trade-fee', { isLost: true, answer: 'gateway page' }, FOREVER));
  expect([await day.trade('ENTER_LONG', {}, 3000), await day.trade('EXIT_LONG')]).toEqual(['filled', 'filled']);
  expect(await day.eventsOf('problem')).toMatchObject([{ data: { code: 'fee_rates_unread' } }]);
});

test("through ccxt, check sizes an entry and a spot stop with the account's rates, as they then trade", async () => {
  const standIn = { ...dear(BTC), instruments: [BTC, ETH_SPOT].map((instId) => ({ instId, groupId: '5' })) };
  const bots = { trend: { leverage: 20 }, coins: { instruments: [ETH_SPOT], stopLoss: { percent: 2 } } };
  const service = await startForTest({ bots, standIn });
  const { stops } = await service.check(service.universal('ENTER_LONG', ONE_ETH));
  expect(stopsOf(stops)).toEqual(['stop_loss sell 0.995 at 2450']);

  const planned = ordersOf(await service.check(service.universal('ENTER_LONG', EVERYTHING)));
  expect(planned).toEqual([expect.stringMatching(/^buy 34[4-7]/)]);
  expect(ordersOf(await service.trade(service.universal('ENTER_LONG', EVERYTHING)))).toEqual(planned);
});
