import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { opened } from '../../src/position/open-position.js';
import { type Outflow, provenShortfall } from '../../src/position/write-off.js';

const position = opened(
  { id: 'p', side: 'long', leg: 'net', openedAt: 100_000, openedByStamp: null },
  { size: decimal(9), price: decimal(1) },
);
const outflow = (billId: number, amount: number, second: number) => ({
  billId: String(billId),
  amount: decimal(amount),
  at: second * 1000,
});

/** Audits a wallet at second 210 and each second after, and gives what each audit writes off. */
function writtenOff(...audits: [missing: number, sales: Outflow[], bills: Outflow[] | null][]) {
  const mark = { coveredAt: 200_000, writtenOffBillId: '' };
  return audits.map(([missing, sales, bills], index) => {
    const shortfall = { size: decimal(missing), askedAt: 210_000 + index * 1000 };
    const proven = provenShortfall(shortfall, position, mark, { sales, bills });
    mark.writtenOffBillId = proven?.billId ?? mark.writtenOffBillId;
    return proven?.size.toNumber() ?? 0;
  });
}

test('a transfer between the reads of the balance and of the bills proves the next shortfall', () => {
  const bills = [outflow(22, 2, 210.2), outflow(21, 4, 209.5)];
  expect(writtenOff([4, [], bills], [2, [], bills], [1, [], bills])).toEqual([4, 2, 0]);
});

test('so does a sale, although it is large enough to prove the first', () => {
  const sales = [outflow(22, 5, 210.2)];
  const bills = [...sales, outflow(21, 4, 209.5)];
  expect(writtenOff([4, sales, bills], [5, sales, bills])).toEqual([4, 5]);
});

test('a bill that the balance included proves nothing later, even if it was not needed', () => {
  const bills = [outflow(21, 4, 203), outflow(22, 4, 204)];
  expect(writtenOff([4, [], bills], [2, [], bills])).toEqual([4, 0]);
});

test('a transfer before a sale still counts after the bills could not be read', () => {
  const sales = [outflow(22, 2, 204)];
  expect(writtenOff([6, sales, null], [6, sales, [...sales, outflow(21, 4, 203)]])).toEqual([0, 6]);
});

test('a sale that explains all that is missing needs no bills', () => {
  expect(writtenOff([2, [outflow(22, 2, 204)], null])).toEqual([2]);
});
