import { expect, test } from 'vitest';
import { read, universal } from './fixtures.js';

const unsized = (fields: object) => read(universal({ investmentType: undefined, amount: undefined, ...fields }));

test.each<object>([
  { qty: 0 },
  { qty: '{{strategy.order.contracts}}' },
  { orderAmt: 5 },
  { tradeamt: 5 },
  { position_size: '-0.5' },
  { lotSize: 1 },
  { buyStopQty: 1 },
  { leveragedAmount: 500 },
  { volume: 0.1 },
  { margin: '100 USDT' },
  { risk: '2%' },
  { capital: 'all' },
  { contracts: 'NaN' },
  { contracts: '{{plot_0}}' },
  { risk: { percent: 1 } },
  { orders: [{ sz: 1 }] },
  { type: 'percentage_balance' },
  { amount: 50, type: 'margin' },
  { amount: 50, unit: 'USDT' },
  { amount: 50, sizeType: 'quote' },
  { marketPositionSize: '0.5' },
])('an entry of the default size is refused beside %j', (fields) => {
  const key = Object.keys(fields).at(-1);
  expect(unsized(fields)).toMatchObject({ refusal: { message: expect.stringContaining(`the field "${key}"`) } });
});

test.each<object>([
  { close: 50000, volume: 1234.5 },
  { bar: { open: 1, high: 2, low: 1, close: 2, volume: 9 } },
  { volume: '{{volume}}' },
  { base: 'BTC', quote: 'USDT' },
  { base: '1INCH' },
  { contract: 'BTCUSDT.P' },
  { contract: '{{ticker}}' },
  { margin: 'cross' },
  { risk: 'high' },
  { tickSize: 0.1, brick_size: 50 },
  { stopLossAmount: 20, tp1Qty: 50 },
  { takeProfit: { percent: 2 } },
  { teamToken: 'x', streamType: 'live', investor: 'me' },
  { type: 'margin' },
  { amount: 50, marketType: 'margin', comment: 'base' },
  { marketPosition: 'long', prevMarketPosition: 'flat', marketPositionSize: 1, prevMarketPositionSize: 0 },
  { marketPositionSize: '{{strategy.market_position_size}}' },
])('an entry of the default size is read beside %j', (fields) => {
  expect(unsized(fields)).toMatchObject({ kind: 'read' });
});
