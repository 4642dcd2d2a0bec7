import { expect, test } from 'vitest';
import type { PositionView } from '../../src/domain/bridge.js';
import { totalsOf } from '../../src/domain/position-totals.js';
import { readPositions } from '../../src/exchange/okx/account-rows.js';
import { ETH_SPOT, ONE_ETH, startDay } from '../bad-days/day.js';
import { BTC, ETH, INVERSE, limit } from '../support/alerts.js';
import { onPaper } from '../support/venues.js';

test.each(['net_mode', 'long_short_mode'] as const)(
  'a short in %s has its worth, margin and stops in money',
  async (posMode) => {
    const bot = { leverage: 5, marginMode: 'isolated', stopLoss: { percent: 2 }, takeProfit: { percent: 4 } };
    const day = await startDay({ bot, okx: { posMode } });
    await day.trade('ENTER_SHORT', { amount: '4' });
    day.exchange.setPrice(BTC, '49000');
    await day.wait(1000);
    expect(await day.positions()).toMatchObject([
      {
        ...{ coins: '0.04', notional: '1960', leverage: '5', margin: '400', openProfit: '40', profitAtStop: '-40' },
        stops: [
          { purpose: 'stop_loss', triggerPrice: '51000', distancePercent: '4.0816', profit: '-40' },
          { purpose: 'take_profit', triggerPrice: '48000', distancePercent: '2.0408', profit: '80' },
        ],
      },
    ]);
  },
);

test('an inverse contract is worth a fixed sum and makes its profit in coins, and spot has no leverage', async () => {
  const bot = { instruments: [INVERSE, ETH_SPOT], stopLoss: { percent: 20 } };
  const day = await startDay({ bot, okx: { balances: { USDT: '10000', BTC: '1' } } });
  await day.trade('ENTER_LONG', { instrument: INVERSE, amount: '10' });
  await day.trade('ENTER_LONG', ONE_ETH);
  const positions = await day.positions();
  const of = (id: string) => positions.find(({ instrument }) => instrument === id);
  expect(of(INVERSE)).toMatchObject({
    coins: '0.02',
    notional: '1000',
    margin: '0.02',
    profitAtStop: '-0.005',
    currency: 'BTC',
  });
  expect(of(ETH_SPOT)).toMatchObject({
    coins: '0.999',
    notional: '2497.5',
    leverage: null,
    margin: null,
    profitAtStop: '-499.5',
  });
});

test('a trailing stop counts once it trails, from the best price and not the last', async () => {
  const day = await startDay({ bot: { trailingStop: { percent: 2, activationPercent: 1 } } });
  await day.trade('ENTER_LONG');
  expect(await day.positions()).toMatchObject([
    { profitAtStop: null, stops: [{ price: '50500', triggerPrice: null, trailingPercent: '2' }] },
  ]);
  for (const price of ['55000', '54500']) day.exchange.setPrice(BTC, price);
  await day.wait(5000);
  expect(await day.positions()).toMatchObject([{ profitAtStop: '39', stops: [{ triggerPrice: '53900' }] }]);
});

test('a resting entry shows the stops that its position then gets', async () => {
  const day = await startDay({ bot: { stopLoss: { percent: 2 }, takeProfit: { percent: 4 } } });
  await day.trade('ENTER_LONG');
  await day.trade('ENTER_LONG', limit('1'));
  const [{ stopLossPrice, takeProfitPrice }] = await day.ask((engine) => engine.restingOrders());
  day.exchange.setPrice(BTC, '49499.9');
  await day.wait(10_000);
  expect([...new Set(day.stops().map((stop) => stop.split(' at ')[1]))]).toEqual([
    `${stopLossPrice} or ${takeProfitPrice}`,
  ]);
});

test("OKX's margin and liquidation price are read, and a bad one spoils nothing else", () => {
  const row = { instType: 'SWAP', instId: BTC, posSide: 'net', pos: '4', avgPx: '50000', lever: '5', uTime: '1' };
  const { positions } = readPositions([
    { ...row, mgnMode: 'isolated', imr: '', margin: '400', liqPx: '40180.7' },
    { ...row, mgnMode: 'cross', imr: '392', margin: '', liqPx: 'n/a' },
  ]);
  expect(positions.map(({ margin, liquidationPrice }) => [margin?.toFixed(), liquidationPrice?.toFixed()])).toEqual([
    ['400', '40180.7'],
    ['392', undefined],
  ]);
});

for (const [instrument, action, marginMode, amount] of [
  [BTC, 'ENTER_LONG', 'isolated', '4'],
  [BTC, 'ENTER_SHORT', 'cross', '4'],
  [INVERSE, 'ENTER_LONG', 'cross', '10'],
  [INVERSE, 'ENTER_SHORT', 'isolated', '10'],
] as const) {
  onPaper(
    `${action} of ${instrument} in ${marginMode} margin is liquidated at the price that it shows`,
    async (start) => {
      const balances = { USDT: '600', BTC: '0.01' };
      const service = await start({
        bot: { instruments: [instrument], leverage: 5, marginMode },
        standIn: { balances },
      });
      await service.trade(service.universal(action, { instrument, amount }));
      const shown = Number(
        await service.until(async () => (await service.positions())[0]?.liquidationPrice, 'the price'),
      );
      expect((await service.status()).accounts[0].balances.map(({ currency }) => currency)).toEqual(['BTC', 'USDT']);
      const toward = action === 'ENTER_LONG' ? -1 : 1;
      const before = String(Math.round(shown) - toward * 2);
      service.exchange.setPrice(instrument, before);
      await service.until(
        async () => (await service.positions())[0]?.lastPrice === before,
        'the position to outlast it',
      );
      service.exchange.setPrice(instrument, String(Math.round(shown) + toward * 2));
      await service.eventually(service.positions, []);
    },
  );
}

test('totals keep modes and currencies apart, put real money first, and count what they leave out', () => {
  const position = (fields: Partial<PositionView>) =>
    ({
      mode: 'live',
      instrument: BTC,
      currency: 'USDT',
      notional: '100',
      openProfit: '0.1',
      profitAtStop: '-2',
      ...fields,
    }) as PositionView;
  expect(
    totalsOf([
      position({ mode: 'dry-run' }),
      position({}),
      position({ instrument: ETH, openProfit: '0.2', profitAtStop: null }),
      position({ notional: null, openProfit: null }),
      position({ instrument: INVERSE, currency: 'BTC' }),
    ]),
  ).toMatchObject([
    {
      mode: 'live',
      currency: 'USDT',
      count: 3,
      worth: '200',
      openProfit: '0.3',
      profitAtStops: '-4',
      unpriced: 1,
      withoutStop: 1,
    },
    { mode: 'live', currency: 'BTC', worthCurrency: 'USD', count: 1 },
    { mode: 'dry-run', currency: 'USDT', count: 1 },
  ]);
});
