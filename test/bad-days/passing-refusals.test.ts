import { describe, expect, test } from 'vitest';
import { startReceiver } from '../notify/receiver.js';
import { PASSING_REFUSALS } from '../stand-in/troubles.js';
import { BTC } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, ETH_SPOT, longestGap, ONE_ETH, startDay } from './day.js';

const ORDERS = /PostTrade(Order|BatchOrders)$/;
const STOPS = /PostTradeOrderAlgo$/;
const TWO = { amount: '2' };
const stopLoss = { percent: 2 };
/** Five seconds to the next try, and its round trips. */
const NEXT_TRY_MS = 5200;

const longestPause = (day: Day, requests: RegExp, since: number) =>
  longestGap([since, ...day.sentAt(requests).filter((at) => at >= since), day.now()]);

describe.each(Object.keys(PASSING_REFUSALS))('while OKX answers %s', (code) => {
  async function holdAndRefuse() {
    const day = await startDay({ bot: { stopLoss } });
    await day.trade('ENTER_LONG', TWO);
    return { day, since: day.now(), endSpell: day.exchange.refuse(BTC, code, { orders: true }) };
  }

  test('an exit is sent again for as long as it takes, keeps its stop meanwhile, and the user is told', async () => {
    const { day, since, endSpell } = await holdAndRefuse();
    const exit = await day.send('EXIT_LONG', { maxLag: 10 });
    await day.wait(40_000);
    expect(longestPause(day, ORDERS, since)).toBeLessThanOrEqual(NEXT_TRY_MS);
    expect(day.stops()).toEqual(['sell 2 at 49000']);
    expect(await day.told()).toEqual([expect.stringContaining(code)]);
    expect(await day.problems()).toMatchObject([{ bot: 'trend', instrument: BTC }]);

    endSpell();
    await day.wait(NEXT_TRY_MS);
    expect(await day.outcome(exit)).toBe('filled');
    expect(day.fills()).toEqual(['buy 2', 'sell 2']);
    expect(day.stops()).toEqual([]);
    expect(await day.standing()).toEqual([]);
  });

  test('a flatten is not called done, and closes the position afterwards', async () => {
    const { day, endSpell } = await holdAndRefuse();
    expect(await day.flatten()).toMatchObject({ done: false, results: [{ instrument: BTC, closed: null }] });
    await day.wait(10_000);
    expect(await day.told()).toEqual([expect.stringContaining(code)]);

    endSpell();
    await day.wait(NEXT_TRY_MS);
    expect(await day.trades()).toEqual(['long 2 by flatten: -1']);
    expect(await day.standing()).toEqual([]);
  });

  test('a reversal closes and opens once the spell is over', async () => {
    const { day, endSpell } = await holdAndRefuse();
    const reversal = await day.send('ENTER_SHORT');
    await day.wait(20_000);
    endSpell();
    await day.wait(NEXT_TRY_MS);
    expect(await day.outcome(reversal)).toBe('filled');
    expect(day.fills()).toEqual(['buy 2', 'sell 2', 'sell 1']);
    expect(day.stops()).toEqual(['buy 1 at 51000']);
  });

  test('a reversal still closes after maxLag, and opens nothing', async () => {
    const { day, endSpell } = await holdAndRefuse();
    const reversal = await day.send('ENTER_SHORT', { maxLag: 10 });
    await day.wait(30_000);
    endSpell();
    await day.wait(NEXT_TRY_MS);
    expect(await day.execution(reversal)).toMatchObject({ status: 'partial' });
    expect(day.fills()).toEqual(['buy 2', 'sell 2']);
  });

  test('an entry is sent again until maxLag, and no longer', async () => {
    const day = await startDay();
    const endSpell = day.exchange.refuse(BTC, code, { orders: true });
    const hasty = await day.send('ENTER_LONG', { maxLag: 10 });
    const freshUntil = day.now() + 10_000;
    await day.wait(15_000);
    expect(day.sentAt(ORDERS).at(-1)).toBeLessThanOrEqual(freshUntil);
    expect(await day.execution(hasty)).toMatchObject({ status: 'expired' });

    const patient = await day.send('ENTER_LONG', TWO);
    await day.wait(20_000);
    endSpell();
    await day.wait(NEXT_TRY_MS);
    expect(await day.outcome(patient)).toBe('filled');
    expect(day.fills()).toEqual(['buy 2']);
  });

  test.each([
    { kind: 'a spot stop', bot: { instruments: [ETH_SPOT], stopLoss }, entry: ONE_ETH, stop: 'sell 0.999 at 2450' },
    { kind: 'a trailing stop', bot: { trailingStop: { percent: 1 } }, entry: TWO, stop: 'sell 2 trailing' },
  ])('$kind is tried at least every 5 s, and is a problem until it rests', async ({ bot, entry, stop }) => {
    const day = await startDay({ bot });
    const since = day.now();
    const endSpell = day.exchange.refuse(null, code, { orders: false });
    expect(await day.trade('ENTER_LONG', entry)).toBe('filled');
    await day.wait(40_000);
    expect(longestPause(day, STOPS, since)).toBeLessThanOrEqual(5000);
    expect(await day.told()).toEqual([expect.stringContaining(code)]);
    expect(await day.problems()).toHaveLength(1);

    endSpell();
    await day.wait(5000);
    expect(day.stops()).toEqual([stop]);
    expect(await day.standing()).toEqual([]);
  });
});

