import { Decimal, roundDown } from '../domain/decimal.js';
import type { Instrument } from '../domain/instrument.js';
import type { Order } from '../domain/order.js';
import { unfilledSize } from '../domain/order-lists.js';
import type { Attempts } from './snapshot.js';
import { type Action, tryCanceling } from './step.js';

const REPLACED = { code: 'replaced', message: 'a later close of the position replaced it' };

/**
 * The next step toward resting exits that close at most `room` between them. The newest gives way first, and one that
 * cannot be shrunk is canceled. Null once they fit, or all has been tried.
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
  const mayShrink =
    kept.gte(instrument.minSize) && !order.cancellation && !attempts.tried.get(`shrink ${order.clientOrderId}`);
  return mayShrink
    ? { kind: 'shrink', order, size: kept.plus(order.filledSize) }
    : tryCanceling(attempts, [order], REPLACED);
}
