import type { JsonObject } from '../../domain/json.js';
import type { Failure } from '../../domain/market.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { openOrders } from '../../domain/order-lists.js';
import type { Lane } from '../lane/lane.js';
import { backoffMs } from '../wakeup.js';
import { orderText } from '../wording.js';
import { applyReport, type ReportParts } from './reports.js';

/** "Not found" is believed only this long after an order's deadline. */
export const ABSENCE_MARGIN_MS = 3000;
/** How long a working stream gets to bring a report before the order is looked up. */
export const PUSH_WAIT_MS = 400;
/** OKX forgets a canceled order that never filled after two hours. */
const FORGOTTEN_AFTER_MS = 2 * 60 * 60 * 1000;
/** An order that is still not known this long after its deadline needs the user. */
const TELL_USER_AFTER_MS = 5000;

export type LookUpParts = ReportParts & Pick<Lane, 'exchange'>;
export type SettleParts = LookUpParts & Pick<Lane, 'link' | 'problems'>;

export function lookUpDelayMs(looks: number): number {
  return backoffMs(looks, 50, 2000);
}

/** A market order is unsettled until it is over, and a limit order until it is known to rest. */
export function isUnsettled(order: Order): boolean {
  if (order.trigger || !isOrderOpen(order)) return false;
  return order.type === 'market' || order.state === 'sending' || order.state === 'unknown';
}

/** Holds the lane until the order's fate is known, however long that takes. */
export async function settle(parts: SettleParts, order: Order): Promise<void> {
  const { executions, link, wakeup, exchange, problems } = parts;
  const execution = executions.of(order);
  const subject = { topic: 'unknown_order', bot: order.bot, instrument: order.instrument } as const;
  const isKnown = (): boolean => !isUnsettled(order) || link.phase === 'closed';
  if (order.state === 'sending') markUnknown(parts, order, 'the bridge stopped before OKX had answered', {});
  if (order.state !== 'unknown' && link.isStreaming) await wakeup.until(isKnown, PUSH_WAIT_MS);

  for (let looks = 1; !isKnown(); looks++) {
    const failure = link.outage ?? (await lookUp(parts, order));
    if (isKnown()) break;
    const overdueMs = exchange.market.now() - order.deadline;
    if (overdueMs > TELL_USER_AFTER_MS) {
      if (execution) executions.setStatus(execution, 'unknown');
      const message = `OKX has not said what became of order ${order.clientOrderId} (${orderText(order, parts.keeper.record.contract)}), so this instrument waits while the bridge keeps asking${failure ? `: ${failure.message}` : ''}`;
      problems.raise(subject, { code: 'order_unknown', message }, order.alertId);
    }
    const untilProofMs = ABSENCE_MARGIN_MS - overdueMs;
    const delayMs = lookUpDelayMs(looks);
    await wakeup.until(isKnown, untilProofMs > 0 ? Math.min(delayMs, untilProofMs + 1) : delayMs);
  }
  link.assertOpen();
  problems.clear(subject, `order ${order.clientOrderId} is now known to be ${order.state}.`);
  if (execution?.status === 'unknown') executions.setStatus(execution, 'running');
}

export function markUnknown(
  { orders, executions, note }: Pick<Lane, 'orders' | 'executions' | 'note'>,
  order: Order,
  why: string,
  data: JsonObject,
): void {
  orders.setState(order, 'unknown');
  const execution = executions.of(order);
  if (execution) executions.setStatus(execution, 'unknown');
  const message = `It is not known whether the order on ${order.instrument} was placed, so it is looked up before anything else is sent: ${why}.`;
  note('order_unknown', order.alertId, message, { clientOrderId: order.clientOrderId, ...data });
}

export async function lookUp(parts: LookUpParts, order: Order): Promise<Failure | null> {
  const { exchange, orders, note } = parts;
  const { clientOrderId, instrument, alertId } = order;
  const askedAt = exchange.market.now();
  const outcome = await exchange.findOrder(instrument, { clientOrderId });
  if (!outcome.ok) return outcome.failure;
  if (outcome.value) {
    applyReport(parts, order, outcome.value, 'look-up');
  } else if (order.state === 'unknown' && askedAt >= order.deadline + ABSENCE_MARGIN_MS) {
    const message = `OKX has no such order on ${instrument} and its deadline has passed, so it was never placed.`;
    note('order_absent', alertId, message, { clientOrderId });
    orders.setState(order, 'absent');
  } else if (isOrderOpen(order) && !isUnsettled(order) && exchange.market.knownInstrument(instrument) === null) {
    note('order_canceled', alertId, `OKX no longer lists ${instrument}, so the order is gone.`, { clientOrderId });
    orders.setState(order, 'canceled');
  } else if (isOrderOpen(order) && order.exchangeOrderId && askedAt > order.createdAt + FORGOTTEN_AFTER_MS) {
    note('order_canceled', alertId, 'OKX no longer has this order, as happens two hours after one is canceled.', {
      clientOrderId,
    });
    orders.setState(order, 'canceled');
  }
  return null;
}

/** Asks after every resting limit order. */
export async function refreshResting(parts: LookUpParts): Promise<Failure | null> {
  const resting = openOrders(parts.orders.all).filter((order) => !isUnsettled(order));
  return (await Promise.all(resting.map((order) => lookUp(parts, order)))).find(Boolean) ?? null;
}
