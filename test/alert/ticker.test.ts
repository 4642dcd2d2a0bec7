import { expect, test } from 'vitest';
import { instrumentsSpelled, isSpellingOf } from '../../src/domain/ticker.js';

test.each([
  ['btc-usdt-swap', ['BTC-USDT-SWAP']],
  ['BTC-USDT', ['BTC-USDT']],
  [' okx:btcusdt.p ', ['BTC-USDT-SWAP']],
  ['1INCHUSDTPERP', ['1INCH-USDT-SWAP']],
  ['BTC/USDT:USDT', ['BTC-USDT-SWAP']],
  ['BTC/USDT', ['BTC-USDT']],
  ['BTCUSDT', ['BTC-USDT', 'BTC-USDT-SWAP']],
  ['USDCUSDT.P', ['USDC-USDT-SWAP']],
  ['BTCUSD.P', ['BTC-USD-SWAP']],
  ['BTC/USD:BTC', ['BTC-USD-SWAP']],
  ['BTC/USD:USD', ['BTC-USD_UM-SWAP']],
  ['BTCUSD_UM.P', ['BTC-USD_UM-SWAP']],
  ['BTCUSD5H2027', ['BTC-USD-270305']],
  ['BTC/USD:BTC-270305', ['BTC-USD-270305']],
  ['BTCUSD5A2027', []],
  ['BTC/USDT:ETH', []],
  ['BTC', []],
  ['', []],
])('%j stands for %j', (text, ids) => {
  expect(instrumentsSpelled(text)).toEqual(ids);
});

test('a spelling belongs to its own instrument only', () => {
  expect(isSpellingOf('okx:btcusdt.p', 'BTC-USDT-SWAP')).toBe(true);
  expect(isSpellingOf('BTCUSDT.P', 'BTC-USDT')).toBe(false);
  expect(isSpellingOf('BTCUSDT', 'no instrument')).toBe(false);
});
