import { describe, expect, it, vi } from 'vitest';
import type { FaultReply } from '../stand-in/faults.js';
import { PASSING_REFUSALS } from '../stand-in/troubles.js';
import { BTC, connectedRig, ETH, unwrap } from './rig.js';

describe('an order', () => {
  it('goes out as written, with its deadline in a header and no broker id', async () => {
    const { okx, exchange, order } = await connectedRig();
    const request = order({ size: '0.29' });
    const placement = await exchange.placeOrder(request);
    const [sent] = okx.requestsTo('POST trade/order');
    const body = {
      instId: BTC,
      tdMode: 'cross',
      side: 'buy',
      sz: '0.29',
      reduceOnly: false,
      clOrdId: 'id1',
      ordType: 'market',
    };
    expect(sent?.body).toEqual(body);
    expect(sent?.expTime).toBe(request.deadline);
    expect(placement).toMatchObject({
      kind: 'accepted',
      exchangeOrderId: okx.account.orders()[0]?.ordId,
      request: body,
    });

    const report = unwrap(await exchange.findOrder(BTC, { clientOrderId: 'id1' }));
    expect(report).toMatchObject({
      state: 'filled',
      marginMode: 'cross',
      leg: 'net',
      origin: 'order',
      feeCurrency: 'USDT',
    });
    expect([report?.filledSize, report?.averagePrice, report?.fee].map(String)).toEqual(['0.29', '50000', '0.0725']);
  });

  it.each(['1', '2', '3', '4'] as const)(
    'buys coins on spot, never a shrunken amount, at account level %s',
    async (acctLv) => {
      const { okx, exchange, order } = await connectedRig({ acctLv });
      const spot = { instrument: 'BTC-USDT', size: '0.5' };
      expect(await exchange.placeOrder(order(spot))).toMatchObject({ kind: 'accepted' });
      expect(okx.account.balance('BTC')).toBe('0.4995');
      expect(await exchange.placeOrder(order({ ...spot, size: '19.9' }))).toMatchObject({ remedy: 'reread_balance' });
      const sale = order({ ...spot, size: '0.4995', side: 'sell', reduceOnly: true });
      expect(await exchange.placeOrder(sale)).toMatchObject({ kind: 'accepted' });
      expect(unwrap(await exchange.findOrder('BTC-USDT', sale))?.marginMode).toBeNull();
    },
  );

  it('opens and closes a short in long/short mode', async () => {
    const { exchange, order } = await connectedRig({ posMode: 'long_short_mode' });
    await exchange.placeOrder(order({ side: 'sell', size: '2' }));
    const [short] = unwrap(await exchange.positions()).positions;
    expect([short?.leg, String(short?.signedSize)]).toEqual(['short', '-2']);
    await exchange.placeOrder(order({ side: 'buy', size: '2', reduceOnly: true }));
    expect(unwrap(await exchange.positions()).positions).toEqual([]);
  });

  it('may be tried again after the user has changed the position mode, but not for any other bad parameter', async () => {
    const { okx, exchange, order } = await connectedRig();
    okx.account.rules.posMode = 'long_short_mode';
    expect(await exchange.placeOrder(order())).toMatchObject({ kind: 'refused', remedy: 'retry' });
    expect(await exchange.placeOrder(order())).toMatchObject({ kind: 'accepted' });
    okx.inject({ route: 'place', reply: { sCode: '51000' } });
    expect(await exchange.placeOrder(order())).toMatchObject({ kind: 'refused', remedy: 'reread_instrument' });
  });

  it('is refused when the clocks have drifted apart, and the next one is signed right', async () => {
    const { okx, exchange, order } = await connectedRig();
    okx.settings.clockOffsetMs = 120_000;
    expect(await exchange.placeOrder(order())).toMatchObject({ remedy: 'retry', reason: { code: 'clock_skew' } });
    okx.settings.clockOffsetMs += 10_000;
    expect(await exchange.placeOrder(order())).toMatchObject({ remedy: 'retry', reason: { code: 'deadline_passed' } });
    expect(await exchange.placeOrder(order())).toMatchObject({ kind: 'accepted' });
    expect(okx.account.orders()).toHaveLength(1);
  });

  it('is not sent once its deadline has passed', async () => {
    const { okx, exchange, market, order } = await connectedRig();
    expect(await exchange.placeOrder(order({ deadline: market.now() - 1 }))).toMatchObject({ remedy: 'retry' });
    expect(okx.requestsTo('POST trade/order')).toEqual([]);
  });

  it('is cancelled, and cancelling it again is no failure', async () => {
    const { okx, exchange, order } = await connectedRig();
    await exchange.placeOrder(order({ type: 'limit', price: '49000' }));
    okx.inject({ route: 'trade/cancel-order', reply: { sCode: '51412' } });
    expect(await exchange.cancelOrder(BTC, 'id1')).toMatchObject({ kind: 'unavailable' });
    expect(await exchange.cancelOrder(BTC, 'id1')).toBeNull();
    expect(await exchange.cancelOrder(BTC, 'id1')).toBeNull();
    expect(unwrap(await exchange.findOrder(BTC, { clientOrderId: 'id1' }))).toMatchObject({
      state: 'canceled',
      averagePrice: null,
    });
  });
});

