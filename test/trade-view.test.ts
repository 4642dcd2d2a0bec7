import { expect, test } from 'vitest';
import { tradeView } from '../src/domain/trade-view.js';
import { closedTrades } from './http/trades.js';

test.each([
  ['its own contract, which has since changed', { profit: '0.65', funding: '0.25' }, '0.001', '0.01', '500'],
  ['its own contract, where no record has one', { profit: '-1.1', side: 'short' }, null, '0.01', '500'],
  ["the record's, where the price did not move", { profit: '-0.1', exitPrice: '50000' }, '0.001', '0.001', '50'],
  ["the record's, where its profit fits no contract", { profit: '1.13456' }, '0.01', '0.01', '500'],
  ['nothing, where neither tells', { profit: '-0.1', exitPrice: '50000' }, null, null, null],
  [
    'an inverse contract',
    { instrument: 'BTC-USD-SWAP', exitPrice: '62500', fees: '0', profit: '0.0004' },
    null,
    '0.002',
    '100',
  ],
  ['its size, on spot', { instrument: 'BTC-USDT' }, null, '1', '50000'],
])("a trade's coins are from %s", (_, fields, contractValue, coins, notional) => {
  expect(tradeView(closedTrades([1], fields)[0], contractValue)).toMatchObject({ coins, notional });
});
