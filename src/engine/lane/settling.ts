import type { Failure } from '../../domain/market.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import { assertOpen } from '../account/session.js';
import { backoffMs } from '../wakeup.js';
import { executionOf, type Lane, note, openOrders, subjectOf } from './lane.js';
import { orderText, setStatus } from './outcome.js';
import { applyReport, setOrderState } from './reports.js';

/** "Not found" is believed only this long after an order's deadline. */
export const ABSENCE_MARGIN_MS = 3000;
/** OKX forgets a canceled order that never filled after two hours. */
const FORGOTTEN_AFTER_MS = 2 * 60 * 60 * 1000;
/** How long a working stream gets to bring a report before the order is looked up. */
const PUSH_WAIT_MS = 400;
const LOOK_UP_FIRST_MS = 50;
const LOOK_UP_MOST_MS = 2000;
/** An order that is still not known this long after its deadline needs the user. */
const TELL_USER_AFTER_MS = 5000;
const CANCEL_CHECKS = 6;

/** A market order is unsettled until it is over, and a limit order until it is known to rest. */
export function isUnsettled(order: Order): boolean {
  if (order.trigger || !isOrderOpen(order)) return false;
  return order.type === 'market' || order.state === 'sending' || order.state === 'unknown';
}

/** Holds the lane until the order's fate is known, however long that takes. */
export async function settle(lane: Lane, order: Order): Promise<void> {
  const { session } = lane;
  const execution = executionOf(lane, order);
  const isKnown = (): boolean => !isUnsettled(order) || session.phase === 'closed';
  if (order.state === 'sending') markUnknown(lane, order, 'the bridge stopped before OKX had answered', {});
  if (order.state !== 'unknown' && session.isStreaming) await lane.wakeup.until(isKnown, PUSH_WAIT_MS);

  for (let looks = 1; !isKnown(); looks++) {
    const failure = session.connectFailure ?? (await lookUp(lane, order));
    if (isKnown()) break;
    const overdueMs = session.exchange.market.now() - order.deadline;
    if (overdueMs > TELL_USER_AFTER_MS) {
      if (execution) setStatus(lane, execution, 'unknown');
      const message = `OKX has not said what became of order ${order.clientOrderId} (${orderText(lane, order)}), so this instrument waits while the bridge keeps asking${failure ? `: ${failure.message}` : ''}`;
      session.problems.raise(subjectOf(lane, 'unknown_order'), { code: 'order_unknown', message }, order.alertId);
    }
    const untilProofMs = ABSENCE_MARGIN_MS - overdueMs;
    const delayMs = backoffMs(looks, LOOK_UP_FIRST_MS, LOOK_UP_MOST_MS);
    await lane.wakeup.until(isKnown, untilProofMs > 0 ? Math.min(delayMs, untilProofMs + 1) : delayMs);
  }
  assertOpen(session);
  session.problems.clear(
    subjectOf(lane, 'unknown_order'),
    `order ${order.clientOrderId} is now known to be ${order.state}.`,
  );
  if (execution?.status === 'unknown') setStatus(lane, execution, 'running');
}

export function markUnknown(lane: Lane, order: Order, why: string, data: Parameters<typeof note>[4]): void {
  if (order.state !== 'sending') return;
  setOrderState(lane, order, 'unknown');
  const execution = executionOf(lane, order);
  if (execution) setStatus(lane, execution, 'unknown');
  const message = `It is not known whether the order on ${order.instrument} was placed, so it is looked up before anything else is sent: ${why}.`;
  note(lane, 'order_unknown', order.alertId, message, { clientOrderId: order.clientOrderId, ...data });
}

export async function lookUp(lane: Lane, order: Order): Promise<Failure | null> {
  const { exchange } = lane.session;
  const askedAt = exchange.market.now();
  const outcome = await exchange.findOrder(order.instrument, { clientOrderId: order.clientOrderId });
  if (!outcome.ok) return outcome.failure;
  if (outcome.value) {
    applyReport(lane, order, outcome.value, 'look-up');
  } else if (order.state === 'unknown' && askedAt >= order.deadline + ABSENCE_MARGIN_MS) {
    const message = `OKX has no such order on ${order.instrument} and its deadline has passed, so it was never placed.`;
    note(lane, 'order_absent', order.alertId, message, { clientOrderId: order.clientOrderId });
    setOrderState(lane, order, 'absent');
  } else if (isOrderOpen(order) && order.exchangeOrderId && askedAt > order.createdAt + FORGOTTEN_AFTER_MS) {
    const message = 'OKX no longer has this order, as happens two hours after one is canceled.';
    note(lane, 'order_canceled', order.alertId, message, { clientOrderId: order.clientOrderId });
    setOrderState(lane, order, 'canceled');
  }
  return null;
}

/** Asks after every limit order on the book. */
export async function refreshResting(lane: Lane): Promise<Failure | null> {
  const resting = openOrders(lane).filter((order) => !isUnsettled(order));
  return (await Promise.all(resting.map((order) => lookUp(lane, order)))).find(Boolean) ?? null;
}

/** Cancels limit orders and learns how each ended, since a cancel can lose the race with a fill. */
export async function cancelOrders(lane: Lane, orders: readonly Order[], reason: Reason): Promise<Failure | null> {
  if (orders.length === 0) return null;
  for (const order of orders) {
    if (order.reason?.code === reason.code) continue;
    order.reason = reason;
    lane.session.recorder.save('orders', order);
    const message = `Canceling the order to ${orderText(lane, order)}: ${reason.message}.`;
    note(lane, 'order_withdrawing', order.alertId, message, { clientOrderId: order.clientOrderId });
  }
  await lane.session.recorder.durable();
  return (await Promise.all(orders.map((order) => cancel(lane, order)))).find(Boolean) ?? null;
}

async function cancel(lane: Lane, order: Order): Promise<Failure | null> {
  const { session } = lane;
  const isOver = (): boolean => !isOrderOpen(order) || session.phase === 'closed';
  const refusal = await session.exchange.cancelOrder(order.instrument, order.clientOrderId);
  if (session.isStreaming && !refusal) await lane.wakeup.until(isOver, PUSH_WAIT_MS);
  for (let looks = 1; !isOver(); looks++) {
    const failure = (await lookUp(lane, order)) ?? refusal;
    if (isOver()) break;
    if (failure) return failure;
    if (looks === CANCEL_CHECKS) {
      return {
        kind: 'unavailable',
        code: 'cancel_pending',
        message: `OKX has not canceled order ${order.clientOrderId} yet`,
      };
    }
    await lane.wakeup.until(isOver, backoffMs(looks, LOOK_UP_FIRST_MS, LOOK_UP_MOST_MS));
  }
  assertOpen(session);
  return null;
}