describe("only OKX's own code proves a rejection", () => {
  const json = (status: number, body: object): FaultReply => ({ status, text: JSON.stringify(body) });

  it.each<FaultReply>([
    'reset',
    'cut',
    'html',
    { status: 200, text: '' },
    { status: 429, text: 'Too Many Requests' },
    { code: '50004', status: 400 },
    { code: '50013', status: 429 },
    { code: '51149', status: 500 },
    { code: '51008', status: 502 },
    { code: '51999' },
    { code: '0' },
    { code: '1' },
    { sCode: '51016' },
    { sCode: '51149' },
    { sCode: '50999', sMsg: 'Request timed out' },
    { sCode: '58999', sMsg: 'System error. Try again later.' },
    { sCode: 'n/a' },
    json(200, { code: '1', data: [{ clOrdId: 'id1', ordId: '7', sCode: '51008' }] }),
    json(200, { code: '0', data: [{ clOrdId: 'id1', ordId: '', sCode: '0' }] }),
    json(200, { code: '1', data: [{ clOrdId: 'other', ordId: '', sCode: '51008' }] }),
    json(500, { code: '1', data: [{ clOrdId: 'id1', ordId: '', sCode: '51999' }] }),
  ])('%j is unknown, and is not sent again', async (reply) => {
    const { okx, exchange, order } = await connectedRig();
    okx.inject({ route: 'place', reply, carryOut: true });
    expect(await exchange.placeOrder(order())).toMatchObject({ kind: 'unknown' });
    expect(okx.requestsTo('POST trade/order')).toHaveLength(1);
  });

  it.each<[FaultReply, string, string]>([
    [{ sCode: '51008' }, 'reread_balance', 'add funds'],
    [{ sCode: '51008_1001' }, 'reread_balance', '51008_1001'],
    [{ sCode: '51169' }, 'reread_position', '51169'],
    [{ sCode: '51121' }, 'reread_instrument', 'lot size'],
    ...Object.keys(PASSING_REFUSALS).map((sCode): [FaultReply, string, string] => [{ sCode }, 'retry', 'tries again']),
    ...['51005', '51101', '51201', '51202'].map((sCode): [FaultReply, string, string] => [{ sCode }, 'split', 'cap']),
    ...['50999', '58471'].map((sCode): [FaultReply, string, string] => [{ sCode }, 'none', sCode]),
    [json(400, { code: '1', data: [{ clOrdId: 'id1', ordId: '', sCode: '51999' }] }), 'none', '51999'],
    [json(401, { code: '50124' }), 'none', 'may not trade'],
    [{ sCode: '50123' }, 'none', 'may not trade'],
    [{ sCode: '54094' }, 'none', 'cool-off'],
    [{ sCode: '54109' }, 'none', 'activate'],
    [{ sCode: '51010' }, 'none', 'account mode'],
    [{ sCode: '51999', sMsg: 'A new rule' }, 'none', '51999 (A new rule)'],
    [{ code: '50011', status: 429 }, 'retry', '50011'],
    [{ code: '50061' }, 'retry', '50061'],
    [{ code: '50119', status: 401 }, 'fix_key', 'region'],
    [{ code: '50110', status: 401 }, 'fix_key', 'IP list'],
  ])('%j is refused with the remedy %s', async (reply, remedy, words) => {
    const { okx, exchange, order } = await connectedRig();
    okx.inject({ route: 'place', reply });
    const reason = { message: expect.stringContaining(words) };
    expect(await exchange.placeOrder(order())).toMatchObject({ kind: 'refused', remedy, reason });
  });

  it.each(['hang', 'stall'] as const)('a reply that never ends (%s) is unknown after its deadline', async (reply) => {
    const { okx, clock, exchange, order } = await connectedRig();
    okx.inject({ route: 'place', reply, carryOut: true });
    const placing = exchange.placeOrder(order());
    await vi.waitUntil(() => okx.account.orders().length, 20_000);
    clock.advance(6500);
    expect(await placing).toMatchObject({ kind: 'unknown', reason: { code: 'okx_unreachable' } });
  });

  it('a secret that OKX echoes reaches neither the reason nor the audit record', async () => {
    const { okx, exchange, order } = await connectedRig();
    const msg = `key ${okx.credentials.apiKey}`;
    for (const reply of [
      { code: '50110', msg },
      { sCode: '51008', sMsg: msg },
      { status: 403, text: msg },
    ]) {
      okx.inject({ route: 'place', reply });
      const placement = JSON.stringify(await exchange.placeOrder(order()));
      expect(placement).toContain('[redacted]');
      expect(placement).not.toContain(okx.credentials.apiKey);
    }
  });

  it('an order is absent only by 51603, or when its instrument is gone', async () => {
    const { okx, clock, exchange } = await connectedRig();
    const find = () => exchange.findOrder(ETH, { clientOrderId: 'none' });
    expect(await find()).toEqual({ ok: true, value: null });
    for (const reply of [{ code: '0' }, { code: '51603', status: 502 }, { code: '51001' }, 'html'] as const) {
      clock.advance(1000);
      okx.inject({ route: 'GET trade/order', reply });
      expect(await find()).toMatchObject({ ok: false });
    }
    clock.advance(1000);
    okx.account.delist(ETH);
    expect(await find()).toEqual({ ok: true, value: null });
  });
});

