import type { DecimalText } from '../domain/decimal.js';
import { Decimal, decimal, sum } from '../domain/decimal.js';
import type { StopReport } from '../domain/exchange.js';
import type { Failure } from '../domain/market.js';
import type { Order, Trigger } from '../domain/order.js';
import { activeStops, openStops, unfilledSize } from '../domain/order-lists.js';
import type { PositionState } from '../domain/position-record.js';
import type { StopIntent } from './plan.js';
import { hasOutlived, POSITION_CLOSED } from './resting.js';
import type { Snapshot } from './snapshot.js';
import { type Action, cancelFailureOf, failureOf, tryCanceling, tryReading } from './step.js';

export const STOP_UNKNOWN: Failure = {
  kind: 'unavailable',
  code: 'stop_unknown',
  message: 'OKX has not said yet whether a stop rests',
};

/** Too short a time for anyone to have moved a stop. */
const JUST_PLACED_MS = 1000;

const REPLACED = { code: 'replaced', message: 'the position changed' };
export const DORMANT = { ...REPLACED, message: 'it had not begun to trail' };

/** The stops once all that can be tried has been. */
export interface StopsOutcome {
  kind: 'stops';
  /** Why they are not as wanted. */
  failure: Failure | null;
  /** Some of the position has no stop. */
  isExposed: boolean;
  /** One that OKX refused because the price has passed it. */
  passed: StopIntent | null;
}

/** Sets the stops that rest against those that should. */
export function diffStops(
  stops: readonly Order[],
  wanted: readonly StopIntent[],
  state: PositionState,
): { kept: Order[]; missing: StopIntent[]; surplus: Order[] } {
  const surplus = [...stops];
  const kept: Order[] = [];
  const missing = wanted.filter((intent) => {
    const index = surplus.findLastIndex((stop) => serves(stop, intent, state));
    if (index >= 0) kept.push(...surplus.splice(index, 1));
    return index < 0;
  });
  return { kept, missing, surplus };
}

/**
 * The next step toward the `wanted` stops. New ones go in before old ones come out, except on spot, where two at
 * once could sell the user's own coins: there a stop is changed in place.
 */
export function stepTowardStops(
  { orders, state, attempts, name, now }: Pick<Snapshot, 'orders' | 'state' | 'attempts' | 'name' | 'now'>,
  wanted: readonly StopIntent[],
): Action | StopsOutcome {
  const active = activeStops(orders);
  const { kept, missing, surplus } = diffStops(active, wanted, state);
  const dead = surplus.filter((stop) => hasOutlived(stop, state));
  const replaced = surplus.filter((stop) => !dead.includes(stop));
  // The user may have moved a stop, or the price activated it, and any new one must take that over.
  const older = [...replaced, ...kept.filter(({ createdAt }) => now - createdAt > JUST_PLACED_MS)];
  const mayHaveChanged = missing.length > 0 && older.some((stop) => !stop.cancellation);
  const reading = mayHaveChanged || active.some(isUnconfirmed) ? tryReading(attempts, 'stops') : null;
  if (reading) return reading;

  const cancel = (stops: readonly Order[], reason: typeof REPLACED): Action | null =>
    tryCanceling(
      attempts,
      stops.filter(({ exchangeOrderId }) => exchangeOrderId !== null),
      reason,
    );
  if (name.kind === 'spot') {
    const amendment = nextAmendment(missing, replaced, sum(wanted.map(({ size }) => size)).minus(unfilledSize(active)));
    if (amendment) {
      const { stop, to } = amendment;
      const failure = attempts.tried.get(`amend ${stop.clientOrderId}`);
      if (!failure) return { kind: 'amend_stop', stop, to };
      // A new stop would be refused for now as well, and the old one covers a part at least.
      if (failure.remedy === 'retry' && to.size.gte(stop.size) && dead.length === 0)
        return { kind: 'stops', failure, isExposed: to.size.gt(stop.size), passed: null };
    }
    const canceling = cancel(dead, POSITION_CLOSED) ?? cancel(replaced, REPLACED);
    if (canceling) return canceling;
    if (surplus.length > 0 || openStops(orders).some((each) => each.state === 'triggered')) {
      const failure = cancelFailureOf(attempts, surplus) ?? failureOf(attempts, ['stops']) ?? STOP_UNKNOWN;
      // A stop that the bridge has canceled may well be gone, although that is not confirmed.
      const isExposed = missing.length > 0 && surplus.length > 0 && surplus.every(({ cancellation }) => cancellation);
      return { kind: 'stops', failure, isExposed, passed: null };
    }
  }

  const next = missing.find((intent) => !attempts.tried.get(placementOf(intent)));
  if (next) return { kind: 'place_stop', stop: next, trial: placementOf(next) };
  const isExposed = missing.length > 0 || kept.some(isUnconfirmed);
  const canceling = cancel(dead, POSITION_CLOSED) ?? (isExposed ? null : cancel(replaced, REPLACED));
  if (canceling) return canceling;

  const unconfirmed = active.some(isUnconfirmed) ? (failureOf(attempts, ['stops']) ?? STOP_UNKNOWN) : null;
  return {
    kind: 'stops',
    failure: failureOf(attempts, missing.map(placementOf)) ?? cancelFailureOf(attempts, surplus) ?? unconfirmed,
    isExposed,
    passed: missing.find((intent) => attempts.tried.get(placementOf(intent))?.remedy === 'reread_price') ?? null,
  };
}

