import { expect, test } from 'vitest';
import { type AccountOptions, createAccount } from './account.js';
import type { Fields } from './parameters.js';
import { answer } from './routes.js';
import { PASSING_REFUSALS } from './troubles.js';

const BTC = 'BTC-USDT-SWAP';
const LTC = 'LTC-USDT-SWAP';

function start(options: Partial<AccountOptions> = {}) {
  const time = { now: 1_800_000_000_000 };
  const account = createAccount({ now: () => time.now, ...options });
  const get = (path: string, query: Fields = {}) => answer(account, { method: 'GET', path, query }).body;
  const post = (path: string, body: Fields) => {
    const reply = answer(account, { method: 'POST', path, body }).body;
    return reply.data?.[0]?.sCode ?? reply.code;
  };
  const ticket = (instId: string) => ({ instId, tdMode: instId.split('-').length === 2 ? 'cash' : 'cross' });
  const order = (instId: string, side: string, sz: string, more: Fields = {}) =>
    post('trade/order', {
      ...ticket(instId),
      side,
      sz,
      ordType: 'market',
      tgtCcy: 'base_ccy',
      banAmend: true,
      ...more,
    });
  const stop = (instId: string, sz: string, slTriggerPx: string, more: Fields = {}) =>
    post('trade/order-algo', {
      ...ticket(instId),
      side: 'sell',
      sz,
      ordType: 'conditional',
      slTriggerPx,
      slOrdPx: '-1',
      ...more,
    });
  return { time, account, get, order, stop };
}

test('spot caps are in dollars, and the lowest counts even where it is not listed', () => {
  const { account, order } = start({ balances: { BTC: '1' }, instruments: [{ instId: 'ETH-BTC', maxMktAmt: '5000' }] });
  expect([order('ETH-BTC', 'buy', '2'), order('ETH-BTC', 'buy', '2.1')]).toEqual(['0', '51201']);
  account.list({ instId: 'ETH-BTC', hiddenCap: '2500' });
  expect([order('ETH-BTC', 'buy', '1'), order('ETH-BTC', 'buy', '2')]).toEqual(['0', '51201']);
});

test.each(Object.keys(PASSING_REFUSALS).filter((code) => code !== '51290'))('a spell of %s fails a stop', (code) => {
  const { account, order, stop } = start();
  order(BTC, 'buy', '2');
  stop(BTC, '2', '49000');
  const end = account.refuse(BTC, code);
  account.setPrice(BTC, '48000');
  expect([order(BTC, 'sell', '2'), order(LTC, 'buy', '1')]).toEqual([code, '0']);
  expect(account.algos()).toMatchObject([{ state: 'order_failed', failCode: code }]);
  end();
  expect(order(BTC, 'sell', '2')).toBe('0');
});

test("a stop's order can fill in part, in pieces, under source 13 and with one id", () => {
  const { account, order, stop } = start({ stopSource: '13', missingStopId: 'algoClOrdId', fillsPerOrder: 2 });
  account.fillNextInPart({ size: '1', isStop: true });
  order(BTC, 'buy', '3');
  stop(BTC, '3', '49000', { algoClOrdId: 'mine' });
  account.setPrice(BTC, '48000');
  const algoId = account.algos()[0]?.algoId;
  expect(account.orders()[1]).toMatchObject({ source: '13', algoId, algoClOrdId: '', state: 'canceled' });
  expect(account.fills().map(({ fillSz }) => fillSz)).toEqual(['1.5', '1.5', '0.5', '0.5']);
});

test.each([false, true])('coins are freed late, and shown as free: %s', (showsUnfreedAsFree) => {
  const { time, account, get, order } = start({ balances: { ETH: '1' }, freeLagMs: 3000, showsUnfreedAsFree });
  order('ETH-USDT', 'sell', '1', { ordType: 'limit', px: '2600', clOrdId: 'exit' });
  account.cancelByHand('exit');
  expect(get('account/balance').data).toMatchObject([{ details: [{ availBal: showsUnfreedAsFree ? '1' : '0' }] }]);
  expect(order('ETH-USDT', 'sell', '1')).toBe('51008');
  time.now += 3000;
  expect(order('ETH-USDT', 'sell', '1')).toBe('0');
});

test('a wrong balance and a garbled row change what is shown, and nothing else', () => {
  const { account, get, order } = start();
  for (const instId of [BTC, LTC]) order(instId, 'buy', '1');
  const ends = [account.misreportBalance('USDT', null), account.garble('positions', { instId: LTC }, { pos: 'n/a' })];
  expect(get('account/balance').data).toMatchObject([{ details: [] }]);
  expect(get('account/positions').data).toMatchObject([{ pos: '1' }, { pos: 'n/a' }]);
  expect(order(BTC, 'buy', '1')).toBe('0');
  for (const end of ends) end();
  expect(get('account/positions').data).toMatchObject([{ pos: '2' }, { pos: '1' }]);
});

