import { describe, expect, test } from 'vitest';
import { decimal, sum } from '../../src/domain/decimal.js';
import { type Day, ETH_SPOT, FOREVER, ONE_ETH, startDay } from '../bad-days/day.js';
import { BTC, coins } from '../support/alerts.js';
import { ordersOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';

const stopLoss = { percent: 2 };
const SPOT = { instId: ETH_SPOT, entry: ONE_ETH, held: '0.999', through: '2400' };
const SWAP = { instId: BTC, entry: { amount: '10' }, held: '10', through: '48900' };
const CAPS = [
  { ...SPOT, cap: 'a spot maxMktSz', listing: { maxMktSz: '1000' }, isListed: true },
  { ...SPOT, cap: 'a spot maxMktAmt', listing: { maxMktAmt: '1000' }, isListed: true },
  { ...SPOT, cap: 'a spot cap that is not listed', listing: { hiddenCap: '700' }, isListed: false },
  { ...SWAP, cap: "a swap's maxMktSz", listing: { maxMktSz: '3' }, isListed: true },
  { ...SWAP, cap: "a swap's cap that is not listed", listing: { hiddenCap: '3' }, isListed: false },
];

const covered = ({ exchange }: Pick<Day, 'exchange'>) =>
  sum(exchange.openAlgos().map(({ sz }) => decimal(sz))).toFixed();

async function expectFlat(day: Day): Promise<void> {
  expect([day.exchange.position(BTC), day.exchange.balance('ETH')]).toEqual(['0', '5']);
  expect([day.stops(), await day.standing()]).toEqual([[], []]);
  expect(await day.trades()).toHaveLength(1);
}

describe.each(CAPS)('above $cap', ({ instId, entry, held, through, listing, isListed }) => {
  async function enter(): Promise<Day> {
    const okx = { instruments: [{ instId, ...listing }] };
    const day = await startDay({ bot: { instruments: [instId], stopLoss }, okx });
    expect(await day.trade('ENTER_LONG', entry, 5000)).toBe('filled');
    return day;
  }

  test('an entry, its stops and an exit are split, and add up', async () => {
    const day = await enter();
    expect([await day.held(), covered(day)]).toEqual([[`long ${held}`], held]);
    await day.restart();
    await day.wait(20_000);
    expect(covered(day)).toBe(held);
    expect(await day.trade('EXIT_LONG', { instrument: instId }, 5000)).toBe('filled');
    await expectFlat(day);
    if (isListed) expect(await day.eventsOf('order_rejected')).toEqual([]);
  });

  test('a stop-out closes the whole position, and under a listed cap needs no bridge for that', async () => {
    const day = await enter();
    await day.whileDown(() => {
      day.exchange.setPrice(instId, through);
      if (isListed) expect([day.exchange.position(BTC), day.exchange.balance('ETH')]).toEqual(['0', '5']);
    });
    await day.wait(3000);
    await expectFlat(day);
  });

  test('a flatten is split', async () => {
    const day = await enter();
    await day.restart();
    expect(await day.flatten()).toMatchObject({ done: true, results: [{ closed: { size: held }, failure: null }] });
    await day.wait(1000);
    await expectFlat(day);
  });

  test('a stop that a new cap refuses is finished in parts within 5 s', async () => {
    const day = await startDay({ bot: { instruments: [instId], stopLoss } });
    await day.trade('ENTER_LONG', entry);
    day.exchange.list({ instId, ...listing });
    day.exchange.setPrice(instId, through);
    await day.wait(5000);
    await expectFlat(day);
  });
});

test('a spot position that has grown past the cap is sold in parts', async () => {
  const okx = { instruments: [{ instId: ETH_SPOT, maxMktAmt: '3000' }] };
  const day = await startDay({ bot: { instruments: [ETH_SPOT] }, okx });
  await day.trade('ENTER_LONG', ONE_ETH);
  day.exchange.setPrice(ETH_SPOT, '7000');
  await day.wait(1000);
  expect(await day.trade('EXIT_LONG', { instrument: ETH_SPOT }, 3000)).toBe('filled');
  await expectFlat(day);
});

test('a spot target is split by its worth at the target', async () => {
  const okx = { instruments: [{ instId: ETH_SPOT, maxMktAmt: '3000' }] };
  const day = await startDay({ bot: { instruments: [ETH_SPOT], stopLoss, takeProfit: { percent: 50 } }, okx });
  await day.trade('ENTER_LONG', ONE_ETH);
  await day.whileDown(() => {
    day.exchange.setPrice(ETH_SPOT, '3750');
    expect(day.exchange.balance('ETH')).toBe('5');
  });
});

test('the cap of a pair that is quoted in a coin is in dollars too', async () => {
  const okx = { instruments: [{ instId: 'ETH-BTC', maxMktAmt: '1000' }], balances: { BTC: '1' } };
  const day = await startDay({ bot: { instruments: ['ETH-BTC'], stopLoss }, okx });
  expect(await day.trade('ENTER_LONG', coins('1', 'ETH-BTC'), 5000)).toBe('filled');
  expect(covered(day)).toBe('0.999');
  expect(await day.trade('EXIT_LONG', { instrument: 'ETH-BTC' }, 5000)).toBe('filled');
  expect(day.exchange.balance('ETH')).toBe('0');
});

test('a cap that no order can meet ends the entry', async () => {
  const day = await startDay({ okx: { instruments: [{ instId: BTC, hiddenCap: '0.001' }] } });
  expect(await day.trade('ENTER_LONG', { amount: '10' }, 10_000)).toMatch(/^rejected/);
  expect(day.fills()).toEqual([]);
});

test('through ccxt, check shows the parts that then trade, under the lower cap', async () => {
  const standIn = { instruments: [{ instId: ETH_SPOT, maxMktSz: '2000', maxMktAmt: '1000' }] };
  const service = await startForTest({ bot: { instruments: [ETH_SPOT] }, standIn });
  const planned = ordersOf(await service.check(service.universal('ENTER_LONG', ONE_ETH)));
  expect(planned).toHaveLength(3);
  expect(ordersOf(await service.trade(service.universal('ENTER_LONG', ONE_ETH)))).toEqual(planned);
  await service.expectHeld('long 0.999');
});

test.concurrent.for([
  { ...SPOT, market: 'spot', most: 0.3, sCode: '51201' },
  { ...SWAP, market: 'a swap', most: 3, sCode: '51202' },
])('through ccxt, a stop on $market that OKX finds too large is split further', async (each, context) => {
  const service = await startForTest({ bot: { instruments: [each.instId], stopLoss } }, context);
  const isTooLarge = (row: unknown) => Number((row as { sz: string }).sz) > each.most;
  service.standIn.inject({
    route: 'POST trade/order-algo',
    when: ({ body }) => [body].flat().some(isTooLarge),
    reply: { sCode: each.sCode },
    times: FOREVER,
  });
  await service.trade(service.universal('ENTER_LONG', each.entry));
  await service.eventually(() => [covered(service), service.exchange.openAlgos().some(isTooLarge)], [each.held, false]);
  await service.eventually(service.problems, []);
});
