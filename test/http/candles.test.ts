import { describe, expect, it } from 'vitest';
import { type CandlesView, fittingSpan } from '../../src/domain/candle.js';
import { succeeded } from '../../src/domain/market.js';
import { createCandleCache } from '../../src/http/candle-cache.js';
import { createManualClock, startRig, unwrap } from '../okx/rig.js';
import { BTC } from '../support/alerts.js';
import { heldReply } from '../support/faults.js';
import { startForTest, type TestService } from '../support/test-service.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const PEPE = 'PEPE-USDT-SWAP';
const MONDAY = Date.parse('2026-01-05T00:00:00Z');

const ask = (service: TestService, query: string) =>
  service.admin<CandlesView & { error?: { message: string } }>(`/api/v1/candles?${query}`);
const requestsOf = ({ standIn }: TestService) => standIn.requests.filter(({ route }) => route.includes('candles'));

it.each([
  [5 * HOUR, '1m'],
  [5 * HOUR + 1, '3m'],
  [DAY, '5m'],
  [30 * DAY, '4h'],
  [300 * DAY, '1d'],
  [2100 * DAY, '1w'],
  [2101 * DAY, undefined],
])('fits %i ms into 300 candles of %s', (spanMs, bar) => {
  expect(fittingSpan(MONDAY, MONDAY + spanMs, 300)?.bar).toBe(bar);
});

it("reads any number of OKX's minute candles page by page, old and new, and nothing beside them", async () => {
  const { okx, market, clock } = await startRig();
  const now = clock.now();
  const minutes = Array.from({ length: 1600 }, (_, index) => now - (1599 - index) * MINUTE);
  for (const at of minutes) okx.account.setCandle(BTC, at, '50000');
  const read = async (since: number, until: number) => market.candles?.(BTC, { bar: '1m', since, until });
  const candles = unwrap(await read(now - 1590 * MINUTE + 1, now));
  expect(candles.map(({ at }) => at)).toEqual(minutes.slice(9, -1));
  expect(await read(now - 30 * DAY, now)).toMatchObject({ failure: { code: 'too_many_candles' } });
});

describe('the cache of candles', () => {
  function cacheWith(answer = async () => succeeded([])) {
    const clock = createManualClock();
    const asked: number[] = [];
    const candles = (_id: string, { since }: { since: number }) => {
      asked.push(since);
      return answer();
    };
    const cache = createCandleCache(clock);
    const read = (since: number, until = since + MINUTE) =>
      cache({ name: 'main', market: { now: clock.now, candles } }, BTC, { bar: '1m', since, until });
    return { clock, asked, read };
  }

  it('keeps finished candles for an hour, forming ones for five seconds, and the last 32 answers', async () => {
    const { clock, asked, read } = cacheWith();
    const now = clock.now();
    for (const waitMs of [0, 4999, 1]) {
      clock.advance(waitMs);
      await Promise.all([read(0), read(0), read(now)]);
    }
    clock.advance(HOUR);
    await read(0);
    expect(asked.splice(0)).toEqual([0, now, now, 0]);
    for (let since = 1; since <= 32; since++) await read(since);
    for (const since of [1, 0]) await read(since);
    expect(asked.slice(32)).toEqual([0]);
  });

  it('lets four requests wait for OKX, and no more', async () => {
    const reply = heldReply();
    const { asked, read } = cacheWith(() => reply.until.then(() => succeeded([])));
    const waiting = [1, 2, 3, 4, 4].map((since) => read(since));
    expect(await read(5)).toMatchObject({ failure: { kind: 'unavailable' } });
    reply.release();
    await Promise.all(waiting);
    expect(await read(5)).toMatchObject({ ok: true });
    expect(asked).toEqual([1, 2, 3, 4, 5]);
  });
});

describe.concurrent('GET /candles', () => {
  it('gives exact prices in a size that fits, with days in UTC', async (context) => {
    const service = await startForTest({}, context);
    service.exchange.setCandle(PEPE, MONDAY + HOUR, '0.000000101', '0.00000012');
    service.exchange.setCandle(PEPE, MONDAY + 23 * HOUR, '0.000000099', '0.00000011');
    const query = `instrument=${PEPE}&bot=trend&since=${MONDAY + HOUR}&until=${MONDAY + 9 * DAY}&limit=10`;
    const prices = { open: '0.000000101', high: '0.00000012', low: '0.000000099', close: '0.00000011' };
    const candles = [{ at: '2026-01-05T00:00:00.000Z', ...prices }];
    expect((await ask(service, query)).body).toEqual({ instrument: PEPE, marketData: 'okx', bar: '1d', candles });
    await ask(service, query);
    expect(requestsOf(service)).toHaveLength(1);
  });

  it('holds up no order while OKX is slow with them, and says why there are none', async (context) => {
    const service = await startForTest({}, context);
    const reply = heldReply();
    const held = service.standIn.inject({ route: 'GET market/candles', until: reply.until });
    const slow = ask(service, `instrument=BTCUSDT.P`);
    await service.until(() => held.hits > 0, 'the request for candles');
    expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('filled');
    reply.release();
    expect(await slow).toMatchObject({ status: 200, body: { instrument: BTC, bar: '5m' } });

    service.standIn.inject({ route: 'GET market/candles', reply: 'reset' });
    const failed = await ask(service, `instrument=${BTC}&since=1h`);
    expect([failed.status, failed.body.error?.message]).toEqual([503, expect.stringMatching(/OKX/)]);
    const gone = await ask(service, 'instrument=BTC-USD-250328');
    expect([gone.status, gone.body.error?.message]).toEqual([404, expect.stringMatching(/not list BTC-USD-250328/)]);
    expect(await service.problems()).toEqual([]);
  });

  it('asks no host on builtin prices, and names what is wrong with a request', async (context) => {
    const service = await startForTest({ account: { mode: 'dry-run', marketData: 'builtin' } }, context);
    const { body } = await ask(service, `instrument=${BTC}`);
    expect(body).toEqual({ instrument: BTC, marketData: 'builtin', bar: null, candles: [] });
    for (const [query, problem] of [
      ['', /^instrument is missing/],
      [`instrument=${BTC}&bot=gone`, /^bot is "gone": write one of trend/],
      [`instrument=${BTC}&limit=301`, /^limit is 301/],
      [`instrument=${BTC}&since=2099-01-01`, /^since is in the future/],
      [`instrument=${BTC}&since=0`, /^since is too long before/],
    ] as const) {
      const answer = await ask(service, query);
      expect([answer.status, answer.body.error?.message]).toEqual([400, expect.stringMatching(problem)]);
    }
    expect(service.standIn.requests).toEqual([]);
  });
});
