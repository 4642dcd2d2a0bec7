import { describe, expect, it } from 'vitest';
import { BTC, connectedRig, ETH, unwrap } from './rig.js';

const SPOT = 'BTC-USDT';
const DATED = 'BTC-USD-351228';
const HOUR = 3_600_000;
const DAY = 24 * HOUR;

const plain = (value: unknown) => JSON.parse(JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? 0 : each)));
const rows = (data: object[]) => ({ status: 200, text: JSON.stringify({ code: '0', data }) });

describe('fills', () => {
  it('cover every market in one list, a delisted instrument included', async () => {
    const { okx, clock, exchange, market } = await connectedRig({ balances: { USDT: '100000', BTC: '1' } });
    const since = market.now();
    for (const id of [ETH, SPOT, DATED, BTC]) okx.account.tradeByHand(id, 'buy', '1');
    okx.account.delist(ETH);
    const fills = unwrap(await exchange.fills(since));
    expect(fills.map(({ instrument }) => instrument)).toEqual([ETH, SPOT, DATED, BTC]);
    expect(okx.requestsTo('GET trade/fills')).toHaveLength(1);
    clock.advance(4 * DAY);
    expect(unwrap(await exchange.fills(since))).toEqual(fills);
    expect(unwrap(await exchange.fills(since, BTC))).toEqual(fills.slice(-1));
    expect(unwrap(await exchange.fills(since, ETH))).toContainEqual(fills[0]);
  });

  it('keep a block trade, and leave out options, margin and a row that cannot be read, which is logged once', async () => {
    const { okx, exchange, market, warnings } = await connectedRig();
    okx.account.tradeByHand(BTC, 'buy', '1');
    const [row] = okx.account.fills();
    const changes = [{ instType: 'OPTION' }, { instType: 'MARGIN' }, { fillPx: 'NaN' }, { ordId: '' }];
    const reply = rows(changes.map((change, index) => ({ ...row, billId: String(9 - index), ...change })));
    okx.inject({ route: 'trade/fills', times: 2, reply });
    await exchange.fills(market.now());
    expect(unwrap(await exchange.fills(market.now()))).toMatchObject([{ fillId: '6', exchangeOrderId: '' }]);
    expect(warnings).toEqual([expect.stringMatching(/^A fill \(id 7\) .*fillPx/)]);
    expect(unwrap(await exchange.findOrder(BTC, { exchangeOrderId: '' }))).toBeNull();
  });
});

describe('payments', () => {
  it('list funding, settlements and penalties in order, without paging through trades', async () => {
    const { okx, clock, exchange, market } = await connectedRig({ balances: { USDT: '100000', BTC: '1' } });
    const { account } = okx;
    const since = market.now();
    for (let count = 0; count < 200; count++) account.tradeByHand(BTC, 'buy', '0.01', { tdMode: 'isolated' });
    account.tradeByHand(ETH, 'sell', '4');
    account.tradeByHand(DATED, 'buy', '50');
    account.payFunding(BTC, '0.0001');
    account.setPrice(DATED, '62500');
    account.settle(DATED);
    account.setPrice(BTC, '45000');
    account.liquidate(BTC, undefined, '7.5');
    account.payFunding(ETH, '0.0002');
    account.liquidate(ETH);

    const payments = unwrap(await exchange.payments(since));
    const { billId, ordId } = account.fills(BTC).at(-1) ?? {};
    expect(plain(payments)).toMatchObject([
      { kind: 'funding', instrument: BTC, marginMode: 'isolated', amount: '-0.1', size: '2', price: null },
      { kind: 'settlement', instrument: DATED, amount: '0.02', size: '50', price: '62500' },
      { kind: 'penalty', instrument: BTC, amount: '-7.5', billId, exchangeOrderId: ordId },
      { kind: 'funding', instrument: ETH, marginMode: 'cross', amount: '0.2' },
    ]);
    expect(account.positions()).toMatchObject([{ instId: DATED, avgPx: '62500' }]);
    const asked = okx
      .requestsTo('GET account/bills')
      .map(({ query }) => [query.type, 'begin' in query && 'end' in query]);
    expect(asked.sort()).toEqual([
      ['34', true],
      ['5', true],
      ['8', true],
    ]);

    clock.advance(8 * DAY);
    expect(unwrap(await exchange.payments(since))).toEqual(payments);
    clock.advance(3000);
    expect(unwrap(await exchange.payments(since + 1))).toEqual([]);
  });

  it("never take a liquidation's loss for a penalty while its fill is missing, and never give a part", async () => {
    const { okx, clock, exchange, market } = await connectedRig();
    okx.account.tradeByHand(BTC, 'buy', '2');
    okx.account.setPrice(BTC, '45000');
    okx.account.liquidate(BTC, undefined, '7.5');
    okx.inject({ route: 'trade/fills', reply: rows([]) });
    expect(unwrap(await exchange.payments(market.now()))).toEqual([]);
    clock.advance(1010);
    okx.inject({ route: 'account/bills', when: ({ query }) => query.type === '8', reply: 'html' });
    expect(await exchange.payments(market.now())).toMatchObject({ ok: false });
  });
});

