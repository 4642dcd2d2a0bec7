import type { Failure } from '../domain/market.js';
import { positionSideOf } from '../domain/order.js';
import { openEntries, openExits, openOrders, openStops } from '../domain/order-lists.js';
import { dailyLossDenial } from './controls/risk.js';
import { trimExits } from './diff-exits.js';
import { protect } from './protect.js';
import { POSITION_CLOSED, timeLimitOf, wantsProtection, whyCanceled } from './resting.js';
import { dayProfitOf } from './sizing/funds.js';
import type { Snapshot } from './snapshot.js';
import { type Action, cancelFailureOf, failureOf, type Idle, tryCanceling, tryReading } from './step.js';

/** With no signal: brings the bot's resting orders and stops into line with its position and settings. */
export function reconcile(snapshot: Snapshot): Action | Idle {
  const { attempts, bot, state, outage } = snapshot;
  const orders = openOrders(snapshot.orders);
  const limits = orders.flatMap((order) => (order.cancellation ? [] : (timeLimitOf(order, snapshot) ?? [])));
  const until = limits.length > 0 ? Math.min(...limits) : null;
  const unread = (failure: Failure | null): Idle => {
    const isExposed = wantsProtection(bot) && state.position !== null && openStops(snapshot.orders).length === 0;
    return { kind: 'idle', failure, isExposed, until, alarm: null };
  };
  if (outage) return { ...unread(outage), isExposed: false };

  for (const order of orders) {
    const reason = whyCanceled(order, snapshot);
    const canceling = reason && tryCanceling(attempts, [order], reason);
    if (canceling) return canceling;
  }
  if ((state.position || openExits(orders).length > 0) && !snapshot.positionSource) {
    const failure = failureOf(attempts, ['recent_position']);
    return failure ? unread(failure) : { kind: 'read', needs: ['recent_position'] };
  }
  if (snapshot.instrument === undefined && (state.position || orders.length > 0)) {
    const reading = tryReading(attempts, 'instrument');
    // What a fired stop has left can be closed without it.
    if (reading || !state.position?.firedStop) return reading ?? unread(failureOf(attempts, ['instrument']));
  }

  const step = (snapshot.positionFailure ? null : fitExits(snapshot)) ?? protect(snapshot);
  if (step.kind !== 'protection') return step;
  const failure = cancelFailureOf(attempts, orders) ?? step.failure;
  const { isExposed, alarm } = step;
  return (
    stopEntriesAtDailyLoss(snapshot) ?? {
      kind: 'idle',
      failure: isExposed ? (step.failure ?? failure) : failure,
      isExposed,
      until,
      alarm,
    }
  );
}

/** A resting exit closes no more than is held, and goes when that does. It may be on a position of the user's. */
function fitExits({ attempts, orders, holdings, instrument }: Snapshot): Action | null {
  const exits = openExits(orders);
  const [first] = exits;
  if (!first) return null;
  const side = positionSideOf(first);
  const position = [holdings.own, ...holdings.users].find((each) => each?.side === side);
  const onSide = exits.filter((order) => positionSideOf(order) === side);
  if (!position) return tryCanceling(attempts, onSide, POSITION_CLOSED);
  return instrument ? trimExits(attempts, instrument, onSide, position.size) : null;
}

function stopEntriesAtDailyLoss(snapshot: Snapshot): Action | null {
  const { attempts, bot, name, otherInstruments } = snapshot;
  const entries = openEntries(snapshot.orders);
  if (entries.length === 0 || !bot.risk.maxDailyLoss) return null;
  if (!otherInstruments) return tryReading(attempts, 'other_instruments');
  const denial = dailyLossDenial(bot.risk, name, dayProfitOf(snapshot, otherInstruments));
  return denial && tryCanceling(attempts, entries, denial.reason);
}
