import type { Execution } from '../../domain/execution.js';
import type { JsonObject } from '../../domain/json.js';
import { isOrderOpen, type Order } from '../../domain/order.js';
import { openStops, ordersOfExecution } from '../../domain/order-lists.js';
import type { Warning } from '../../domain/reason.js';
import { moveOf } from '../../domain/signal.js';
import { type Outcome, outcomeText } from '../../domain/trade-words.js';
import { finishOf, isRejectedClose, memoryAfter } from '../../planning/signals/finish.js';
import type { Finish } from '../../planning/step.js';
import { effectsOf } from '../fills/effects.js';
import { orderText } from '../wording.js';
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
    keeper.update({ rejectedExit: { positionId: position.id, reason, at: clock.now() } });
  executions.update(execution, { reason });
  executions.setStatus(execution, status);
  for (const order of sent) orders.forget(order);

  const outcome = { status, reason: reason && { ...reason } };
  announceOutcome({ keeper, note }, execution, sent, outcome, { tookMs: clock.now() - execution.receivedAt });
}

export function restExecution(
  parts: Pick<Lane, 'executions' | 'orders' | 'keeper' | 'note'>,
  execution: Execution,
  order: Order,
): void {
  parts.executions.setStatus(execution, 'resting');
  // What has filled of the resting order is told as it fills, and in all when it ends.
  const done = ordersOfExecution(parts.orders.all, execution.id).filter((each) => each !== order);
  const resting = orderText(order, parts.keeper.record.contract);
  announceOutcome(parts, execution, done, { status: 'resting', reason: null, resting });
}

function announceOutcome(
  { keeper, note }: Pick<Lane, 'keeper' | 'note'>,
  execution: Execution,
  sent: readonly Order[],
  ending: Omit<Outcome, 'asked' | 'effects'>,
  extra: JsonObject = {},
): void {
  const { instrument, alertId, signal } = execution;
  const { effects, filledAt } = effectsOf(keeper, sent);
  const outcome: Outcome = { ...ending, asked: moveOf(signal).kind === 'enter' ? 'entry' : 'exit', effects };
  const type = ending.status === 'resting' ? 'execution_resting' : 'execution_ended';
  note(type, alertId, `${instrument}: ${outcomeText(instrument, outcome)}`, {
    ...outcome,
    ...extra,
    ...(filledAt !== null && { filledAt: new Date(filledAt).toISOString() }),
    ...warningsOf(execution),
  });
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
