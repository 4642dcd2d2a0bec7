import { decimal } from '../domain/decimal.js';
import type { FillRow } from '../domain/fill-history.js';
import { isSameRecord } from '../domain/position-record.js';
import { PENALTY_REACH_MS } from '../position/sequence.js';

export interface MarkedRow {
  row: FillRow;
  /** Its part in a liquidation, if it has one. */
  part: 'fill' | 'penalty' | null;
}

/**
 * Adds each liquidation's penalty to the fee of its fill, as a closed trade does. A penalty with no such fill keeps
 * its own row. Takes and gives pages, oldest first, and holds back only the rows that a penalty could still reach.
 */
export async function* withPenaltiesAsFees(pages: AsyncIterable<MarkedRow[]>): AsyncGenerator<FillRow[]> {
  let held: MarkedRow[] = [];
  for await (const page of pages) {
    held = joined([...held, ...page]);
    const reach = (page.at(-1)?.row.at ?? 0) - PENALTY_REACH_MS;
    const firstInReach = held.findIndex(({ row, part }) => part !== null && row.at >= reach);
    yield held.splice(0, firstInReach < 0 ? held.length : firstInReach).map(({ row }) => row);
  }
  yield held.map(({ row }) => row);
}

function joined(rows: MarkedRow[]): MarkedRow[] {
  const fills = rows.filter(({ part }) => part === 'fill');
  const left: MarkedRow[] = [];
  for (const each of rows) {
    const fill = each.part === 'penalty' ? fillOf(each.row, fills) : undefined;
    if (fill) fill.row = charged(fill.row, each.row);
    else left.push(each);
  }
  return left;
}

function fillOf(penalty: FillRow, fills: readonly MarkedRow[]): MarkedRow | undefined {
  const distanceMs = ({ row }: MarkedRow): number => Math.abs(row.at - penalty.at);
  const isOfRecord = ({ row }: MarkedRow): boolean =>
    isSameRecord(row, penalty) && row.feeCurrency === penalty.feeCurrency;
  return fills
    .filter((fill) => isOfRecord(fill) && distanceMs(fill) <= PENALTY_REACH_MS)
    .sort((first, second) => distanceMs(first) - distanceMs(second))[0];
}

function charged(fill: FillRow, penalty: FillRow): FillRow {
  const fee = decimal(fill.fee ?? 0).plus(penalty.fee ?? 0);
  return { ...fill, fee: fee.toFixed(), profit: decimal(fill.profit).plus(penalty.profit).toFixed() };
}
