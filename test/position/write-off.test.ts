import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { opened } from '../../src/position/open-position.js';
import { provenShortfall } from '../../src/position/write-off.js';

const position = opened(
  { id: 'p', side: 'long', leg: 'net', openedAt: 100_000, openedByStamp: null },
  { size: decimal(9), price: decimal(1) },
);
const outflow = (billId: number, amount: number, second: number) => ({
  billId: String(billId),
  amount: decimal(amount),
  at: second * 1000,
});

// biome-ignore format: a table reads best with one row to a line
test.each([
  ['nothing, with no sale or bill', [], [], undefined],
  ['a sale that is in both lists once', [outflow(21, 2, 201)], [outflow(21, 2, 201)], '2'],
  ['no more than is missing', [], [outflow(21, 4, 201), outflow(22, 4, 202)], '5'],
  ['nothing that left while the wallet still had the coins', [outflow(21, 2, 150)], [], undefined],
  ['nothing for a bill that has been written off', [], [outflow(20, 2, 201)], undefined],
])('of 5 missing coins, a write-off takes %s', (_name, sales, bills, expected) => {
  const shortfall = { size: decimal(5), askedAt: 210_000 };
  const proven = provenShortfall(shortfall, position, { coveredAt: 200_000, writtenOffBillId: '20' }, { sales, bills });
  expect(proven?.size.toFixed()).toBe(expected);
});