it('coins leave by a sale or a transfer, and are not free while an order locks them', async () => {
  const { okx, exchange, market, order } = await connectedRig();
  okx.account.tradeByHand(SPOT, 'buy', '1');
  await exchange.placeOrder(order({ instrument: SPOT, side: 'sell', size: '0.2' }));
  okx.account.transferOut('BTC', '0.3');
  okx.account.transferOut('USDT', '5');
  expect(plain(unwrap(await exchange.coinOutflows('BTC', market.now())))).toMatchObject([
    { amount: '0.2', clientOrderId: 'id1', exchangeOrderId: expect.any(String) },
    { amount: '0.3', clientOrderId: null, exchangeOrderId: null },
  ]);
  okx.account.tradeByHand(SPOT, 'sell', '0.4', { ordType: 'limit', px: '60000' });
  expect(plain(unwrap(await exchange.balance()).currencies.get('BTC'))).toMatchObject({
    free: '0.099',
    total: '0.499',
  });
});

it('the stand-in can list fills and bills late, and let position reads trail', async () => {
  const { okx, clock, exchange, market } = await connectedRig();
  const since = market.now();
  okx.account.tradeByHand(BTC, 'buy', '1');
  clock.advance(5000);
  Object.assign(okx.account.rules, { listLagMs: 3000, positionLagMs: 3000 });
  okx.account.tradeByHand(BTC, 'buy', '2');
  okx.account.payFunding(BTC, '0.0001');
  const seen = async () => [
    unwrap(await exchange.fills(since)).length,
    unwrap(await exchange.payments(since)).length,
    String(unwrap(await exchange.positions()).positions[0]?.signedSize),
  ];
  expect(await seen()).toEqual([1, 0, '1']);
  clock.advance(3000);
  expect(await seen()).toEqual([2, 1, '3']);
});

describe('funding rates', () => {
  it("come from public requests, oldest first, each at its minute's price or the last before it", async () => {
    const { okx, market } = await connectedRig();
    const now = market.now();
    for (const [hoursAgo, rate] of [
      [48, '0.5'],
      [40, '0.0001'],
      [8, '-0.0002'],
      [0, '0.5'],
    ] as const) {
      okx.account.setFundingRate(BTC, now - hoursAgo * HOUR, rate);
    }
    okx.account.setCandle(BTC, now - 40 * HOUR, '41000');
    okx.account.setCandle(BTC, now - 8 * HOUR - 60_000, '42000');
    okx.account.setCandle(BTC, now - 8 * HOUR + 60_000, '43000');
    okx.requests.length = 0;
    expect(plain(await market.fundingRates?.(BTC, now - 48 * HOUR, now - 8 * HOUR)).value).toEqual([
      { at: now - 40 * HOUR, rate: '0.0001', price: '41000' },
      { at: now - 8 * HOUR, rate: '-0.0002', price: '42000' },
    ]);
    expect(okx.requests.map(({ route, headers }) => [route, 'ok-access-key' in headers])).toEqual([
      ['GET public/funding-rate-history', false],
      ['GET market/history-candles', false],
      ['GET market/candles', false],
    ]);
  });

  it('are read from older pages too, fail without a price, and end with a delisting', async () => {
    const { okx, market } = await connectedRig();
    const now = market.now();
    for (let hoursAgo = 0; hoursAgo <= 100; hoursAgo++)
      okx.account.setFundingRate(BTC, now - hoursAgo * HOUR, '0.0001');
    expect(await market.fundingRates?.(BTC, 0, now)).toMatchObject({ failure: { kind: 'unavailable' } });
    expect(okx.requestsTo('GET market/history-candles')[0]?.query.after).toBe(String(now - 100 * HOUR + 1));
    okx.account.delist(BTC);
    expect(await market.fundingRates?.(BTC, 0, now)).toEqual({ ok: true, value: [] });
  });
});
