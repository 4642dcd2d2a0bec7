import { describe, expect, it } from 'vitest';
import type { Push } from '../../src/domain/exchange.js';
import { until } from '../support/until.js';
import { BTC, connectedRig, ETH, startRig, unwrap } from './rig.js';

const HOUR_MS = 3_600_000;
const PAIR = 'BTC-USDC';
const plain = (value: unknown) => JSON.parse(JSON.stringify(value));
const grouped = {
  instruments: [{ instId: ETH, groupId: '5' }],
  feeGroups: { 5: { maker: '-0.0001', taker: '0.003' } },
};

describe('fee rates', () => {
  it("go by the instrument's group, and are read again each hour", async () => {
    const { okx, clock, exchange } = await connectedRig({ ...grouped, takerFee: '0.0004' });
    expect(plain([BTC, ETH].map((id) => exchange.terms(id).fees))).toEqual([
      { maker: '0.0002', taker: '0.0004' },
      { maker: '-0.0001', taker: '0.003' },
    ]);
    okx.account.rules.takerFee = '0.0003';
    okx.account.garble('fees', { groupId: '5' }, { taker: 'n/a' });
    clock.advance(HOUR_MS + 1);
    await exchange.connect();
    await until(() => exchange.terms(BTC).fees.taker.eq('0.0003'), 'the new rate');
    expect(String(exchange.terms(ETH).fees.taker)).toBe('0.003');
  });

  it('are the dearest for an instrument of no known group', async () => {
    const { exchange } = await connectedRig(grouped);
    expect(String(exchange.terms('NEW-USDT-SWAP').fees.taker)).toBe('0.003');
  });

  it('are the standard ones while they cannot be read, which is said once', async () => {
    const { okx, clock, exchange, warnings } = await startRig(grouped);
    okx.inject({ route: 'account/trade-fee', reply: 'html', times: 2 });
    unwrap(await exchange.connect());
    expect(String(exchange.terms(ETH).fees.taker)).toBe('0.0005');
    await until(async () => {
      clock.advance(okx.requestsTo('GET account/trade-fee').length < 3 ? 2000 : 0);
      await exchange.connect();
      return exchange.terms(ETH).fees.taker.eq('0.003');
    }, 'the rates');
    const pushes: Push[] = [];
    exchange.subscribe((push) => push.kind === 'odd_row' && pushes.push(push));
    await until(() => pushes.length > 0, 'the notice');
    expect([pushes, warnings.length]).toMatchObject([[{ reason: { code: 'fee_rates_unread' } }], 1]);
  });

  it('that never come hold the account up for two seconds at most', async () => {
    const { okx, clock, exchange } = await startRig();
    const fault = okx.inject({ route: 'account/trade-fee', reply: 'hang' });
    const connecting = exchange.connect();
    await until(() => fault.hits > 0, 'the request');
    clock.advance(2000);
    expect(await connecting).toMatchObject({ ok: true });
  });
});

describe('the currency that pays', () => {
  it("is the account's choice for a USD contract only", async () => {
    const ids = ['BTC-USD_UM-SWAP', 'BTC-USD_UM_XPERP-360404', 'BTC-USD-SWAP', BTC];
    const { exchange } = await connectedRig({ traded: ids, settleCcy: 'USDG', acctLv: '3', barred: [BTC] });
    expect(ids.map((id) => exchange.terms(id))).toMatchObject([
      { currencies: ['USDG'], hasOtherCollateral: true, isOffered: true },
      { currencies: ['USDG'] },
      { currencies: ['BTC'] },
      { currencies: ['USDT'], isOffered: false },
    ]);
  });

  it("comes from the account's own list on spot, else from the public one", async () => {
    const options = { traded: [PAIR], ownQuoteCcys: ['USD', 'USDC'] };
    expect((await connectedRig(options)).exchange.terms(PAIR).currencies).toEqual(['USD', 'USDC']);
    const { okx, exchange } = await startRig(options);
    okx.inject({ route: 'account/instruments', reply: 'html' });
    unwrap(await exchange.connect());
    expect(exchange.terms(PAIR).currencies).toEqual(['USDG', 'USD', 'USDC']);
  });

  it('is named in every spot order and stop of a pair that lists any', async () => {
    const { okx, exchange, order, stop } = await connectedRig({
      traded: [PAIR, 'BTC-USDT', 'ETH-USDT'],
      instruments: [{ instId: 'ETH-USDT', tradeQuoteCcyList: [] }],
      balances: { USD: '9000', USDT: '9000' },
      ownQuoteCcys: ['USD'],
    });
    const size = '0.01';
    await exchange.placeOrder(order({ instrument: PAIR, size, currency: 'USD' }));
    for (const instrument of ['BTC-USDT', 'ETH-USDT', BTC]) await exchange.placeOrder(order({ instrument, size }));
    await exchange.placeOrder(order({ instrument: PAIR, size, side: 'sell', reduceOnly: true }));
    const trigger = { kind: 'bracket', stopLossPrice: '49000', takeProfitPrice: null } as const;
    await exchange.placeStop(stop(trigger, { instrument: PAIR, size: '0.005', currency: 'USD' }));
    const posts = okx.requests.filter(({ method }) => method === 'POST');
    expect(posts.map(({ body }) => body.tradeQuoteCcy)).toEqual(['USD', 'USDT', undefined, undefined, 'USD', 'USD']);
    expect(posts.map(({ reply }) => reply?.body.code)).toEqual(Array(6).fill('0'));
  });
});

describe('the cap on a spot market order', () => {
  const instruments = [
    { instId: 'BTC-USDT', maxMktAmt: '25000' },
    { instId: 'ETH-USDT', maxMktSz: '1000' },
    { instId: 'ETH-BTC', maxMktAmt: '110000' },
    { instId: 'USDT-TRY', price: '44', maxMktAmt: '1000' },
    { instId: 'BTC-XYZ', price: '100000', maxMktAmt: '1100' },
    { instId: 'ETH-ABC' },
  ];
  const traded = instruments.map(({ instId }) => instId);

  it('is the lower of both, in the quote currency, and none where that has no price', async () => {
    const { market } = await connectedRig({ instruments, traded });
    const caps = traded.map((id) => plain(market.knownInstrument(id)?.marketCap));
    expect(caps).toEqual(['25000', '1000', '2', '40000', '2000', null]);
  });

  it('stays as it is while the price moves a little, and follows it before OKX would refuse', async () => {
    const { okx, clock, market } = await connectedRig({ instruments, traded });
    const caps: string[] = [];
    for (const price of ['54000', '45000', '60000']) {
      okx.account.setPrice('BTC-USDT', price);
      market.knownInstrument('ETH-BTC');
      const askedBefore = okx.requestCount;
      unwrap(await market.instrument('ETH-BTC'));
      expect(okx.requestCount).toBe(askedBefore);
      clock.advance(300_000);
      await market.prepare();
      await until(
        () => okx.requestsTo('GET market/tickers').length === caps.length + 2 && clock.timerCount() === 0,
        'the prices',
      );
      caps.push(String(market.knownInstrument('ETH-BTC')?.marketCap));
    }
    expect(caps).toEqual(['2', '2', '1.66']);
  });
});
