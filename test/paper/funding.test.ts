import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { failed, succeeded } from '../../src/domain/market.js';
import { BTC, paperAccount } from './account.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

/** Rates by the hour at which they fall, priced at 100,000, so one contract of BTC is worth 1,000 USDT. */
function rateSource(byHour: Record<number, string>) {
  const source = {
    byHour,
    asked: 0,
    isDown: false,
    gate: Promise.resolve(),
    async fundingRates(_id: string, after: number, until: number) {
      source.asked++;
      await source.gate;
      if (source.isDown) return failed({ kind: 'unavailable', code: 'offline', message: 'no answer' });
      const rates = Object.entries(byHour).map(([hour, rate]) => ({ at: Number(hour) * HOUR, rate: decimal(rate) }));
      return succeeded(
        rates.filter(({ at }) => at > after && at <= until).map((rate) => ({ ...rate, price: decimal(100000) })),
      );
    },
  };
  return source;
}

function fundedAccount(source: ReturnType<typeof rateSource>, options: Parameters<typeof paperAccount>[0] = {}) {
  const paper = paperAccount({ hasGaps: true, alter: () => ({ fundingRates: source.fundingRates }), ...options });
  return {
    ...paper,
    goTo: (time: number) => paper.clock.advance(time - paper.clock.now()),
    paid: async () =>
      (await paper.value(paper.exchange.payments(0))).map(
        ({ at, amount, size }) => `${at / HOUR}h ${amount} on ${size}`,
      ),
  };
}

test.each([
  [BTC, 'buy', 'USDT', '-0.2'],
  [BTC, 'sell', 'USDT', '0.2'],
  ['BTC-USD-SWAP', 'buy', 'BTC', '-0.0000002'],
])('in %s after a %s, funding moves the %s by %s and is pushed', async (instrument, side, currency, amount) => {
  const paper = fundedAccount(rateSource({ 0: '0.5', 8: '0.0001' }), { balance: { USDT: 10000, BTC: 1 } });
  await paper.order(side, '2', { instrument });
  const total = decimal((await paper.funds(currency)).total)
    .plus(amount)
    .toFixed();
  paper.goTo(8 * HOUR + 5000);
  expect(await paper.paid()).toEqual([`8h ${amount} on 2`]);
  await nextTurn();
  expect(String(paper.pushes.at(-1).balance.currencies.get(currency).total)).toBe(total);
});

test('times that passed while the bridge was down are paid once, on the size then held', async () => {
  const source = rateSource({ 8: '0.0001', 16: '-0.0002', 24: '0.0003', 32: '0.5' });
  const first = fundedAccount(source);
  await first.order('buy', '2');
  first.unsubscribe();
  const second = fundedAccount(source, { entries: first.entries, now: 17 * HOUR });
  // Two changes in one millisecond.
  await second.order('buy', '1');
  await second.order('sell', '8');
  second.goTo(25 * HOUR);
  await second.order('buy', '5', { reduceOnly: true });
  const beforePaying = structuredClone(second.entries);
  const expected = ['8h -0.2 on 2', '16h 0.4 on 2', '24h 1.5 on 5'];
  expect(await Promise.all([second.paid(), second.paid()])).toEqual([expected, expected]);

  // Whether or not a crash lost the payment's write.
  for (const entries of [second.entries, beforePaying]) {
    const third = fundedAccount(source, { entries, now: 40 * HOUR });
    expect([await third.paid(), (await third.funds()).total]).toEqual([expected, '9993.7']);
    expect([...entries.keys()].filter((key) => key.startsWith('holding'))).toEqual([]);
  }
});

test('fills and funding share one sequence of ids', async () => {
  const paper = fundedAccount(rateSource({ 1: '0.0001' }));
  await paper.order('buy', '1');
  paper.goTo(HOUR);
  const [{ billId }] = await paper.value(paper.exchange.payments(HOUR));
  await paper.order('buy', '1');
  const fills = await paper.value(paper.exchange.fills(0));
  expect(fills.map(({ fillId }) => Math.sign(Number(fillId) - Number(billId)))).toEqual([-1, 1]);
  expect(await paper.value(paper.exchange.payments(HOUR + 1))).toEqual([]);
});