test('an entry that expires says what held it up', async () => {
  const day = await startDay();
  day.exchange.refuse(BTC, '50017');
  const entry = await day.send('ENTER_LONG', { maxLag: 10 });
  await day.wait(15_000);
  expect((await day.execution(entry)).reason?.message).toMatch(/maxLag.*50017/);
});

test('a stop that cannot grow with an add stays, and grows when the spell is over', async () => {
  const day = await startDay({ bot: { instruments: [ETH_SPOT], stopLoss } });
  await day.trade('ENTER_LONG', ONE_ETH);
  const endSpell = day.exchange.refuse(null, '51290');
  await day.trade('ENTER_LONG', ONE_ETH, 30_000);
  expect(day.stops()).toEqual(['sell 0.999 at 2450']);
  expect(await day.told()).toEqual([expect.stringContaining('51290')]);

  endSpell();
  await day.wait(5000);
  expect(day.stops()).toEqual(['sell 1.998 at 2450']);
});

test('a spot exit outlasts a spell, and sells only the coins of the bot', async () => {
  const day = await startDay({ bot: { instruments: [ETH_SPOT], stopLoss } });
  await day.trade('ENTER_LONG', ONE_ETH);
  const endSpell = day.exchange.refuse(ETH_SPOT, '54012', { stops: false });
  const exit = await day.send('EXIT_LONG', { instrument: ETH_SPOT });
  await day.wait(30_000);
  expect(await day.told()).toEqual([expect.stringContaining('54012')]);

  endSpell();
  await day.wait(NEXT_TRY_MS);
  expect(await day.outcome(exit)).toBe('filled');
  expect(day.exchange.balance('ETH')).toBe('5');
  expect(day.stops()).toEqual([]);
});

test.each(['an exit', 'a flatten', 'a close'])('%s that is being refused outlives a restart', async (kind) => {
  const day = await startDay({ bot: { stopLoss } });
  await day.trade('ENTER_LONG', TWO);
  const endSpell = day.exchange.refuse(BTC, '50020');
  await (kind === 'an exit' ? day.send('EXIT_LONG') : kind === 'a flatten' ? day.flatten() : day.close(BTC));
  await day.wait(10_000);
  await day.whileDown(() => {}, 120_000);
  await day.wait(30_000);
  const message = expect.stringContaining('50020');
  const pending = kind === 'an exit' ? [] : [{ code: 'flatten_pending', message }];
  expect(await day.problems()).toMatchObject([{ instrument: BTC, message }, ...pending]);

  endSpell();
  await day.wait(NEXT_TRY_MS);
  expect(day.fills()).toEqual(['buy 2', 'sell 2']);
  expect(await day.standing()).toEqual([]);
});

test('through ccxt, a refused exit is waited out, and the chat hears of it', async () => {
  const chat = await startReceiver();
  const service = await startForTest({ extra: { notifications: [{ type: 'slack', url: chat.url }] } });
  await service.trade(service.universal('ENTER_LONG'));
  const endSpell = service.exchange.refuse(BTC, '51030');
  const exit = await service.accept(service.universal('EXIT_LONG'));
  await service.until(() => /PROBLEM.*51030/s.test(chat.all()), 'the chat to hear of the refusal');

  endSpell();
  expect(await service.settled(exit)).toMatchObject({ status: 'filled' });
  await service.expectFills(['buy 1', 'sell 1']);
});
