import { type Decimal, decimal } from '../../domain/decimal.js';
import type { Placement, StopReport, StopRequest } from '../../domain/exchange.js';
import { sizeUnitOf } from '../../domain/instrument.js';
import type { Failure } from '../../domain/market.js';
import { isOrderOpen, type Order, type Trigger } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import type { StopIntent } from '../../planning/protection.js';
import { assertOpen } from '../account/session.js';
import { newStopId } from '../ids.js';
import { draftOrder } from './drafts.js';
import { type Lane, note } from './lane.js';
import { setOrderState } from './reports.js';
import { ABSENCE_MARGIN_MS } from './settling.js';

/** A stop that has fired stays open this long for its fill to be booked against it. */
const FILL_WAIT_MS = 10_000;

export function stopText(lane: Lane, stop: Pick<Order, 'side' | 'size'>, trigger: Trigger): string {
  const parts =
    trigger.kind === 'trailing'
      ? [`a trailing stop of ${trigger.percent}%${trigger.activationPrice ? ` from ${trigger.activationPrice}` : ''}`]
      : [
          trigger.stopLossPrice && `a stop-loss at ${trigger.stopLossPrice}`,
          trigger.takeProfitPrice && `a take-profit at ${trigger.takeProfitPrice}`,
        ];
  return `${parts.filter(Boolean).join(' and ')}, to ${stop.side} ${stop.size} ${sizeUnitOf(lane.instrument)}`;
}

/** Stores a stop and sends it once. */
export async function placeStop(lane: Lane, intent: StopIntent): Promise<Placement | Failure> {
  const { exchange, recorder } = lane.session;
  let { trigger } = intent;
  if (trigger.kind === 'trailing' && trigger.activationPrice !== null) {
    // OKX refuses an activation price that has been passed, so such a stop starts trailing at once.
    const quote = await exchange.market.quote(lane.instrument.id);
    if (!quote.ok) return quote.failure;
    const { activationPrice } = trigger;
    const isPast = (price: Decimal): boolean => price.cmp(activationPrice) * (intent.side === 'sell' ? 1 : -1) >= 0;
    const { last } = quote.value;
    if (isPast(last) || isPast(decimal(lane.book.holding?.bestPrice ?? last)))
      trigger = { ...trigger, activationPrice: null };
  }
  const stop = draftOrder(lane, {
    ...intent,
    clientOrderId: newStopId(exchange.market.now()),
    size: intent.size.toFixed(),
    reduceOnly: true,
  });
  const { clientOrderId, alertId } = stop;
  note(lane, 'stop_planned', alertId, `Placing ${stopText(lane, stop, trigger)}.`, { clientOrderId });
  await recorder.durable();

  const placement = await exchange.placeStop(requestOf(stop, trigger));
  const data = { clientOrderId, request: placement.request, reply: placement.reply };
  if (placement.kind === 'accepted') {
    stop.exchangeOrderId = placement.exchangeOrderId;
    note(lane, 'stop_placed', alertId, `${lane.instrument.id} has ${stopText(lane, stop, trigger)}.`, data);
    setOrderState(lane, stop, 'live');
  } else if (placement.kind === 'refused') {
    stop.reason = placement.reason;
    note(lane, 'order_rejected', alertId, `The stop was not placed: ${placement.reason.message}.`, data);
    setOrderState(lane, stop, 'rejected');
  } else {
    note(
      lane,
      'order_unknown',
      alertId,
      `It is not known whether the stop was placed: ${placement.reason.message}.`,
      data,
    );
    stop.deadline = exchange.market.now();
    setOrderState(lane, stop, 'unknown');
  }
  return placement;
}

