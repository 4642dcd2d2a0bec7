import { type Decimal, decimal } from '../../domain/decimal.js';
import type { Execution } from '../../domain/execution.js';
import type { Failure } from '../../domain/market.js';
import { decide } from '../../planning/decide.js';
import type { Task } from '../../planning/snapshot.js';
import { type Action, type Finish, type Idle, isAction, type Rest, type Wait } from '../../planning/step.js';
import { cancel, shrink } from '../orders/canceling.js';
import { type Cause, sendOrder } from '../orders/sending.js';
import { noteStopFact } from '../orders/stop-fills.js';
import { amendStop, noteTooLarge, placeStop } from '../orders/stop-orders.js';
import type { TaskAttempts } from './attempts.js';
import { type GiveWayAt, TOO_SLOW, unlessGivingWay } from './giving-way.js';
import type { Lane } from './lane.js';
import { announceWarnings } from './outcomes.js';
import { mayBeLeft, readNeeds } from './reads.js';
import { snapshotOf } from './snapshot.js';

/** Far more than any task takes between two fills. It only bounds a fault in the rules. */
const MAX_STEPS = 1000;

export interface Run {
  cause: Cause;
  attempts: TaskAttempts;
  /** Hears of each step before it is performed. */
  onAction?: (action: Action) => void;
  /** Asked before each step. */
  shouldYield?: () => boolean;
  /** When other work no longer waits for this task's reads. */
  giveWayAt?: GiveWayAt;
}

/** Decides and performs until the task is over or has to wait. Null where it yielded to other work. */
export async function runTask(lane: Lane, run: Run): Promise<Wait | Finish | Rest | Idle | null> {
  const { cause, attempts } = run;
  const task: Task =
    typeof cause !== 'string'
      ? { kind: 'signal', execution: cause, overtakenBy: lane.executions.overtakenBy(cause) }
      : { kind: cause === 'flatten' ? 'flatten' : 'reconcile' };
  lane.exchange.dropStaleStream();
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    lane.link.assertOpen();
    if (run.shouldYield?.()) return null;
    const step = decide(snapshotOf(lane, task, attempts));
    if (step.kind === 'wait') attempts.heldUpBy = step.reason;
    if (!isAction(step)) return step;
    run.onAction?.(step);
    // A stop that makes way for an order must be put back if that order does not go through.
    const takesStop =
      step.kind === 'amend_stop' || (step.kind === 'cancel' && step.orders.some(({ trigger }) => trigger));
    if (takesStop && cause !== 'protection') lane.schedule.request({ isUrgent: true });
    await perform(lane, step, run);
    if (step.kind === 'send' && !attempts.setback) steps = 0;
  }
  throw new Error(`no end was reached in ${MAX_STEPS} steps`);
}

async function perform(lane: Lane, action: Action, { cause, attempts, giveWayAt }: Run): Promise<void> {
  const { executions, exchange, clock, link } = lane;
  const execution = typeof cause === 'string' ? null : cause;
  switch (action.kind) {
    case 'read': {
      const { needs } = action;
      const reading = readNeeds(lane, needs, attempts, execution ? executions.arrivalMs(execution) : clock.elapsedMs());
      if (!giveWayAt || !needs.every(mayBeLeft)) return reading;
      if (await unlessGivingWay(lane, giveWayAt, reading)) return;
      for (const need of needs) attempts.noteRead(need, TOO_SLOW);
      return;
    }
    case 'sleep':
      await link.wakeup.wait(Math.max(0, action.until - exchange.market.now()));
      attempts.startAfresh();
      return;
    case 'begin':
      if (execution) begin(lane, execution, action);
      return;
    case 'warn':
      if (!execution) return;
      executions.update(execution, { warnings: [...execution.warnings, ...action.warnings] });
      announceWarnings(lane, execution, action.warnings);
      return;
    case 'note':
      noteStopFact(lane, action.fact);
      return;
    case 'set_leverage':
      attempts.noteChange('set_leverage', await setLeverage(lane, action.leverage, execution?.alertId ?? null));
      attempts.forgetReads();
      return;
    case 'send': {
      lane.watchMarket();
      if (execution && action.progress) executions.update(execution, { progress: action.progress });
      const setback = await sendOrder(lane, action, cause);
      if (setback?.kind === 'refused' && setback.remedy === 'fix_key') link.healthWakeup.fire();
      // OKX changes a contract's terms while it is suspended.
      if (setback?.reason.code === 'instrument_not_trading') lane.listing.doubt();
      attempts.noteSent(setback, exchange.market.now());
      // OKX may take a stop of that size, and refuse its order only when it fires.
      if (!setback && attempts.tooLargeSize) noteTooLarge(lane, decimal(attempts.tooLargeSize));
      return;
    }
    case 'cancel': {
      const failures = await cancel(lane, action.orders, action.reason);
      for (const [index, { clientOrderId }] of action.orders.entries())
        attempts.noteChange(`cancel ${clientOrderId}`, failures[index] ?? null);
      if (action.orders.some(({ trigger }) => !trigger)) attempts.forgetReads();
      return;
    }
    case 'shrink':
      attempts.noteChange(`shrink ${action.order.clientOrderId}`, await shrink(lane, action.order, action.size));
      attempts.forgetReads();
      return;
    case 'place_stop':
      attempts.noteChange(action.trial, await placeStop(lane, action.stop));
      if (attempts.tried.get(action.trial)) attempts.forgetQuote();
      return;
    case 'amend_stop':
      attempts.noteChange(`amend ${action.stop.clientOrderId}`, await amendStop(lane, action.stop, action.to));
      return;
    default:
      action satisfies never;
  }
}

function begin(
  parts: Pick<Lane, 'keeper' | 'executions' | 'note' | 'exchange' | 'holdings' | 'balance' | 'bot'>,
  execution: Execution,
  { progress, memory, warnings }: Action & { kind: 'begin' },
): void {
  const { keeper, executions, exchange, holdings, balance, bot } = parts;
  keeper.update({ memory, marginMode: bot.marginMode });
  executions.update(execution, { progress, warnings: [...execution.warnings, ...warnings] });
  executions.setStatus(execution, 'running');
  announceWarnings(parts, execution, execution.warnings);

  const { price } = execution.signal;
  if (!exchange.market.setPrice || !price) return;
  // The new price may fill a resting order or fire a stop, and the pushes for that are still to come.
  exchange.market.setPrice(execution.instrument, price);
  holdings.invalidate();
  balance.invalidate();
}

async function setLeverage(
  parts: Pick<Lane, 'recorder' | 'leverages' | 'note' | 'keeper' | 'balance' | 'holdings' | 'bot' | 'name'>,
  leverage: Decimal,
  alertId: string | null,
): Promise<Failure | null> {
  const { recorder, leverages, note, keeper, balance, holdings, name } = parts;
  const { marginMode } = parts.bot;
  const outcome = await leverages.set(name.id, marginMode, leverage, { alertId, after: recorder.durable() });
  if (!outcome.ok) return outcome.failure;
  note('leverage_set', alertId, `Set the leverage of ${name.id} to ${leverage}x (${marginMode}).`, {
    leverage: leverage.toFixed(),
    marginMode,
  });
  if (keeper.state.position) {
    // An open position's margin changes with its leverage.
    balance.invalidate();
    holdings.invalidate();
  }
  return null;
}