test.each([
  ['fill', 1, 1],
  ['bill', 0, 1],
  ['nothing', 0, 0],
] as const)('a delisting that leaves a %s', (trace, fills, bills) => {
  const { account, get, order, stop } = start({ takerFee: '0' });
  order(LTC, 'buy', '10');
  stop(LTC, '10', '70');
  account.setPrice(LTC, '90');
  account.delist(LTC, trace);
  expect([account.position(LTC), account.openAlgos(), account.balance('USDT')]).toEqual(['0', [], '10100']);
  expect(account.fills().filter(({ subType }) => subType === '112')).toHaveLength(fills);
  expect(get('account/bills', { type: '3' }).data).toHaveLength(bills);
  expect(get('trade/fills', { instId: LTC }).code).toBe('51001');
});

test.each([
  [{}, LTC, '125.2'],
  [{ contractValue: true }, LTC, '10'],
  [{ to: 'NEW-USDT-SWAP', keepsStops: true }, 'NEW-USDT-SWAP', '125.2'],
])('a rescale with %j keeps worth and profit', (options, instId, pos) => {
  const { account, order, stop } = start();
  order(LTC, 'buy', '10');
  stop(LTC, '10', '62.6');
  account.setPrice(LTC, '125.2');
  account.rescale(LTC, '12.52', options);
  expect(account.positions()).toMatchObject([{ instId, pos, last: '10', upl: '452', notionalUsd: '1252' }]);
  expect(account.openAlgos()).toMatchObject('keepsStops' in options ? [{ instId, sz: pos, slTriggerPx: '5' }] : []);
  expect([order(instId, 'sell', pos, { reduceOnly: true }), account.positions()]).toEqual(['0', []]);
});

test("fees go by the instrument's group, and a USD contract pays them in the account's currency", () => {
  const instId = 'BTC-USD_UM-SWAP';
  const terms = { feeGroups: { 5: { maker: '-0.0001', taker: '0.002' } }, instruments: [{ instId, groupId: '5' }] };
  const { account, get, order } = start({ balances: { USDG: '1000' }, settleCcy: 'USDG', ...terms });
  order(instId, 'buy', '1');
  expect(account.balance('USDG')).toBe('999');
  expect(get('account/trade-fee', { instType: 'SWAP' }).data?.[0]?.feeGroup).toEqual([
    { groupId: '1', maker: '-0.0002', taker: '-0.0005' },
    { groupId: '5', maker: '0.0001', taker: '-0.002' },
  ]);
});

test("a pair of several dollars trades in those of the account's own list", () => {
  const { account, order, stop } = start({ balances: { USD: '1000' }, ownQuoteCcys: ['USD'], spotTakerFee: '0' });
  const inUsd = { tradeQuoteCcy: 'USD' };
  expect([order('BTC-USDC', 'buy', '0.01'), order('BTC-USDC', 'buy', '0.01', inUsd)]).toEqual(['51000', '0']);
  stop('BTC-USDC', '0.01', '49000', inUsd);
  account.setPrice('BTC-USDC', '49000');
  expect(account.balance('USD')).toBe('990');
});

test('open profit backs cross margin only, and other coins only in the collateral modes', () => {
  const { account, order } = start({ balances: { USDT: '1000', ETH: '10' }, takerFee: '0', defaultLeverage: '10' });
  order(BTC, 'buy', '10');
  account.setPrice(BTC, '60000');
  expect([account.available('USDT'), account.free('USDT')]).toEqual(['1400', '400']);
  const codes = [
    order('ETH-USDT', 'buy', '0.2'),
    order(LTC, 'buy', '60', { tdMode: 'isolated' }),
    order(LTC, 'buy', '60'),
  ];
  expect([...codes, order(LTC, 'buy', '500')]).toEqual(['51008', '51008', '0', '51008']);
  account.rules.acctLv = '3';
  expect(order(LTC, 'buy', '500')).toBe('0');
});

test('dated futures of one underlying share their cross leverage', () => {
  const { account, order } = start({ balances: { BTC: '1' } });
  order('BTC-USD-351228', 'buy', '100');
  account.setLeverage('BTC-USD-360328', '10');
  expect(account.positions()).toMatchObject([{ lever: '10', imr: '0.02' }]);
});

test('a spot stop can lock its coins until it fires', () => {
  const { account, order, stop } = start({ balances: { ETH: '1' }, spotStopsLockCoins: true });
  expect([stop('ETH-USDT', '1', '2400'), order('ETH-USDT', 'sell', '1')]).toEqual(['0', '51008']);
  account.setPrice('ETH-USDT', '2400');
  expect(account.balance('ETH')).toBe('0');
});
