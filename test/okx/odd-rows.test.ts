import { expect, it } from 'vitest';
import type { Push } from '../../src/domain/exchange.js';
import { until } from '../support/until.js';
import { BTC, connectedRig, ETH, type RigOptions, startRig, unwrap } from './rig.js';

/** With no socket, and a position, an order, a stop and a bill in each of two instruments. */
async function busyRig(options: RigOptions = {}) {
  const rig = await connectedRig(options);
  const { okx, exchange, stop } = rig;
  okx.streams.refuse();
  const told: Push[] = [];
  exchange.subscribe((push) => push.kind === 'odd_row' && told.push(push));
  for (const [instrument, px] of [
    [BTC, '40000'],
    [ETH, '2000'],
  ] as const) {
    okx.account.tradeByHand(instrument, 'buy', '1');
    okx.account.tradeByHand(instrument, 'buy', '1', { ordType: 'limit', px });
    okx.account.payFunding(instrument, '0.001');
    await exchange.placeStop(stop({ kind: 'bracket', stopLossPrice: px, takeProfitPrice: null }, { instrument }));
  }
  return { ...rig, told, since: rig.market.now() };
}

it.each([
  [{ pos: 'n/a' }, ETH],
  [{ instType: 7, avgPx: '' }, ETH],
  [{ instId: 'n/a' }, null],
  [null, null],
])('a position with %j is named as odd, and the other is read', async (changes, subject) => {
  const { okx, exchange } = await busyRig();
  okx.account.garble('positions', { instId: ETH }, changes);
  expect(unwrap(await exchange.positions())).toMatchObject({
    positions: [{ instrument: BTC }],
    oddRows: [{ subject }],
  });
});

it('a position is read whole despite an odd type or leverage', async () => {
  const { okx, exchange } = await busyRig();
  okx.account.garble('positions', { instId: ETH }, { instType: 'n/a', lever: 'n/a' });
  expect(unwrap(await exchange.positions())).toMatchObject({
    positions: [{}, { instrument: ETH, leverage: null }],
    oddRows: [],
  });
});

it('an odd currency is named, and the other is read', async () => {
  const { okx, exchange } = await connectedRig({ balances: { USDT: '5', ETH: '1' } });
  okx.account.garble('balance', { ccy: 'ETH' }, { cashBal: '' });
  const { currencies, oddRows } = unwrap(await exchange.balance());
  expect([[...currencies.keys()], oddRows]).toMatchObject([['USDT'], [{ subject: 'ETH' }]]);
});

it.each([
  ['orders', { instId: 5 }, null],
  ['stops', { state: 'n/a' }, ETH],
  ['stops', { algoId: '' }, ETH],
  ['fills', { side: '' }, ETH],
  ['fills', { billId: 'n/a' }, ETH],
  ['fills', null, null],
  ['bills', { pnl: 'n/a' }, ETH],
  ['leverage', { lever: '' }, ETH],
] as const)('a row of %s with %j is left out, and told once with no stream', async (kind, changes, instrument) => {
  const { okx, clock, exchange, told, since } = await busyRig();
  okx.account.garble(kind, { instId: ETH }, changes);
  const read = {
    orders: exchange.openOrders,
    stops: exchange.openStops,
    fills: () => exchange.fills(since),
    bills: () => exchange.payments(since),
    leverage: () => exchange.leverages([BTC, ETH], 'cross'),
  }[kind];
  for (const waitMs of [0, 2000]) {
    clock.advance(waitMs);
    const list = unwrap(await read());
    expect([...list].map((each) => each.instrument ?? each[0])).toEqual([BTC]);
  }
  expect(told).toMatchObject([{ instrument, reason: { code: 'okx_bad_reply' } }]);
});

it.each(['n/a', '1', '9'.repeat(25)])('a page that ends in the id %s loses no other row', async (billId) => {
  const { okx, exchange, market } = await connectedRig();
  for (let count = 0; count < 150; count++) okx.account.tradeByHand(BTC, 'buy', '0.01');
  const ids = okx.account.fills().map((row) => row.billId);
  okx.account.garble('fills', { billId: ids[50] }, { billId });
  const listed = unwrap(await exchange.fills(market.now())).map(({ fillId }) => fillId);
  expect(listed.filter((id) => id !== billId)).toEqual(ids.toSpliced(50, 1));
});

it.each([{ lotSz: 'n/a' }, { maxMktSz: 'n/a' }, { instId: '' }, null])(
  'a listing with %j keeps its last good terms',
  async (changes) => {
    const { okx, clock, market, told } = await busyRig();
    const before = market.knownInstrument(ETH);
    okx.account.garble('instruments', { instId: ETH }, changes);
    clock.advance(1000);
    expect(unwrap(await market.instrument(ETH, true))).toEqual(before);
    expect(market.knownInstrument(ETH)).toEqual(before);
    expect(told).toMatchObject([{ instrument: ETH }]);
  },
);

it('a listing that was never good fails alone, unless an exit can do without the odd field', async () => {
  const { okx, clock, exchange, market } = await startRig();
  okx.account.garble('instruments', { instId: ETH }, { ctVal: '' });
  okx.account.garble('instruments', { instId: BTC }, { lever: 'n/a' });
  unwrap(await exchange.connect());
  clock.advance(1000);
  expect(await market.instrument(ETH)).toMatchObject({ failure: { code: 'okx_bad_reply' } });
  expect(await market.instrument(BTC)).toMatchObject({ value: { id: BTC } });
});

it.each([{ ts: 'n/a' }, { last: 'n/a' }, null])(
  'a ticker with %j ends no stream, and no stale price is served',
  async (changes) => {
    const { okx, market, warnings } = await connectedRig();
    const prices: string[] = [];
    for (const id of [BTC, ETH]) market.watch(id, ({ last }) => prices.push(String(last)));
    await until(() => prices.length === 2, 'both prices');
    const mend = okx.account.garble('tickers', { instId: ETH }, changes);
    for (const price of ['2600', '2700']) okx.account.setPrice(ETH, price);
    okx.account.setPrice(BTC, '51000');
    await until(() => prices.includes('51000'), 'the other price');
    mend();
    expect(String(unwrap(await market.quote(ETH)).last)).toBe('2700');
    expect([okx.streams.counts.connections, warnings]).toEqual([1, [expect.stringContaining(ETH)]]);
  },
);
