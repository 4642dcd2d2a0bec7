import { Decimal, type DecimalText, sum } from '../domain/decimal.js';
import type { OpenPosition, WalletMark } from '../domain/position-record.js';
import { TRAILING_MS } from './explain.js';
import { CLOCK_ERROR_MS, compareIds } from './sequence.js';

/** Coins that left the trading account other than by the bot's own doing. */
export interface Outflow {
  billId: string;
  amount: Decimal;
  at: number;
}

/** What the wallet lacks of the bot's coins, by a balance that was asked for at `askedAt`. */
export interface Shortfall {
  size: Decimal;
  askedAt: number;
}

/** Only what left since the wallet last had all the bot's coins can explain why it lacks some now. */
export function outflowsCountFrom({ openedAt }: OpenPosition, { coveredAt }: WalletMark): number {
  return Math.max(coveredAt - TRAILING_MS, openedAt);
}

/** The user's own coins in a wallet. Just after the bot has traded a balance may trail, so the figure cannot rise then. */
export function spareCoins(beyondPosition: Decimal, sinceTradeMs: number, { spare = '0' }: WalletMark): DecimalText {
  return (sinceTradeMs < TRAILING_MS ? Decimal.min(beyondPosition, spare) : beyondPosition).toFixed();
}

/**
 * How much of a shortfall in the wallet is proven, and the last bill that this uses up. A balance can be wrong, so it
 * proves nothing by itself. A sale can be in both lists, so the two are not added. `bills` is null if they could not
 * be read.
 */
export function provenShortfall(
  shortfall: Shortfall,
  position: OpenPosition,
  mark: WalletMark,
  { sales, bills }: { sales: readonly Outflow[]; bills: readonly Outflow[] | null },
): { size: Decimal; billId: string } | null {
  const isUnused = ({ at, billId }: Outflow): boolean =>
    at >= outflowsCountFrom(position, mark) && compareIds(billId, mark.writtenOffBillId) > 0;
  const lists = [sales, bills ?? []].map((list) => list.filter(isUnused).sort(byBill));
  const spare = mark.coveredAt < position.openedAt ? 0 : (mark.spare ?? 0);
  const size = Decimal.min(shortfall.size, Decimal.max(...lists.map(totalOf)).minus(spare));
  // The rest may be a transfer with an earlier bill, which could prove nothing once the sale was used up.
  if (bills === null && size.lt(shortfall.size)) return null;
  const needed = lists.flatMap(
    (list) => list.find((_, index) => totalOf(list.slice(0, index + 1)).gte(size.plus(spare))) ?? [],
  );
  // What left after the balance was read is not in this shortfall, and must be kept to prove the next.
  const inBalance = lists.flat().filter(({ at }) => at < shortfall.askedAt - CLOCK_ERROR_MS);
  const last = [...needed.sort(byBill).slice(0, 1), ...inBalance].sort(byBill).at(-1);
  return size.gt(0) && last ? { size, billId: last.billId } : null;
}

function totalOf(outflows: readonly Outflow[]): Decimal {
  return sum(outflows.map(({ amount }) => amount));
}

function byBill(first: Outflow, second: Outflow): number {
  return compareIds(first.billId, second.billId);
}
