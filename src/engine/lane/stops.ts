import { isDeepStrictEqual } from 'node:util';
import { type Decimal, sum } from '../../domain/decimal.js';
import type { Instrument } from '../../domain/instrument.js';
import type { Failure } from '../../domain/market.js';
import type { Order, Purpose } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import type { Position } from '../../planning/plan.js';
import { reachedLeg, type StopIntent, wantedStops } from '../../planning/protection.js';
import { POSITION_CLOSED } from './bookkeeping.js';
import { type Lane, openOrders, openStops } from './lane.js';
import { amendStop, applyStopReport, cancelStop, lookUpStop, placeStop } from './stop-orders.js';

export interface Mending {
  /** Why the stops are not as they should be yet. */
  failure: Failure | null;
  /** Some of the position has no stop. */
  isExposed: boolean;
  /** The price is already past this leg, so the position must be closed instead. */
  reached: Purpose | null;
}

const UNSETTLED: Failure = {
  kind: 'unavailable',
  code: 'stop_unknown',
  message: 'OKX has not said yet whether a stop rests',
};

/**
 * Works out which stops should rest for `position`, and changes those that do. New stops go in before old ones come
 * out, except on spot, where two at once could sell the user's own coins: there a stop is moved in place.
 */
export async function repairStops(
  lane: Lane,
  instrument: Instrument | null,
  position: Position | null,
): Promise<Mending> {
  const wanted = instrument && position ? wantedStops(lane.bot, instrument, position) : [];
  const mending: Mending = { failure: null, isExposed: false, reached: null };
  if (wanted.length === 0 && lane.orders.size === 0) return mending;
  const reason = position ? { code: 'replaced', message: 'the position changed' } : POSITION_CLOSED;
  for (const stop of activeStops(lane)) if (isUnconfirmed(stop)) mending.failure ??= await lookUpStop(lane, stop);

  if (lane.instrument.kind === 'spot') {
    const { missing, surplus } = compare(lane, wanted);
    const [intent, stop] = [missing[0], surplus[0]];
    if (intent && stop?.state === 'live' && !stop.reason && hasSameLegs(stop, intent))
      await amendStop(lane, stop, intent);
    mending.failure ??= await cancelAll(lane, compare(lane, wanted).surplus, reason);
    const hasFired = openStops(lane).some(({ state }) => state === 'triggered');
    if (hasFired || compare(lane, wanted).surplus.length > 0)
      return { ...mending, failure: mending.failure ?? UNSETTLED };
  }

  for (const intent of compare(lane, wanted).missing) {
    const placement = await placeStop(lane, intent);
    if (placement.kind === 'accepted') continue;
    mending.isExposed = true;
    if (!('reason' in placement)) mending.failure ??= placement;
    else if (placement.kind === 'unknown') mending.failure ??= UNSETTLED;
    else {
      const isPassing = ['retry', 'reread_position', 'reread_price'].includes(placement.remedy);
      mending.failure ??= { kind: isPassing ? 'unavailable' : 'refused', ...placement.reason };
      if (placement.remedy === 'reread_price') mending.reached ??= await reachedNow(lane, intent);
      if (placement.remedy === 'reread_instrument')
        await lane.session.exchange.market.instrument(lane.instrument.id, true);
    }
  }

  const { kept, surplus } = compare(lane, wanted);
  if (kept.some(isUnconfirmed)) mending.isExposed = true;
  const going = mending.isExposed ? surplus.filter((stop) => stop.reason?.code === POSITION_CLOSED.code) : surplus;
  const failure = await cancelAll(lane, going, reason);
  mending.failure ??= failure ?? (activeStops(lane).some(isUnconfirmed) ? UNSETTLED : null);
  return mending;
}

/** Checks the records against the exchange's own list, which shows a stop that fired or was canceled by hand. */
export async function auditStops(lane: Lane, notBeforeMs: number): Promise<Failure | null> {
  const stops = activeStops(lane);
  if (stops.length === 0) return null;
  const listed = await lane.session.openStops(notBeforeMs);
  if (!listed.ok) return listed.failure;
  for (const stop of stops) {
    const report = listed.value.find(({ clientOrderId }) => clientOrderId === stop.clientOrderId);
    if (report) applyStopReport(lane, stop, report);
    const failure = report ? null : await lookUpStop(lane, stop);
    if (failure) return failure;
  }
  return null;
}

/** Whether the stops could sell more than `size`. One that has fired counts until its fill is booked. */
export function isOvercovered(lane: Lane, size: Decimal): boolean {
  const stops = openStops(lane);
  return (
    stops.length > 0 &&
    sum(stops.map((stop) => stop.size))
      .minus(sum(stops.map((stop) => stop.filledSize)))
      .gt(size)
  );
}

/** Stops that rest or may rest: not those that have fired, nor those still waiting for their entry to fill. */
function activeStops(lane: Lane): Order[] {
  const waiting = new Set(openOrders(lane).map((order) => order.clientOrderId));
  return openStops(lane).filter(
    (stop) => stop.state !== 'triggered' && !(stop.state === 'attached' && waiting.has(stop.parentOrderId ?? '')),
  );
}

function isUnconfirmed(stop: Order): boolean {
  return stop.state === 'sending' || stop.state === 'unknown' || stop.state === 'attached';
}

function compare(
  lane: Lane,
  wanted: readonly StopIntent[],
): { kept: Order[]; missing: StopIntent[]; surplus: Order[] } {
  const surplus = activeStops(lane);
  const kept: Order[] = [];
  const missing = wanted.filter((intent) => {
    const index = surplus.findIndex((stop) => serves(stop, intent));
    if (index >= 0) kept.push(...surplus.splice(index, 1));
    return index < 0;
  });
  return { kept, missing, surplus };
}

/** An attached stop never serves: nothing ties it to the position, and its size is its own entry's. */
function serves(stop: Order, intent: StopIntent): boolean {
  if (stop.reason || stop.parentOrderId || stop.side !== intent.side) return false;
  return intent.size.eq(stop.size) && isDeepStrictEqual(stop.trigger, intent.trigger);
}

function hasSameLegs({ trigger: from }: Order, { trigger: to }: StopIntent): boolean {
  if (from?.kind !== 'bracket' || to.kind !== 'bracket') return false;
  return !from.stopLossPrice === !to.stopLossPrice && !from.takeProfitPrice === !to.takeProfitPrice;
}

async function cancelAll(lane: Lane, stops: readonly Order[], reason: Reason): Promise<Failure | null> {
  return (await Promise.all(stops.map((stop) => cancelStop(lane, stop, reason)))).find(Boolean) ?? null;
}

async function reachedNow(lane: Lane, intent: StopIntent): Promise<Purpose | null> {
  const quote = await lane.session.exchange.market.quote(lane.instrument.id);
  return quote.ok ? reachedLeg(intent, quote.value.last) : null;
}
