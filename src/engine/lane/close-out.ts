import type { Purpose } from '../../domain/order.js';
import { closeAtMarket } from '../../planning/close.js';
import { unlisted } from '../../planning/entry.js';
import { sendClose } from './closing.js';
import { type Lane, listingOf } from './lane.js';
import { currentPosition } from './position.js';
import { blocked, DONE, newAttempts, type Step } from './step.js';

/** Closes the bot's whole position at market, for a flatten or for a stop that the price has already passed. */
export async function closeOut(lane: Lane, purpose: Purpose, why: string): Promise<Step> {
  const { market } = lane.session.exchange;
  const attempts = newAttempts();
  for (;;) {
    const listed = await listingOf(lane);
    if (!listed.ok) return blocked(listed.failure);
    const read = await currentPosition(lane);
    if (!read.ok) return blocked(read.failure);
    const position = read.value;
    if (!position || position.side !== lane.book.holding?.side) return DONE;
    if (!listed.value) return unlisted(lane.instrument.id, market.now());

    const plan = closeAtMarket(listed.value, position, purpose);
    plan.workings.unshift(why);
    const cause = purpose === 'exit' ? 'flatten' : 'protection';
    const step = await sendClose(lane, { plan, instrument: listed.value, position, cause }, attempts);
    if (step.kind !== 'again') return step;
  }
}
