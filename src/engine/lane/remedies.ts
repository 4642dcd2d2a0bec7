import { isOrderOpen } from '../../domain/order.js';
import type { Lane } from './lane.js';
import { limitToWallet } from './position.js';
import { type Sending, sendOrder, sizeToSend } from './sending.js';
import { AGAIN, type Attempts, blocked, rejected, type Step } from './step.js';

const MAX_REPLANS = 3;

/** Sends an order, and turns a refusal into the next step: wait, read and plan again, or give up. */
export async function attempt(lane: Lane, sending: Sending, attempts: Attempts): Promise<Step> {
  const { session, instrument, bot } = lane;
  if (attempts.refused && isSameOrder(sending, attempts.refused)) return rejected(attempts.refused.reason);
  const { order, placement } = await sendOrder(lane, sending);
  attempts.refused = null;
  if (placement.kind !== 'refused' || order.state !== 'rejected') {
    if (order.state === 'absent' && placement.kind === 'unknown') {
      return blocked({ code: 'order_lost', message: `the order was not placed: ${placement.reason.message}` });
    }
    const isUnfilled =
      order.reduceOnly && order.type === 'market' && !isOrderOpen(order) && order.averagePrice === null;
    return isUnfilled
      ? blocked({ code: 'not_filled', message: 'OKX canceled the closing order without a fill' })
      : AGAIN;
  }

  const { remedy, reason } = placement;
  if (remedy === 'fix_key') session.healthWakeup.fire();
  if (remedy === 'retry' || (remedy === 'fix_key' && order.reduceOnly)) return blocked(reason);
  attempts.replans += 1;
  if (attempts.replans > MAX_REPLANS) return rejected(reason);
  switch (remedy) {
    case 'reread_position':
      session.positions.invalidate(instrument.id, bot.marginMode);
      return AGAIN;
    case 'reread_instrument': {
      const read = await session.exchange.market.instrument(instrument.id, true);
      if (!read.ok) return blocked(read.failure);
      // It may have opened again between the refusal and the read, so the same close is worth sending.
      if (order.reduceOnly && reason.code === 'instrument_not_trading') return AGAIN;
      break;
    }
    case 'reread_balance': {
      session.balance.invalidate();
      const failure = instrument.kind === 'spot' && order.reduceOnly ? await limitToWallet(lane) : null;
      if (failure) return blocked(failure);
      break;
    }
    default:
      return rejected(reason);
  }
  attempts.refused = { size: order.size, price: order.price, reason };
  return AGAIN;
}

function isSameOrder(sending: Sending, refused: NonNullable<Attempts['refused']>): boolean {
  const { price } = sending.plan.order;
  return sizeToSend(sending).eq(refused.size) && (refused.price === null || price?.eq(refused.price) === true);
}