describe('orders of one tick', () => {
  it('share batches of twenty, and each gets its own verdict', async () => {
    const { okx, exchange, market, order } = await connectedRig();
    const orders = Array.from({ length: 41 }, (_, index) =>
      order({ size: index === 7 ? '0.015' : '1', deadline: market.now() + 4000 + index }),
    );
    const placements = await Promise.all(orders.map((each) => exchange.placeOrder(each)));
    const batches = okx.requestsTo('POST trade/batch-orders');
    expect(batches.map(({ expTime }) => expTime).sort()).toEqual([orders[0]?.deadline, orders[20]?.deadline]);
    expect(okx.requestsTo('POST trade/order')).toHaveLength(1);
    const placed = new Map(okx.account.orders().map((row) => [row.clOrdId, row.ordId]));
    expect(placed.size).toBe(40);
    expect(placements.map((each) => (each.kind === 'accepted' ? each.exchangeOrderId : each.kind))).toEqual(
      orders.map((each) => placed.get(each.clientOrderId) ?? 'refused'),
    );
  });

  it('go apart when their deadlines differ much', async () => {
    const { okx, exchange, market, order } = await connectedRig();
    await Promise.all([order(), order({ deadline: market.now() + 300 })].map(exchange.placeOrder));
    expect(okx.requestsTo('POST trade/order')).toHaveLength(2);
  });

  it('leave one that the reply does not mention unknown', async () => {
    const { okx, exchange, order } = await connectedRig();
    const data = [
      { clOrdId: 'id2', ordId: '7', sCode: '0' },
      { clOrdId: '', sCode: '51008' },
    ];
    okx.inject({ route: 'place', reply: { status: 200, text: JSON.stringify({ code: '2', data }) } });
    expect(await Promise.all([order(), order()].map(exchange.placeOrder))).toMatchObject([
      { kind: 'unknown' },
      { exchangeOrderId: '7' },
    ]);
  });

  it('trade though the key may not trade one of them', async () => {
    const { exchange, order } = await connectedRig({ barred: [ETH] });
    const both = () => Promise.all([order(), order({ instrument: ETH })].map(exchange.placeOrder));
    expect(await both()).toMatchObject([{ remedy: 'retry' }, { remedy: 'retry' }]);
    expect(await both()).toMatchObject([{ kind: 'accepted' }, { remedy: 'none' }]);
  });

  it("are not rejected for another's fault when OKX refuses the whole batch", async () => {
    const { okx, exchange, order } = await connectedRig();
    okx.inject({ route: 'trade/batch-orders', reply: { code: '51000', status: 400 }, times: Infinity });
    const both = () => Promise.all([order(), order({ instrument: ETH })].map(exchange.placeOrder));
    expect(await both()).toMatchObject([{ remedy: 'retry' }, { remedy: 'retry' }]);
    expect(await both()).toMatchObject([{ kind: 'accepted' }, { kind: 'accepted' }]);
  });
});
