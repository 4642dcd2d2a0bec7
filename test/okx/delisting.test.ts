import { expect, it } from 'vitest';
import { BTC, connectedRig, ETH, unwrap } from './rig.js';

const plain = (value: unknown) => JSON.parse(JSON.stringify(value));

it.each([
  ['net_mode', 'buy', 'net', { side: 'sell', profit: '20' }],
  ['long_short_mode', 'sell', 'short', { side: 'buy', profit: '-20' }],
] as const)('a delivery that left only a bill is read as a fill (%s)', async (posMode, side, leg, close) => {
  const { okx, clock, exchange, market } = await connectedRig({ posMode });
  for (const tdMode of ['cross', 'isolated']) okx.account.tradeByHand(ETH, side, '2', { posSide: leg, tdMode });
  okx.account.setPrice(ETH, '2600');
  okx.account.delist(ETH, 'bill');
  const closes = plain(unwrap(await exchange.forcedCloses(ETH, 'isolated', market.now())));
  expect(closes).toMatchObject([{ ...close, leg, size: '2', price: '2600', fee: '0.26', forcedBy: 'delivery' }]);
  clock.advance(2000);
  expect(unwrap(await exchange.forcedCloses(BTC, 'isolated', market.now() - 2000))).toEqual([]);
});

it.each(['delivery', 'liquidation'] as const)('the bill of a %s is the same fact as its fill', async (forcedBy) => {
  const { okx, exchange, market } = await connectedRig();
  okx.account.tradeByHand(ETH, 'buy', '2');
  okx.account.setPrice(ETH, '2400');
  if (forcedBy === 'delivery') okx.account.delist(ETH, 'fill');
  else okx.account.liquidate(ETH, undefined, '7');
  const [entry, close] = unwrap(await exchange.fills(market.now(), ETH));
  expect([entry?.forcedBy, close?.forcedBy]).toEqual([undefined, forcedBy]);
  expect(unwrap(await exchange.forcedCloses(ETH, 'cross', market.now()))).toEqual([close]);
});

it('a penalty that was reported inside a bill is not reported again when the fill turns up', async () => {
  const { okx, clock, exchange, market } = await connectedRig();
  okx.account.tradeByHand(ETH, 'buy', '2');
  okx.account.liquidate(ETH, undefined, '7');
  okx.inject({ route: 'trade/fills', reply: { code: '0' } });
  expect(plain(unwrap(await exchange.forcedCloses(ETH, 'cross', market.now())))).toMatchObject([{ profit: '-7' }]);
  clock.advance(2000);
  expect(unwrap(await exchange.payments(market.now() - 2000))).toEqual([]);
});

it('every call on a renamed instrument ends, and an order beside it trades', async () => {
  const { okx, clock, exchange, market, order, stop } = await connectedRig();
  okx.account.tradeByHand(ETH, 'buy', '2');
  okx.account.rescale(ETH, 10, { to: 'NEW-USDT-SWAP' });
  const gone = { code: 'unknown_instrument' };
  expect(await Promise.all([order(), order({ instrument: ETH })].map(exchange.placeOrder))).toMatchObject([
    { kind: 'accepted' },
    { kind: 'refused', reason: gone },
  ]);
  const trigger = { kind: 'bracket', stopLossPrice: '2000', takeProfitPrice: null } as const;
  clock.advance(1000);
  expect([
    await exchange.cancelOrder(ETH, 'any'),
    await exchange.cancelStop(ETH, { exchangeOrderId: '7' }),
    await exchange.findOrder(ETH, { clientOrderId: 'any' }),
    await exchange.findStop(ETH, 'any'),
    await exchange.placeStop(stop(trigger, { instrument: ETH })),
    await market.quote(ETH),
  ]).toMatchObject([null, null, { value: null }, { value: null }, { reason: gone }, { failure: gone }]);
  expect(market.knownInstrument(ETH)).toBeNull();
});