/** Moves a bracket in one step. Unless that is seen to succeed, the record stays marked for replacement. */
export async function amendStop(lane: Lane, stop: Order, intent: StopIntent): Promise<void> {
  const { exchange, recorder } = lane.session;
  const { clientOrderId, alertId } = stop;
  const size = intent.size.toFixed();
  stop.reason = { code: 'replaced', message: 'it could not be moved' };
  if (intent.size.gt(stop.size)) stop.size = size;
  recorder.save('orders', stop);
  const text = stopText(lane, { side: stop.side, size }, intent.trigger);
  note(lane, 'stop_planned', alertId, `Moving the stop: ${text}.`, { clientOrderId });
  await recorder.durable();

  const placement = await exchange.amendStop({ ...requestOf(stop, intent.trigger), size });
  const data = { clientOrderId, request: placement.request, reply: placement.reply };
  if (placement.kind !== 'accepted') {
    note(
      lane,
      'order_rejected',
      alertId,
      `The stop was not moved, so it is replaced: ${placement.reason.message}.`,
      data,
    );
  } else if (stop.state === 'live') {
    recorder.save('orders', Object.assign(stop, { size, trigger: intent.trigger, reason: null }));
    note(lane, 'stop_placed', alertId, `${lane.instrument.id} has ${text}.`, data);
  }
}

/** Cancels a stop and learns how it ended, since it may have fired first. */
export async function cancelStop(lane: Lane, stop: Order, reason: Reason): Promise<Failure | null> {
  const { session } = lane;
  if (stop.exchangeOrderId === null) return null;
  stop.reason ??= reason;
  session.recorder.save('orders', stop);
  await session.recorder.durable();
  const refusal = await session.exchange.cancelStop(stop.instrument, { exchangeOrderId: stop.exchangeOrderId });
  const failure = await lookUpStop(lane, stop);
  if (stop.state !== 'live') return null;
  return (
    failure ??
    refusal ?? { kind: 'unavailable', code: 'cancel_pending', message: 'OKX has not canceled an old stop yet' }
  );
}

export async function lookUpStop(lane: Lane, stop: Order): Promise<Failure | null> {
  const { exchange } = lane.session;
  const askedAt = exchange.market.now();
  const outcome = await exchange.findStop(stop.instrument, stop.clientOrderId);
  assertOpen(lane.session);
  if (!outcome.ok) return outcome.failure;
  if (outcome.value) applyStopReport(lane, stop, outcome.value);
  else if (askedAt >= stop.deadline + ABSENCE_MARGIN_MS) {
    endStop(lane, stop, stop.exchangeOrderId ? 'canceled' : 'absent', 'OKX does not have it');
  }
  return null;
}

export function applyStopReport(lane: Lane, stop: Order, report: StopReport): void {
  stop.exchangeOrderId = report.exchangeOrderId;
  if (report.state === 'live') setOrderState(lane, stop, 'live');
  else if (report.state === 'failed') endStop(lane, stop, 'canceled', 'it fired, but OKX refused its order');
  else if (report.state === 'canceled')
    endStop(lane, stop, 'canceled', stop.reason?.message ?? 'it was canceled by hand or by OKX');
  else if (stop.state !== 'triggered') {
    stop.deadline = lane.session.exchange.market.now();
    lane.isBehind = true;
    setOrderState(lane, stop, 'triggered');
  }
}

/** Call after a catch-up: a fired stop whose fill has not shown by now had nothing left to close. */
export function endSpentStop(lane: Lane, stop: Order): void {
  if (stop.state !== 'triggered' || lane.session.exchange.market.now() < stop.deadline + FILL_WAIT_MS) return;
  endStop(lane, stop, decimal(stop.filledSize).gt(0) ? 'filled' : 'canceled', 'it fired');
}

function endStop(lane: Lane, stop: Order, state: 'filled' | 'canceled' | 'absent', why: string): void {
  if (!isOrderOpen(stop) || !stop.trigger) return;
  if (state === 'absent') lane.session.stopLostMs = lane.session.clock.elapsedMs();
  const message = `No longer resting: ${stopText(lane, stop, stop.trigger)} (${why}).`;
  note(lane, 'stop_ended', stop.alertId, message, { clientOrderId: stop.clientOrderId });
  setOrderState(lane, stop, state);
}

function requestOf({ clientOrderId, instrument, marginMode, side, size }: Order, trigger: Trigger): StopRequest {
  return { clientOrderId, instrument, marginMode, side, size, trigger };
}
