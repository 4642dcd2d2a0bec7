import { describe, expect, it } from 'vitest';
import { coins, counted, money, price, quantity, signedMoney, worth } from '../src/domain/figures.js';
import { instrumentName } from '../src/domain/instrument.js';
import { measuresOf, sizeInWords } from '../src/domain/size-text.js';

describe('figures for people', () => {
  it('keep digits that a float would lose', () => {
    expect(money('9007199254740993.01', 'USDT')).toBe('9,007,199,254,740,993.01 USDT');
    expect(quantity('123456789012.123456789', 'coins')).toBe('123,456,789,012.123456789 coins');
  });

  it.each([
    ['12.4', 'USDT', '+12.40 USDT'],
    ['-1204.505', 'USDC', '-1,204.51 USDC'],
    ['-0.00314', 'USDT', '-0.0031 USDT'],
    ['0.000012341234', 'BTC', '+0.00001234 BTC'],
    ['-0', 'USDT', '0.00 USDT'],
  ])('give a profit of %s %s as %s', (amount, currency, text) => {
    expect(signedMoney(amount, currency)).toBe(text);
  });

  it('leave the cents off a large worth only', () => {
    expect([worth('2357.91', 'USDT'), worth('9.5', 'USDT')]).toEqual(['2,358 USDT', '9.50 USDT']);
  });

  it('cut the tail of a quotient, and keep a tiny price', () => {
    expect([price('47158.23333333333'), price('0.000000012345')]).toEqual(['47,158.233', '0.000000012345']);
    expect([coins('0.0021205321874', 'BTC'), coins('15000000', 'PEPE')]).toEqual(['0.00212053 BTC', '15,000,000 PEPE']);
  });

  it('never say "1 contracts"', () => {
    expect([quantity('1.0', 'contracts'), quantity('0.1', 'contracts')]).toEqual(['1 contract', '0.1 contracts']);
    expect([counted(1, 'order'), counted(0, 'order')]).toEqual(['1 order', '0 orders']);
  });
});

it.each([
  ['BTC-USDT-SWAP', '0.01', '5', '47158.2', '0.05 BTC (2,358 USDT, 5 contracts)'],
  ['BTC-USDT-SWAP', '0.01', '1', null, '0.01 BTC (1 contract)'],
  ['BTC-USDT-SWAP', null, '1', '50000', '1 contract'],
  ['BTC-USD-SWAP', '100', '3', '50000', '0.006 BTC (300 USD, 3 contracts)'],
  ['BTC-USD-SWAP', '100', '3', null, '300 USD (3 contracts)'],
  ['ETH-USDT', null, '0.02', '2500', '0.02 ETH (50.00 USDT)'],
])('a size of %s is told in coins and money, then contracts (%s, %s, %s)', (id, contractValue, size, at, text) => {
  expect(sizeInWords(id, { size, ...measuresOf({ ...instrumentName(id), contractValue }, size, at) })).toBe(text);
});
