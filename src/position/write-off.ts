import { Decimal, sum } from '../domain/decimal.js';
import type { OpenPosition, WalletMark } from '../domain/position-record.js';
import { TRAILING_MS } from './explain.js';
import { compareIds } from './sequence.js';

/** Coins that left the trading account other than by the bot's own doing. */
export interface Outflow {
  billId: string;
  amount: Decimal;
  at: number;
}

/** Only what left since the wallet last had all the bot's coins can explain why it lacks some now. */
export function outflowsCountFrom({ openedAt }: OpenPosition, { coveredAt }: WalletMark): number {
  return Math.max(coveredAt - TRAILING_MS, openedAt);
}

/**
 * How much of a shortfall in the wallet is proven, and the last bill that proves it. A balance can be wrong, so it
 * proves nothing by itself. A sale can be in both lists, so the two are not added.
 */
export function provenShortfall(
  shortfall: Decimal,
  position: OpenPosition,
  mark: WalletMark,
  { sales, bills }: Record<'sales' | 'bills', readonly Outflow[]>,
): { size: Decimal; billId: string } | null {
  const isUnused = ({ at, billId }: Outflow): boolean =>
    at >= outflowsCountFrom(position, mark) && compareIds(billId, mark.writtenOffBillId) > 0;
  const lists = [sales.filter(isUnused), bills.filter(isUnused)];
  const size = Decimal.min(shortfall, Decimal.max(...lists.map((list) => sum(list.map(({ amount }) => amount)))));
  const billId = lists
    .flat()
    .map((each) => each.billId)
    .sort(compareIds)
    .at(-1);
  return size.gt(0) && billId ? { size, billId } : null;
}