/** Whether a stop still waits for its activation price although the position trails, as an add can leave one. */
export function isLeftDormant({ trigger }: Order, report: StopReport, { position }: PositionState): boolean {
  const hasActivation = trigger?.kind === 'trailing' && trigger.activationPrice !== null;
  return hasActivation && report.state === 'live' && !report.isActive && position?.isTrailingActive === true;
}

function placementOf({ size, trigger }: StopIntent): `place ${string}` {
  return `place ${size} ${Object.values(trigger).join(' ')}`;
}

function isUnconfirmed({ state }: Order): boolean {
  return state === 'sending' || state === 'unknown' || state === 'attached';
}

/** An attached stop never serves: nothing ties it to the position, and its size is its own entry's. */
function serves(stop: Order, intent: StopIntent, state: PositionState): boolean {
  if (!stop.trigger || stop.cancellation || stop.parentOrderId || hasOutlived(stop, state)) return false;
  if (stop.side !== intent.side || !intent.size.eq(stop.size)) return false;
  return isSameTrigger(stop.trigger, intent.trigger, state.position?.isTrailingActive ?? false);
}

function isSameTrigger(rests: Trigger, wanted: Trigger, isTrailingActive: boolean): boolean {
  switch (rests.kind) {
    case 'bracket':
      return (
        wanted.kind === 'bracket' &&
        isSame(rests.stopLossPrice, wanted.stopLossPrice) &&
        isSame(rests.takeProfitPrice, wanted.takeProfitPrice)
      );
    case 'trailing':
      return (
        wanted.kind === 'trailing' &&
        isSame(rests.percent, wanted.percent) &&
        (isTrailingActive || isSame(rests.activationPrice, wanted.activationPrice))
      );
  }
}

function isSame(first: DecimalText | null, second: DecimalText | null): boolean {
  return first === null || second === null ? first === second : decimal(first).eq(second);
}

/** A stop that can be made into a missing one. Together the stops may grow by no more than `room`. */
function nextAmendment(
  missing: readonly StopIntent[],
  replaced: readonly Order[],
  room: Decimal,
): { stop: Order; to: StopIntent } | undefined {
  return missing
    .flatMap((to) => replaced.map((stop) => ({ stop, to })))
    .find(({ stop, to }) => canAmend(stop, to) && to.size.minus(stop.size).lte(Decimal.max(0, room)));
}

function canAmend({ trigger: from, state, cancellation }: Order, { trigger: to }: StopIntent): boolean {
  if (state !== 'live' || cancellation || from?.kind !== 'bracket' || to.kind !== 'bracket') return false;
  return !from.stopLossPrice === !to.stopLossPrice && !from.takeProfitPrice === !to.takeProfitPrice;
}
