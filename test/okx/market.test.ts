import { expect, it, vi } from 'vitest';
import { BTC, connectedRig, ETH, startRig, unwrap } from './rig.js';

it("keeps OKX's time however the host's clock jumps, and measures it again each minute", async () => {
  const { okx, clock, market, warnings } = await startRig({ clockOffsetMs: 3_600_000 });
  expect(market.now()).toBe(clock.now());
  unwrap(await market.prepare());
  expect(warnings).toEqual([expect.stringContaining('3600 s behind')]);
  clock.hostErrorMs = -86_400_000;
  expect(market.now()).toBe(okx.account.now());
  okx.settings.clockOffsetMs += 700;
  clock.advance(60_001);
  unwrap(await market.prepare());
  expect(market.now()).toBe(okx.account.now());
});

it('reads each kind of instrument in its own units', async () => {
  const { market } = await connectedRig({ traded: [BTC, 'BTC-USDT'] });
  const plain = (value: unknown) => JSON.parse(JSON.stringify(value));
  expect(plain(market.knownInstrument(BTC))).toMatchObject({
    kind: 'linear',
    contractValue: '0.01',
    marketCap: '12000',
    maxLeverage: '100',
  });
  expect(plain(market.knownInstrument('BTC-USDT'))).toMatchObject({
    kind: 'spot',
    contractValue: '1',
    lotSize: '0.00000001',
  });
  expect(plain(unwrap(await market.instrument('BTC-USD-351228')))).toMatchObject({
    kind: 'inverse',
    settleCurrency: 'BTC',
    expiresAt: Date.parse('2035-12-28T08:00:00Z'),
  });
});

it('finds a new listing, and asks once for any number of unlisted instruments', async () => {
  const { okx, clock, market } = await connectedRig();
  okx.account.list({ instId: 'NEW-USDT-SWAP' });
  const asking = Promise.all(['NEW', 'A', 'B', 'C'].map((base) => market.instrument(`${base}-USDT-SWAP`)));
  await vi.waitUntil(clock.timerCount, 20_000);
  expect(okx.requestsTo('GET public/instruments')).toHaveLength(1);
  clock.advance(1000);
  expect((await asking).map((each) => unwrap(each)?.id)).toEqual(['NEW-USDT-SWAP', undefined, undefined, undefined]);
  expect(okx.requestsTo('GET public/instruments')).toHaveLength(2);
});

it('reads instruments again when one is suspect, and each hour', async () => {
  const { okx, clock, market } = await connectedRig();
  okx.account.list({ instId: BTC, lotSz: '1' });
  clock.advance(1000);
  expect(String(unwrap(await market.instrument(BTC))?.lotSize)).toBe('0.01');
  expect(String(unwrap(await market.instrument(BTC, true))?.lotSize)).toBe('1');
  okx.account.suspend(BTC);
  clock.advance(3_600_001);
  unwrap(await market.prepare());
  expect(market.knownInstrument(BTC)?.state).toBe('suspended');
});

it('takes neither an empty list nor a malformed row for a delisting, and skips blank rows', async () => {
  const { okx, clock, market } = await connectedRig();
  const row = { state: 'live', ctVal: '1', lotSz: '1', minSz: '1', tickSz: '1', lever: '5' };
  const blank = [
    { instId: '', state: 'preopen' },
    { instId: 'NEW-USDT-SWAP', state: 'preopen', lotSz: '' },
  ];
  for (const data of [[], [...blank, { ...row, instId: BTC, lotSz: '0' }, { ...row, instId: ETH }]]) {
    clock.advance(1000);
    okx.inject({ route: 'public/instruments', reply: { status: 200, text: JSON.stringify({ code: '0', data }) } });
    const found = await market.instrument(BTC, true);
    expect(found).toMatchObject(data.length === 0 ? { failure: { code: 'okx_bad_reply' } } : { value: { id: BTC } });
    expect(String(market.knownInstrument(BTC)?.lotSize)).toBe('0.01');
    expect(market.knownInstrument(ETH)).not.toBeNull();
  }
});

it('quotes many instruments with one request, and never from an earlier one', async () => {
  const { okx, market } = await connectedRig({ generatedSwaps: 50 });
  const quotes = await Promise.all(Array.from({ length: 51 }, (_, index) => market.quote(`GEN${index}-USDT-SWAP`)));
  expect(quotes.filter((quote) => quote.ok)).toHaveLength(50);
  expect(quotes[50]).toMatchObject({ failure: { code: 'no_price' } });
  expect(okx.requests.filter(({ route }) => route.startsWith('GET market'))).toHaveLength(1);
  okx.account.setPrice(BTC, '51000', { bid: '50999', ask: '51001' });
  expect(Object.values(unwrap(await market.quote(BTC))).map(String)).toEqual(['50999', '51001', '51000']);
});

it('polls watched instruments together while there is no stream, until nobody watches', async () => {
  const { okx, clock, market } = await connectedRig();
  okx.streams.refuse();
  const prices: string[] = [];
  const stops = [BTC, ETH].map((id) => market.watch(id, (quote) => prices.push(String(quote.last))));
  for (const count of [2, 4]) {
    clock.advance(1000);
    await vi.waitUntil(() => prices.length === count, 20_000);
    okx.account.setPrice(ETH, '2600');
  }
  expect(prices).toEqual(['50000', '2500', '50000', '2600']);
  expect(okx.requestsTo('GET market/tickers')).toHaveLength(2);
  for (const stop of stops) stop();
  clock.advance(60_000);
  clock.advance(60_000);
  expect(clock.timerCount()).toBe(0);
  expect(okx.requestsTo('GET market/tickers')).toHaveLength(2);
});

it('is shared by accounts of one site, but not between demo and live', async () => {
  const { venues, account, market } = await startRig();
  expect(venues.market({ ...account, name: 'paper', mode: 'dry-run', credentials: null })).toBe(market);
  expect(venues.market({ ...account, name: 'demo', mode: 'demo' })).not.toBe(market);
});
