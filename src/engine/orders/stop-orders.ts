import type { Decimal } from '../../domain/decimal.js';
import type { Placement, StopRequest } from '../../domain/exchange.js';
import type { Order, Trigger } from '../../domain/order.js';
import { STOP_UNKNOWN } from '../../planning/diff-stops.js';
import type { StopIntent } from '../../planning/plan.js';
import { canSplitStop } from '../../planning/resting.js';
import type { TrialFailure } from '../../planning/snapshot.js';
import { newStopId } from '../ids.js';
import type { Lane } from '../lane/lane.js';
import { stopText } from '../wording.js';
import { addOrder, type DraftParts } from './drafts.js';

type Parts = DraftParts & Pick<Lane, 'recorder' | 'note'>;

/** Stores a stop and sends it once. One whose fate is unclear is looked up at the next try. */
export async function placeStop(parts: Parts, intent: StopIntent): Promise<TrialFailure | null> {
  const { exchange, recorder, orders, note } = parts;
  const { trigger } = intent;
  const clientOrderId = newStopId(exchange.market.now());
  const stop = addOrder(parts, { ...intent, clientOrderId, size: intent.size.toFixed(), reduceOnly: true });
  const { alertId, instrument } = stop;
  const text = stopText(stop, trigger, parts.keeper.record.contract);
  note('stop_planned', alertId, `Placing ${text}.`, { clientOrderId });
  await recorder.durable();

  const placement = await exchange.placeStop(requestOf(stop, trigger));
  const data = { clientOrderId, request: placement.request, reply: placement.reply };
  switch (placement.kind) {
    case 'accepted':
      orders.update(stop, { exchangeOrderId: placement.exchangeOrderId });
      note('stop_placed', alertId, `${instrument} has ${text}.`, data);
      orders.setState(stop, 'live');
      return null;
    case 'refused':
      orders.update(stop, { reason: placement.reason });
      note('order_rejected', alertId, `The stop was not placed: ${placement.reason.message}.`, data);
      orders.setState(stop, 'rejected');
      if (placement.remedy === 'split') noteTooLarge(parts, intent.size);
      if (placement.remedy === 'reread_instrument') await exchange.market.instrument(instrument, true);
      return trialFailureOf(placement);
    case 'unknown':
      note('order_unknown', alertId, `It is not known whether the stop was placed: ${placement.reason.message}.`, data);
      orders.update(stop, { deadline: exchange.market.now() });
      orders.setState(stop, 'unknown');
      return STOP_UNKNOWN;
  }
}

/** Changes a bracket in one step. Unless that is seen to succeed, or is refused only for now, the stop stays marked for canceling. */
export async function amendStop(
  parts: Parts & Pick<Lane, 'amendedFrom'>,
  stop: Order,
  to: StopIntent,
): Promise<TrialFailure | null> {
  const { exchange, recorder, orders, note } = parts;
  const { clientOrderId, alertId, instrument } = stop;
  const size = to.size.toFixed();
  const cancellation = { code: 'replaced', message: 'it could not be moved' };
  const before = { cancellation: null, amendingTo: null, size: stop.size };
  // Until the answer comes, it may have either size and either prices.
  orders.update(stop, { cancellation, amendingTo: to.trigger, size: to.size.gt(stop.size) ? size : stop.size });
  const text = stopText({ ...stop, size }, to.trigger, parts.keeper.record.contract);
  note('stop_planned', alertId, `Moving the stop: ${text}.`, { clientOrderId });
  await recorder.durable();

  const placement = await exchange.amendStop({ ...requestOf(stop, to.trigger), size });
  const data = { clientOrderId, request: placement.request, reply: placement.reply };
  orders.noteCancel(exchange.market.now());
  if (placement.kind === 'refused' && placement.remedy === 'retry') {
    orders.update(stop, before);
    note('order_rejected', alertId, `The stop was not moved: ${placement.reason.message}.`, data);
    return trialFailureOf(placement);
  }
  if (placement.kind !== 'accepted') {
    note('order_rejected', alertId, `The stop was not moved, so it is replaced: ${placement.reason.message}.`, data);
    return { kind: 'unavailable', ...placement.reason };
  }
  if (stop.state === 'live' && stop.trigger) {
    parts.amendedFrom.set(stop, stop.trigger);
    orders.update(stop, { size, trigger: to.trigger, cancellation: null, amendingTo: null });
    note('stop_placed', alertId, `${instrument} has ${text}.`, data);
  }
  return null;
}

export function noteTooLarge({ keeper }: Pick<Lane, 'keeper'>, size: Decimal): void {
  const { position } = keeper.state;
  if (position && canSplitStop(size, position))
    keeper.update({ refusedStop: { positionId: position.id, size: size.toFixed() } });
}

function trialFailureOf({ remedy, reason }: Placement & { kind: 'refused' }): TrialFailure {
  const isPassing = remedy === 'retry' || remedy === 'reread_position' || remedy === 'reread_price';
  return { kind: isPassing ? 'unavailable' : 'refused', ...reason, remedy };
}

function requestOf(stop: Order, trigger: Trigger): StopRequest {
  const { clientOrderId, instrument, marginMode, side, size, currency } = stop;
  return { clientOrderId, instrument, marginMode, side, size, currency, trigger };
}
