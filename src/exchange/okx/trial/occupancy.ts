import type { Exchange } from '../../../domain/exchange.js';
import { type Outcome, succeeded } from '../../../domain/market.js';
import { optionalAmount, type Row, text, unlessMalformed } from '../fields.js';
import type { Rest } from '../rest.js';
import { isTrialId } from './journal.js';

/** The kinds of waiting order that the bridge never places, and so does not list. */
const OTHER_ALGO_TYPES = ['trigger', 'chase', 'iceberg', 'twap'];

export interface Occupancy {
  /** Instruments with a position, an order or a stop. */
  busy: Set<string>;
  /** Those among them where an earlier trial, which was killed, left an order or a stop. */
  littered: string[];
}

/** Fails rather than take an instrument for free that may not be. */
export async function readOccupancy(exchange: Exchange, rest: Rest): Promise<Outcome<Occupancy>> {
  const idOf = (row: Row): string => text(row, 'instId');
  // The adapter's list leaves out spot margin and rows that it cannot read, which are in use all the same.
  const isClosed = (row: Row): boolean => unlessMalformed(() => optionalAmount(row, 'pos'))?.isZero() ?? false;
  const [held, orders, stops, ...others] = await Promise.all([
    rest.read('privateGetAccountPositions', {}, (rows) => rows.filter((row) => !isClosed(row)).map(idOf)),
    exchange.openOrders(),
    exchange.openStops(),
    ...OTHER_ALGO_TYPES.map((ordType) =>
      rest.readPages('privateGetTradeOrdersAlgoPending', { ordType }, 'algoId', idOf),
    ),
  ]);
  if (!held.ok) return held;
  if (!orders.ok) return orders;
  if (!stops.ok) return stops;
  const resting = [...orders.value, ...stops.value];
  const busy = new Set([...held.value, ...resting.map(({ instrument }) => instrument)]);
  for (const list of others) {
    // A site that refuses to list a kind does not offer it.
    if (!list.ok && list.failure.kind !== 'refused') return list;
    for (const id of list.ok ? list.value : []) busy.add(id);
  }
  const littered = resting.filter(({ clientOrderId }) => isTrialId(clientOrderId)).map(({ instrument }) => instrument);
  return succeeded({ busy, littered: [...new Set(littered)] });
}
