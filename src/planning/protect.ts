import { type Decimal, decimal } from '../domain/decimal.js';
import type { Instrument } from '../domain/instrument.js';
import type { Failure } from '../domain/market.js';
import type { StopPurpose } from '../domain/order.js';
import { activeStops, openExits, openStops } from '../domain/order-lists.js';
import type { OpenPosition } from '../domain/position-record.js';
import { type Position, TRAILING_MS } from '../position/explain.js';
import { hasPriceJumped } from '../position/rescale.js';
import { closeAll } from './closing.js';
import { stepTowardStops } from './diff-stops.js';
import { hasOutlived, wantedStopLoss, wantedStops } from './resting.js';
import type { Snapshot } from './snapshot.js';
import { type Action, type Alarm, failureOf, tryReading } from './step.js';
import { hasReached, reachedLeg } from './stop-prices.js';

const FILL_AWAITED: Failure = {
  kind: 'unavailable',
  code: 'fill_awaited',
  message: 'a stop has fired, and OKX has not listed its fill yet',
};

/** A position whose stop fired this long ago, with no fill to show for it, counts as unprotected. */
const FILL_LATE_MS = 10_000;

/** The position's protection once all that can be tried has been. */
export interface Protection {
  kind: 'protection';
  failure: Failure | null;
  isExposed: boolean;
  alarm: Alarm | null;
}

/** The next step toward a position that has its stops, or that is closed because one of them has been reached. */
export function protect(snapshot: Snapshot): Action | Protection {
  const { instrument, state, attempts, bot, quote } = snapshot;
  const { own } = snapshot.holdings;
  const fired = openStops(snapshot.orders).filter((stop) => stop.state === 'triggered');
  const isFillAwaited = fired.length > 0;
  const isFillLate = own !== null && fired.some(({ firedAt }) => snapshot.now - (firedAt ?? 0) >= FILL_LATE_MS);
  if (own && state.position?.firedStop) {
    if (isFillAwaited) return tryReading(attempts, 'fills') ?? outcome(FILL_AWAITED, isFillLate);
    return finishStop(snapshot, own, state.position.firedStop);
  }

  let alarm: Alarm | null = null;
  let isStopDue = false;
  if (own && instrument && state.position) {
    const watch = watchedPrices(snapshot, instrument, own, state.position);
    const awaitsActivation = bot.trailingStop?.activationPercent && !state.position.isTrailingActive;
    const reading = watch.stop || awaitsActivation ? tryReading(attempts, 'quote') : null;
    if (reading) return reading;
    const prices = [quote?.last, snapshot.alarmPrice].flatMap((price) => price ?? []);
    const isReached = (result: 'gain' | 'loss', level: Decimal | null): boolean =>
      level !== null && prices.some((price) => hasReached(own.side, result, price, level));
    if (isReached('loss', watch.stop)) return { kind: 'note', fact: { kind: 'stop_fired', purpose: 'stop_loss' } };
    if (watch.isTrailing || isReached('gain', watch.activation))
      return { kind: 'note', fact: { kind: 'stop_activated' } };
    // No push tells of a stop that has fired and been refused, so the bridge asks when it sees the price get there.
    isStopDue = isReached('loss', watch.restingStop);
    const asking = isStopDue ? tryReading(attempts, 'stops') : null;
    if (asking) return asking;
    const loss = isStopDue ? null : (watch.stop ?? watch.restingStop);
    const [atOrBelow, atOrAbove] = own.side === 'long' ? [loss, watch.activation] : [watch.activation, loss];
    if (atOrBelow || atOrAbove) alarm = { positionId: state.position.id, atOrBelow, atOrAbove };
  }

  const stops = stepTowardStops(snapshot, own && instrument ? wantedStops(snapshot, instrument, own) : []);
  if (stops.kind !== 'stops') return stops;
  if (stops.passed && own) {
    // A price that seems to have passed the stop may be that of a contract which has been rescaled.
    const reading = tryReading(attempts, 'quote', 'position_again', 'instrument_again');
    if (reading) return reading;
    const mayTrail = !snapshot.hasBuiltinPrices && snapshot.now - snapshot.priceJumpedAt < TRAILING_MS;
    const mayBeRescaled = (snapshot.positionFailure || mayTrail) && quote && hasPriceJumped(own.entryPrice, quote.last);
    const purpose = quote && !mayBeRescaled && reachedLeg(own.side, stops.passed.trigger, quote.last);
    if (purpose) return { kind: 'note', fact: { kind: 'stop_fired', purpose } };
  }
  const reading = isFillAwaited ? tryReading(attempts, 'fills') : null;
  const failure = stops.failure ?? failureOf(attempts, ['quote']) ?? (isFillAwaited || isStopDue ? FILL_AWAITED : null);
  return reading ?? { kind: 'protection', failure, isExposed: stops.isExposed || isFillLate, alarm };
}

function outcome(failure: Failure, isExposed: boolean): Protection {
  return { kind: 'protection', failure, isExposed, alarm: null };
}

/** A stop that has been reached closes the position, even if OKX did not carry that out and the price has come back. */
function finishStop(snapshot: Snapshot, position: Position, purpose: StopPurpose): Action | Protection {
  // A large position has several stops, and the others may be firing at this moment.
  const reading =
    activeStops(snapshot.orders).length > 0 && !snapshot.attempts.setback
      ? tryReading(snapshot.attempts, 'stops')
      : null;
  if (reading) return reading;
  const why = `The price has reached the ${purpose.replace('_', '-')}, and OKX has not closed the position.`;
  const step = closeAll(snapshot, position, purpose, why);
  if (step.kind !== 'wait' && step.kind !== 'end') return step;
  return outcome({ ...step.reason, kind: step.kind === 'end' ? 'refused' : 'unavailable' }, true);
}

/** The prices that the bridge itself must look out for. */
function watchedPrices(
  snapshot: Snapshot,
  instrument: Instrument,
  own: Position,
  { isTrailingActive }: OpenPosition,
): { stop: Decimal | null; restingStop: Decimal | null; activation: Decimal | null; isTrailing: boolean } {
  const { orders, state, bot } = snapshot;
  // Spot coins in a resting exit can have no stop on OKX.
  const stop =
    instrument.kind === 'spot' && openExits(orders).length > 0 ? wantedStopLoss(snapshot, instrument, own) : null;
  const triggers = activeStops(orders).flatMap(
    (each) => (each.state === 'live' && !hasOutlived(each, state) && each.trigger) || [],
  );
  const bracket = triggers.findLast((each) => each.kind === 'bracket');
  const trigger =
    isTrailingActive || !bot.trailingStop?.activationPercent
      ? undefined
      : triggers.findLast((each) => each.kind === 'trailing');
  const activation = trigger?.activationPrice;
  return {
    stop: stop ? decimal(stop) : null,
    restingStop: bracket?.stopLossPrice ? decimal(bracket.stopLossPrice) : null,
    activation: activation ? decimal(activation) : null,
    isTrailing: activation === null,
  };
}