test('unreadable rates fail the list and hold up no order, and are paid when they can be read', async () => {
  const source = rateSource({ 8: '0.0001' });
  const paper = fundedAccount(source);
  await paper.order('buy', '2');
  paper.goTo(9 * HOUR);
  source.isDown = true;
  expect(await paper.exchange.payments(0)).toMatchObject({ failure: { code: 'offline' } });
  let open = () => {};
  const gate = new Promise<void>((resolve) => {
    open = resolve;
  });
  Object.assign(source, { isDown: false, gate });
  const paying = paper.paid();
  expect(await paper.order('sell', '2', { reduceOnly: true })).toMatchObject({ kind: 'accepted' });
  open();
  expect(await paying).toEqual(['8h -0.2 on 2']);
});

test('rates are asked for only after the hour, a few times, and one that is published late is paid', async () => {
  const source = rateSource({});
  const paper = fundedAccount(source);
  await paper.order('buy', '2');
  async function pollUntil(time: number) {
    for (; paper.clock.now() < time; paper.clock.advance(15_000)) await paper.paid();
  }
  await pollUntil(HOUR);
  expect(source.asked).toBe(0);
  await pollUntil(2 * HOUR);
  expect(source.asked).toBeLessThanOrEqual(8);
  await pollUntil(2 * HOUR + 3 * MINUTE);
  source.byHour[2] = '0.0001';
  await pollUntil(2 * HOUR + 7 * MINUTE);
  const { asked } = source;
  await pollUntil(3 * HOUR - MINUTE);
  expect([await paper.paid(), source.asked]).toEqual([['2h -0.2 on 2'], asked]);
});

test('a clock that steps back over a funding time does not pay it twice', async () => {
  const paper = fundedAccount(rateSource({ 1: '0.0001' }));
  await paper.order('buy', '2');
  paper.goTo(HOUR + 1000);
  await paper.paid();
  await paper.order('sell', '2');
  paper.goTo(HOUR - 1000);
  await paper.order('buy', '2');
  paper.goTo(HOUR + MINUTE);
  expect(await paper.paid()).toEqual(['1h -0.2 on 2']);
});

test('spot, and time spent on builtin prices, pay nothing', async () => {
  const source = rateSource({ 8: '0.0001' });
  const first = fundedAccount(source);
  await first.order('buy', '0.01', { instrument: 'BTC-USDT' });
  await first.order('buy', '2');
  const builtin = paperAccount({ entries: first.entries, now: 9 * HOUR });
  expect(await builtin.value(builtin.exchange.payments(0))).toEqual([]);
  source.byHour[16] = '0.0001';
  const last = fundedAccount(source, { entries: first.entries, now: 10 * HOUR });
  await last.paid();
  last.goTo(17 * HOUR);
  expect(await last.paid()).toEqual(['16h -0.2 on 2']);
});

test('an account stored by the first release opens whole, and pays funding from then on', async () => {
  const stored = JSON.parse(readFileSync(new URL('./first-release-account.json', import.meta.url), 'utf8'));
  const { fundingRates } = rateSource({ 8: '0.5', 16: '0.0001' });
  const paper = paperAccount({
    entries: new Map(Object.entries(stored)),
    now: 9 * HOUR,
    alter: () => ({ fundingRates }),
  });
  expect(await paper.fills()).toEqual(['buy 3 at 50000', 'sell 1 at 49500']);
  expect([await paper.positions(), String(await paper.profit())]).toEqual([['2 at 50000'], '-5.9975']);
  expect(await paper.value(paper.exchange.findStop(BTC, 'id2'))).toMatchObject({ state: 'triggered', firedLeg: null });
  expect(await paper.value(paper.exchange.openStops())).toMatchObject([{ isActive: true }]);
  paper.clock.advance(8 * HOUR);
  expect([String(await paper.profit()), (await paper.funds()).total]).toEqual(['-6.1975', '9993.8025']);
  await paper.price(61000);
  await paper.price(40000);
  expect((await paper.fills()).slice(2)).toEqual(['sell 1 at 60000', 'sell 1 at 54900']);
});
