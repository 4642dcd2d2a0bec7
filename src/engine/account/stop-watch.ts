import { activeStops } from '../../domain/order-lists.js';
import type { Lane } from '../lane/lane.js';
import type { AccountSession } from './session.js';

/**
 * No push tells of a stop that has fired and had its order refused, and the price may have touched it between two
 * ticks. So one list of the account's stops is read, and a lane whose stop is not on it looks that up at once.
 */
export async function watchStops({ lanes, openStops }: Pick<AccountSession, 'lanes' | 'openStops'>): Promise<void> {
  const watched = lanes.all.flatMap((lane) => restingIds(lane).map((id) => ({ lane, id })));
  const listed = watched.length > 0 ? await openStops() : null;
  if (!listed?.ok) return;
  const ids = new Set(listed.value.map(({ clientOrderId }) => clientOrderId));
  for (const { lane, id } of watched) {
    if (ids.has(id) || !restingIds(lane).includes(id)) continue;
    lane.schedule.request({ isAudit: true, isUrgent: true });
    lane.wake();
  }
}

function restingIds({ orders }: Pick<Lane, 'orders'>): string[] {
  return activeStops(orders.all).flatMap((stop) =>
    stop.state === 'live' && !stop.cancellation ? stop.clientOrderId : [],
  );
}
