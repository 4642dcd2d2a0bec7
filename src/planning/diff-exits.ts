import { Decimal, roundDown } from '../domain/decimal.js';
import type { Instrument } from '../domain/instrument.js';
import type { Order } from '../domain/order.js';
import { unfilledSize } from '../domain/order-lists.js';
import type { Attempts } from './snapshot.js';
import { type Action, tryCanceling } from './step.js';

export const TOO_LARGE = {
  code: 'too_large_to_rest',
  message: 'OKX would not shrink it, so a smaller order takes its place',
};
export const REPLACED = { code: 'replaced', message: 'a later close of the position replaced it' };

/**
 * The next step toward resting exits that close at most `room` between them. The newest gives way first, and one that
 * cannot be shrunk is canceled, for its execution to place again. Null once they fit, or all has been tried.
 */
export function trimExits(
  attempts: Attempts,
  instrument: Instrument,
  exits: readonly Order[],
  room: Decimal,
): Action | null {
  if (exits.length === 0) return null;
  if (room.lt(instrument.minSize)) return tryCanceling(attempts, exits, REPLACED);
  const excess = unfilledSize(exits).minus(room);
  const order = exits.findLast(({ clientOrderId }) => !attempts.tried.has(`cancel ${clientOrderId}`));
  if (excess.lte(0) || !order) return null;
  const kept = roundDown(Decimal.max(0, unfilledSize([order]).minus(excess)), instrument.lotSize);
  if (kept.lt(instrument.minSize) || order.cancellation)
    return tryCanceling(attempts, [order], order.cancellation ?? REPLACED);
  if (attempts.tried.get(`shrink ${order.clientOrderId}`)) return tryCanceling(attempts, [order], TOO_LARGE);
  return { kind: 'shrink', order, size: kept.plus(order.filledSize) };
}
