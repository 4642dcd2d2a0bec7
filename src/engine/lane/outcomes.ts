import type { Execution } from '../../domain/execution.js';
import type { JsonObject } from '../../domain/json.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { openStops, ordersOfExecution } from '../../domain/order-lists.js';
import type { Warning } from '../../domain/reason.js';
import { finishOf, isRejectedClose, memoryAfter } from '../../planning/signals/finish.js';
import type { Finish } from '../../planning/step.js';
import { fillText, orderText } from '../wording.js';
import type { Lane } from './lane.js';

type EndParts = Pick<Lane, 'executions' | 'orders' | 'keeper' | 'note' | 'clock'>;

/** Tells the user of the warnings that may cost money. */
export function announceWarnings(
  { note }: Pick<Lane, 'note'>,
  execution: Execution,
  warnings: readonly Warning[],
): void {
  for (const { code, message, isProblem } of warnings) {
    if (isProblem)
      note('problem', execution.alertId, `${execution.bot}, ${execution.instrument}: ${message}`, { code });
  }
}

export function endExecution(
  { executions, orders, keeper, note, clock }: EndParts,
  execution: Execution,
  finish: Finish,
): void {
  const { status, reason } = finish;
  const sent = ordersOfExecution(orders.all, execution.id);
  const memory = memoryAfter(keeper.record.memory, execution.signal, finish, sent);
  if (memory !== keeper.record.memory) keeper.update({ memory });
  const { position } = keeper.state;
  if (position && reason && isRejectedClose(execution.signal, finish, position))
    keeper.update({ rejectedExit: { positionId: position.id, reason } });
  executions.update(execution, { reason });
  executions.setStatus(execution, status);
  for (const order of sent) orders.forget(order);

  const fills = sent.filter((order) => order.averagePrice !== null).map(fillText);
  const story = [...fills, ...(reason ? [reason.message] : [])].join('; ');
  const data = {
    status,
    reason: reason && { ...reason },
    tookMs: clock.now() - execution.receivedAt,
    ...warningsOf(execution),
  };
  note('execution_ended', execution.alertId, `${execution.instrument} ${status}: ${story}.`, data);
}

export function restExecution(
  { executions, note }: Pick<Lane, 'executions' | 'note'>,
  execution: Execution,
  order: Order,
): void {
  executions.setStatus(execution, 'resting');
  note(
    'execution_resting',
    execution.alertId,
    `${execution.instrument} resting: ${orderText(order)}.`,
    warningsOf(execution),
  );
}

/** Lets go of all that waited for an order or a stop, now that it is over. */
export function afterOrderEnded(parts: EndParts & Pick<Lane, 'balance' | 'exchange'>, order: Order): void {
  const { executions, orders, balance, exchange } = parts;
  const placedNothing = order.state === 'rejected' || order.state === 'absent';
  if (placedNothing) balance.release(order.clientOrderId);
  const execution = executions.of(order);
  // An attempt that placed nothing tells a restart nothing either, and an exit may make thousands in an outage.
  if (!execution || placedNothing) orders.forget(order);
  if (execution?.status === 'resting') {
    const finish = finishOf(execution, ordersOfExecution(orders.all, execution.id));
    if (finish?.kind === 'finish') endExecution(parts, execution, finish);
    else executions.setStatus(execution, 'running');
  }
  for (const stop of openStops(orders.all)) {
    if (stop.parentOrderId !== order.clientOrderId || stop.state !== 'attached' || isOrderOpen(order)) continue;
    // It comes into being now, so only from now on does "not found" count.
    if (order.averagePrice !== null) orders.update(stop, { deadline: exchange.market.now() });
    else orders.setState(stop, 'absent');
  }
}

function warningsOf({ warnings }: Execution): JsonObject {
  return { warnings: warnings.map((warning) => ({ ...warning })) };
}
