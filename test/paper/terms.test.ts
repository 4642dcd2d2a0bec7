import { expect, test } from 'vitest';
import { instrumentName } from '../../src/domain/instrument.js';
import { type Market, succeeded } from '../../src/domain/market.js';
import { BTC, paperAccount } from './account.js';

const CONTRACT = 'BTC-USD_UM-SWAP';
const PAIR = 'BTC-USDC';

/** Lists a USD contract and a pair of several dollars, on the terms and prices of their USDT twins. */
function withDollars(market: Market): Partial<Market> {
  const twin = (id: string) => ({ [CONTRACT]: BTC, [PAIR]: 'BTC-USDT' })[id] ?? id;
  const knownInstrument = (id: string) => ({
    ...market.knownInstrument(twin(id)),
    ...instrumentName(id),
    ...(id === PAIR && { quoteCurrencies: ['USDG', 'USD', 'USDC'] }),
  });
  return {
    knownInstrument,
    instrument: async (id) => succeeded(knownInstrument(id)),
    quote: (id) => market.quote(twin(id)),
    watch: (id, listener) => market.watch(twin(id), listener),
  };
}

test('open profit backs cross margin, and is no cash for spot or isolated margin', async () => {
  const paper = paperAccount({ balance: { USDT: 3000 } });
  await paper.order('sell', '2');
  await paper.price(50_000);
  const eth = { instrument: 'ETH-USDT-SWAP' };
  expect([
    await paper.order('buy', '0.8', { instrument: 'ETH-USDT' }),
    await paper.order('buy', '8', { ...eth, marginMode: 'isolated' }),
    await paper.order('buy', '8', eth),
  ]).toMatchObject([{ remedy: 'reread_balance' }, { remedy: 'reread_balance' }, { kind: 'accepted' }]);
});

test('a USD contract settles in a dollar of paperBalance, and keeps to it while it is held', async () => {
  const before = paperAccount({ balance: { USDC: 5000 }, alter: withDollars });
  expect(before.exchange.terms(CONTRACT).currencies).toEqual(['USDC']);
  await before.order('buy', '1', { instrument: CONTRACT });
  const after = paperAccount({ entries: before.entries, balance: { USD: 100, USDC: 5000 }, alter: withDollars });
  expect(after.exchange.terms(CONTRACT).currencies).toEqual(['USDC']);
  await after.order('sell', '1', { instrument: CONTRACT, reduceOnly: true });
  expect([(await after.funds('USDC')).total, (await after.funds('USD')).total]).toEqual(['4999', '100']);
  expect(after.exchange.terms(CONTRACT).currencies).toEqual(['USD']);
});

test("a pair of several dollars trades in the ticket's, and so does its stop", async () => {
  const paper = paperAccount({ balance: { USDG: 5000 }, alter: withDollars });
  const inUsdg = { instrument: PAIR, currency: 'USDG' };
  expect(paper.exchange.terms(PAIR).currencies).toEqual(['USDG', 'USD', 'USDC']);
  expect([
    await paper.order('buy', '0.01', { instrument: PAIR }),
    await paper.order('buy', '0.01', { instrument: PAIR, currency: 'EUR' }),
    await paper.order('buy', '0.02', inUsdg),
  ]).toMatchObject([{ remedy: 'reread_balance' }, { remedy: 'none' }, { kind: 'accepted' }]);
  const stop = await paper.stop(
    'sell',
    '0.01',
    { kind: 'bracket', stopLossPrice: '90000', takeProfitPrice: null },
    inUsdg,
  );
  await paper.price(90_000, 'BTC-USDT');
  expect((await paper.funds('USDG')).total).toBe('3899.1');
  expect(paper.pushes.findLast(({ kind }) => kind === 'order')).toMatchObject({
    order: { stopExchangeId: stop.exchangeOrderId },
  });
  expect(await paper.value(paper.exchange.coinOutflows('USDG', 0))).toHaveLength(1);
});

test('a suspension is a refusal that passes', async () => {
  const suspended = (market: Market) => ({
    instrument: async (id: string) => succeeded({ ...market.knownInstrument(id), state: 'suspended' }),
  });
  expect(await paperAccount({ alter: suspended }).order('buy', '1')).toMatchObject({ remedy: 'retry' });
});
