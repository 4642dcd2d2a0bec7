import { describe, expect, test } from 'vitest';
import { STREAMS, startDay } from '../bad-days/day.js';
import { INVERSE, limit } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';

const [NEAR, FAR] = ['BTC-USD-351228', 'BTC-USD-360328'];
const okx = { balances: { BTC: '1' } };
const bots = { near: { instruments: [NEAR], leverage: 5 }, far: { instruments: [FAR], leverage: 10 } };
const REFUSED = 'rejected: leverage_not_set';

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  test('the leverage of a dated future is not changed while another is held, and is once that has closed', async () => {
    const day = await startDay({ bots, okx, hasStream });
    expect(await day.trade('ENTER_LONG', { instrument: NEAR })).toBe('filled');
    expect(await day.trade('ENTER_LONG', { instrument: FAR })).toBe(REFUSED);
    await day.restart();
    expect(await day.trade('ENTER_LONG', { instrument: FAR })).toBe(REFUSED);
    expect(day.exchange.leverage(NEAR)).toBe('5');

    await day.trade('EXIT_LONG', { instrument: NEAR });
    expect(await day.trade('ENTER_LONG', { instrument: FAR })).toBe('filled');
    expect(day.exchange.leverage(FAR)).toBe('10');
    await day.trade('EXIT_LONG', { instrument: FAR });
    expect(await day.trade('ENTER_LONG', { instrument: NEAR })).toBe('filled');
    expect(day.exchange.leverage(NEAR)).toBe('5');
  });

  test("the user's own position in the other future keeps its leverage", async () => {
    const day = await startDay({ bot: bots.far, okx, hasStream });
    day.exchange.setLeverage(NEAR, '2');
    day.exchange.tradeByHand(NEAR, 'buy', '1');
    await day.restart();
    expect(await day.trade('ENTER_LONG', { instrument: FAR })).toBe(REFUSED);
    expect(day.exchange.leverage(NEAR)).toBe('2');
  });

  test("of two entries at once, neither trades at the other's leverage", async () => {
    const day = await startDay({ bots, okx, hasStream });
    const ids = [await day.send('ENTER_LONG', { instrument: NEAR }), await day.send('ENTER_LONG', { instrument: FAR })];
    await day.wait(5000);
    expect((await Promise.all(ids.map(day.outcome))).sort()).toEqual(['filled', REFUSED]);
    const held = day.exchange.positions().map(({ instId, lever }) => `${instId} ${lever}`);
    expect([[`${NEAR} 5`], [`${FAR} 10`]]).toContainEqual(held);
  });

  test('a resting entry keeps its leverage', async () => {
    const day = await startDay({ bots, okx, hasStream });
    expect(await day.trade('ENTER_LONG', { instrument: NEAR, ...limit('1') })).toBe('resting');
    expect(await day.trade('ENTER_LONG', { instrument: FAR })).toBe(REFUSED);
    expect(day.exchange.leverage(NEAR)).toBe('5');
  });
});

test.each([
  { other: 'at the same leverage', far: { leverage: 5 }, instrument: FAR },
  { other: 'in isolated margin', far: { marginMode: 'isolated' }, instrument: FAR },
  { other: 'on the perpetual', far: { instruments: [INVERSE] }, instrument: INVERSE },
])('a bot $other trades beside a dated future', async ({ far, instrument }) => {
  const day = await startDay({ bots: { ...bots, far: { ...bots.far, ...far } }, okx });
  await day.trade('ENTER_LONG', { instrument: NEAR });
  expect(await day.trade('ENTER_LONG', { instrument })).toBe('filled');
  expect(day.exchange.leverage(NEAR)).toBe('5');
});

test('through ccxt, the rejection and check name the future that is held', async () => {
  const service = await startForTest({ bots, standIn: okx });
  await service.trade(service.universal('ENTER_LONG', { instrument: NEAR }));
  const reason = { message: expect.stringContaining(NEAR) };
  expect(await service.check(service.universal('ENTER_LONG', { instrument: FAR }))).toMatchObject({ reason });
  expect(await service.trade(service.universal('ENTER_LONG', { instrument: FAR }))).toMatchObject({ reason });
  expect(service.exchange.leverage(NEAR)).toBe('5');
});
