import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import type { AccountTerms } from '../../src/domain/exchange.js';
import { instrumentName } from '../../src/domain/instrument.js';
import { baseTerms } from '../../src/exchange/base-terms.js';
import { currencyBlock, payingCurrency, spendable, type Wallet } from '../../src/planning/sizing/currency.js';
import { makeBot } from '../alert/fixtures.js';
import { restingEntry } from './snapshots.js';

const PAIR = instrumentName('BTC-USDC');
const DOLLARS: AccountTerms = { ...baseTerms(PAIR), currencies: ['USDG', 'USD', 'USDC'] };

function paidIn(usdCurrency: string | null, owned: Record<string, number>, wallet: Partial<Wallet> = {}) {
  const totalOf = (currency: string) => decimal(owned[currency] ?? 0);
  return payingCurrency(PAIR, DOLLARS, { usdCurrency }, { position: null, orders: [], totalOf, ...wallet });
}

test('a pair of several dollars is paid in the chosen one, else its own, else the most plentiful', () => {
  expect(paidIn('USD', { USDC: 900 })).toBe('USD');
  expect(paidIn(null, { USDC: 1, USD: 900 })).toBe('USDC');
  expect(paidIn(null, { USD: 900, USDG: 800 })).toBe('USD');
  expect(paidIn(null, {})).toBe('USDC');
});

test('a position, or an entry that rests, keeps the currency that it began with', () => {
  expect(paidIn('USD', { USDC: 900 }, { position: { currency: 'USDG' } })).toBe('USDG');
  expect(paidIn('USD', { USD: 900 }, { position: {} })).toBe('USDC');
  expect(paidIn(null, { USDC: 900 }, { orders: [{ ...restingEntry('a', 1), currency: 'USD' }] })).toBe('USD');
});

test('usdCurrency denies a pair that takes other dollars only, and leaves a pair of one currency alone', () => {
  const account = { ...makeBot().account, usdCurrency: 'USDT' };
  const single = instrumentName('ETH-BTC');
  expect(currencyBlock(PAIR, DOLLARS, account)?.reason.code).toBe('currency_not_taken');
  expect(currencyBlock(single, baseTerms(single), account)).toBeNull();
});

test.each([
  ['BTC-USDT-SWAP', 'cross', '150'],
  ['BTC-USDT-SWAP', 'isolated', '100'],
  ['BTC-USDT', 'cross', '100'],
] as const)('with 100 of cash and 50 of open profit, %s in %s can spend %s', (id, marginMode, expected) => {
  const balance = { available: decimal(150), free: decimal(100), equity: decimal(150), total: decimal(100) };
  expect(spendable(balance, instrumentName(id), marginMode).toFixed()).toBe(expected);
});
