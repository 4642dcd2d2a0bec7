import { describe, expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import type { Units } from '../../src/position/arithmetic.js';
import { opened, openProfit, reduced } from '../../src/position/open-position.js';
import { hasPriceJumped, rescaled, rescaleFactor } from '../../src/position/rescale.js';

const units: Units = { kind: 'linear', baseCurrency: 'LTC', contract: { value: '1', dustSize: '0' } };
const lot = (size: number, price: number) => ({ size: decimal(size), price: decimal(price) });
const long = opened({ id: 'p', side: 'long', leg: 'net', openedAt: 0, openedByStamp: null }, lot(40, 100));
const byTen = { kind: 'rescale', key: 'r', at: 1, size: '400', factor: '10' } as const;

describe('a long of 40 from 100', () => {
  test.each([
    ['ten times the size at a tenth of the price', 400, 10, 1, 10, '10'],
    ['a tenth of the size at ten times the price', 4, 1000, 1, 1000, '0.1'],
    ['a size that was rounded to the lot', 500.7, 7.9872, 1, 8, '12.5175'],
    ['contracts a tenth as large', 400, 100, 0.1, 100, '1'],
    ['contracts ten times as large, at a tenth of the price', 40, 10, 10, 10, '10'],
    ["the user's earlier entry price, rescaled", 400, 9, 1, 10, '10'],
    ['contracts ten times as large, and still at the old entry price', 40, 100, 10, 10, '10'],
    ['the same position', 40, 100, 1, 100, null],
    ['an add by hand', 80, 95, 1, 90, null],
    ['half closed by hand', 20, 100, 1, 200, null],
    ['half closed by hand, of a position taken over at half its entry price', 20, 210, 1, 100, null],
    ['nothing', 0, 0, 1, 10, null],
  ])('is shown as %s', (_, size, price, contractValue, marketPrice, factor) => {
    const shown = { ...lot(size, price), contractValue: decimal(contractValue), marketPrice: decimal(marketPrice) };
    expect(rescaleFactor(units, long, shown)?.toFixed() ?? null).toBe(factor);
  });

  test('has jumped only where no trade could have moved its entry price so far', () => {
    expect([10, 66, 67, 150, 151].map((price) => hasPriceJumped(long.entryPrice, decimal(price)))).toEqual([
      true,
      true,
      false,
      false,
      true,
    ]);
  });

  test('keeps its open profit when rescaled', () => {
    expect(openProfit(units, rescaled(long, byTen), decimal(11))?.toFixed()).toBe('400');
  });

  test('makes the same trade, with a partial exit before the rescaling', () => {
    const half = reduced(units, long, lot(20, 110)).position;
    const { position } = reduced(units, rescaled(half, { ...byTen, size: '200' }), lot(200, 12));
    expect(position).toMatchObject({
      closedSize: '400',
      closedEntryPrice: '10',
      closedExitPrice: '11.5',
      grossProfit: '600',
    });
  });

  test.each([
    ['at the old price', '97'],
    ['at the new price already', '9.7'],
  ])('keeps a stop that was moved by hand and noted %s', (_, movedStopLossPrice) => {
    expect(rescaled({ ...long, movedStopLossPrice }, byTen).movedStopLossPrice).toBe('9.7');
  });
});
