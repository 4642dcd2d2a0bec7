import { type Decimal, shown, sum } from '../../domain/decimal.js';
import { type Execution, type ExecutionStatus, executionMayBecome } from '../../domain/execution.js';
import { sizeUnitOf } from '../../domain/instrument.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import type { Ending } from '../../planning/plan.js';
import { type Lane, note, ordersOf } from './lane.js';

export const TIME_UP = 'time_up';

export function filledSize(orders: readonly Order[]): Decimal {
  return sum(orders.map((order) => order.filledSize));
}

export function setStatus(lane: Lane, execution: Execution, status: ExecutionStatus): void {
  if (execution.status === status) return;
  if (!executionMayBecome(execution.status, status))
    throw new Error(`an execution cannot go from ${execution.status} to ${status}`);
  execution.status = status;
  lane.session.recorder.save('executions', execution);
}

export function warn(lane: Lane, execution: Execution, warning: Reason | null): void {
  if (!warning || execution.warnings.some(({ code }) => code === warning.code)) return;
  execution.warnings.push(warning);
  lane.session.recorder.save('executions', execution);
}

/** Ends an execution. With no `ending` it did all that it set out to; with one, any fill makes it partial. */
export function conclude(lane: Lane, execution: Execution, ending: Ending | null): void {
  const orders = ordersOf(lane, execution);
  const fills = orders.filter((order) => order.averagePrice !== null);
  const status = ending ? (fills.length > 0 ? 'partial' : ending.status) : 'filled';
  execution.reason = ending?.reason ?? null;
  setStatus(lane, execution, status);
  if (!lane.resting.delete(execution.id)) lane.queue.splice(lane.queue.indexOf(execution), 1);
  for (const order of orders) if (!isOrderOpen(order)) lane.orders.delete(order.clientOrderId);

  const story = [...fills.map((order) => fillText(lane, order)), ...(ending ? [ending.reason.message] : [])].join('; ');
  const data = {
    status,
    reason: execution.reason && { ...execution.reason },
    tookMs: lane.session.clock.now() - execution.receivedAt,
  };
  note(lane, 'execution_ended', execution.alertId, `${lane.instrument.id} ${status}: ${story}.`, data);
}

/** Sets an execution aside while its limit order is on the book, so that the queue moves on. */
export function rest(lane: Lane, execution: Execution, order: Order): void {
  setStatus(lane, execution, 'resting');
  lane.queue.splice(lane.queue.indexOf(execution), 1);
  lane.resting.set(execution.id, execution);
  note(lane, 'execution_resting', execution.alertId, `${lane.instrument.id} resting: ${orderText(lane, order)}.`);
}

/** Moves a resting execution on, now that its limit order is over. */
export function wakeResting(lane: Lane, execution: Execution, order: Order): void {
  if (order.state === 'filled' || order.purpose !== 'exit' || order.reason?.code !== TIME_UP) {
    conclude(lane, execution, order.state === 'filled' ? null : cancellation(order));
    return;
  }
  setStatus(lane, execution, 'running');
  lane.resting.delete(execution.id);
  lane.queue.splice(lane.queue[0]?.progress ? 1 : 0, 0, execution);
}

export function cancellation(order: Order): Ending {
  const reason =
    order.type === 'limit'
      ? { code: 'canceled_outside', message: 'the limit order was canceled by hand or by OKX' }
      : { code: 'not_filled', message: 'OKX canceled what it could not fill inside its price band' };
  return { kind: 'end', status: 'canceled', reason: order.reason ?? reason };
}

export function orderText(lane: Lane, order: Order): string {
  const price = order.price === null ? 'at market' : `at a limit of ${order.price}`;
  return `${order.side} ${order.size} ${sizeUnitOf(lane.instrument)} ${price}`;
}

export function fillText(lane: Lane, order: Order): string {
  const verb = order.side === 'buy' ? 'bought' : 'sold';
  return `${verb} ${order.filledSize} ${sizeUnitOf(lane.instrument)} at ${shown(order.averagePrice ?? '0')}`;
}
