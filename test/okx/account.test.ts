import { describe, expect, it } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { inspectAccount } from '../../src/exchange/okx/inspect-account.js';
import { siteOf } from '../../src/exchange/okx/site.js';
import { BTC, connectedRig, ETH, startRig, unwrap } from './rig.js';

const keyFailure = (words: string) => ({ failure: { kind: 'key', message: expect.stringContaining(words) } });

describe('connecting', () => {
  it('reads the clock, the instrument types in use and the account, and nothing else', async () => {
    const { okx, exchange } = await startRig({ isDemo: true, account: { mode: 'demo' } });
    expect(unwrap(await exchange.connect())).toEqual({ canTradeDerivatives: true });
    await exchange.connect();
    expect(okx.requests.map(({ route, query }) => `${route} ${query.instType ?? ''}`.trim()).sort()).toEqual([
      'GET account/config',
      'GET account/config',
      'GET account/instruments SWAP',
      'GET account/trade-fee SWAP',
      'GET public/instruments SWAP',
      'GET public/time',
    ]);
    expect(okx.requests.map(({ headers }) => headers['x-simulated-trading'])).toEqual(Array(6).fill('1'));
    expect(okx.requests[0]?.headers).not.toHaveProperty('ok-access-key');
  });

  it('names the setting to change when the key is refused, and recovers once it is fixed', async () => {
    const { okx, exchange } = await startRig({ isDemo: true, perm: 'read_only' });
    expect(await exchange.connect()).toMatchObject(keyFailure('mode: demo'));
    okx.settings.isDemo = false;
    expect(await exchange.connect()).toMatchObject(keyFailure('Trade permission'));
    okx.account.rules.perm = 'read_only,trade';
    expect(await exchange.connect()).toMatchObject({ ok: true });
  });

  it("goes to the region's own hosts", async () => {
    const { account } = await startRig();
    const eea = { restUrl: 'https://eea.okx.com', wsUrl: 'wss://wseeapap.okx.com/ws/v5', isDemo: true };
    expect(siteOf({ ...account, urls: null, region: 'eea', mode: 'demo' })).toEqual(eea);
    const tr = { restUrl: 'https://tr.okx.com', wsUrl: 'wss://ws.okx.com/ws/v5', isDemo: false };
    expect(siteOf({ ...account, urls: null, region: 'tr', mode: 'dry-run' })).toEqual(tr);
  });

  it('inspection gives the plain facts of the account', async () => {
    const rig = await startRig({ acctLv: '3', posMode: 'long_short_mode', perm: 'read_only,withdraw', ip: '' });
    expect(unwrap(await inspectAccount(rig.account, rig))).toMatchObject({
      level: 'multi_currency',
      positionMode: 'long_short',
      permissions: ['read_only', 'withdraw'],
      boundIps: [],
    });
    expect(await inspectAccount({ ...rig.account, credentials: null }, rig)).toMatchObject(keyFailure('no key'));
  });
});

describe('reading', () => {
  const position = {
    instType: 'SWAP',
    instId: BTC,
    mgnMode: 'cross',
    posSide: 'net',
    pos: '1',
    avgPx: '5',
    uTime: '1',
  };

  it.each([
    {},
    { data: null },
    { data: {} },
    { data: [null] },
    { data: [{}] },
    { data: [{ ...position, pos: '' }] },
    { data: [{ ...position, pos: 'NaN' }] },
    { data: [{ ...position, avgPx: '' }] },
    { data: [{ ...position, posSide: 'constructor' }] },
  ])('never takes %j for flat, or for no money', async (body) => {
    const { okx, exchange } = await connectedRig();
    okx.inject({ route: '*', times: 2, reply: { status: 200, text: JSON.stringify({ code: '0', ...body }) } });
    const failure = { kind: 'unavailable', code: 'okx_bad_reply' };
    const odd = { value: { positions: [], oddRows: [{ failure }] } };
    expect(await exchange.positions()).toMatchObject(Array.isArray(body.data) ? odd : { failure });
    expect(await exchange.balance()).toMatchObject({ failure });
  });

  it('measures the clock again and repeats a request that was signed at the wrong time', async () => {
    const { okx, exchange } = await connectedRig();
    okx.settings.clockOffsetMs = -90_000;
    expect(String(unwrap(await exchange.balance()).currencies.get('USDT')?.available)).toBe('1000000');
  });

  it('gives every page of fills, oldest first, from the history once they are days old', async () => {
    const { okx, clock, exchange, market } = await connectedRig();
    const since = market.now();
    for (let count = 0; count < 205; count++) okx.account.tradeByHand(BTC, 'buy', '0.01');
    okx.account.liquidate(BTC);
    const fills = unwrap(await exchange.fills(since));
    expect(fills.map((fill) => fill.fillId)).toEqual(okx.account.fills().map((row) => row.billId));
    expect(fills.at(-1)?.tradeId).toBeNull();
    expect(
      unwrap(await exchange.findOrder(BTC, { exchangeOrderId: fills.at(-1)?.exchangeOrderId ?? '' }))?.origin,
    ).toBe('liquidation');

    clock.advance(4 * 86_400_000);
    expect(unwrap(await exchange.fills(since))).toEqual(fills);
    okx.inject({ route: 'trade/fills-history', when: ({ query }) => 'after' in query, reply: 'html' });
    expect(await exchange.fills(since)).toMatchObject({ ok: false });
  });
});

describe('leverage', () => {
  it('is set on both isolated sides in long/short mode, even one that began after connecting', async () => {
    const { okx, exchange } = await connectedRig();
    okx.account.rules.posMode = 'long_short_mode';
    okx.account.setLeverage(ETH, '7', 'isolated', 'short');
    unwrap(await exchange.setLeverage(BTC, 'isolated', decimal(5)));
    expect([...unwrap(await exchange.leverages([BTC, ETH], 'isolated'))].map(String)).toEqual([`${BTC},5`]);
  });

  it('is read for many instruments, though one is not listed', async () => {
    const { exchange } = await connectedRig({ generatedSwaps: 45 });
    const ids = Array.from({ length: 46 }, (_, index) => `GEN${index}-USDT-SWAP`);
    expect(unwrap(await exchange.leverages(ids, 'cross')).size).toBe(45);
  });

  it('is read for the others when one was delisted a moment ago', async () => {
    const { okx, exchange } = await connectedRig({ generatedSwaps: 20 });
    okx.account.delist('GEN7-USDT-SWAP');
    const ids = Array.from({ length: 20 }, (_, index) => `GEN${index}-USDT-SWAP`);
    expect([...unwrap(await exchange.leverages(ids, 'cross')).keys()]).toEqual(ids.toSpliced(7, 1));
  });

  it('above the maximum is refused with the setting to change', async () => {
    const { exchange } = await connectedRig();
    expect(await exchange.setLeverage(BTC, 'cross', decimal(125))).toMatchObject({
      failure: { kind: 'refused', message: expect.stringMatching(/lower the bot's leverage.*59102/) },
    });
  });
});
