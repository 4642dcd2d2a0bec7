import type { Execution } from '../../domain/execution.js';
import type { Reason } from '../../domain/reason.js';
import { messageOf } from '../../domain/user-error.js';
import { positionFor } from '../../planning/signals/table.js';
import { expectedPosition, nextTurn } from '../../planning/signals/turn.js';
import { CONNECTION } from '../account/problems.js';
import { SessionClosed } from '../account/recorder.js';
import { isUnsettled, settle } from '../orders/settling.js';
import { backoffMs } from '../wakeup.js';
import { TaskAttempts } from './attempts.js';
import { flattenLane } from './flattening.js';
import { unlessGivingWay, waitingClose, whenCloseWaits } from './giving-way.js';
import type { Lane } from './lane.js';
import { endExecution, restExecution } from './outcomes.js';
import { runTask } from './perform.js';
import { reconcileLane } from './reconciling.js';
import { afterExecution, listStoredProblems } from './stored-problems.js';

const RETRY_FIRST_MS = 100;
const RETRY_MOST_MS = 4000;
/** Failures in a row, about three seconds' worth, before the user is told that an instrument is held up. */
const TELL_USER_AFTER_FAILURES = 6;

/** What the lane remembers of the execution or flatten at its head. */
interface Head {
  of: object | null;
  attempts: TaskAttempts;
  failures: number;
  hasWaitedForTurn: boolean;
}

export function hasWork({
  link,
  schedule,
  executions,
  flattens,
  orders,
}: Pick<Lane, 'link' | 'schedule' | 'executions' | 'flattens' | 'orders'>): boolean {
  if (link.phase === 'draining') return schedule.due?.isUrgent === true;
  return executions.queue.length > 0 || flattens.length > 0 || schedule.due !== null || orders.all.some(isUnsettled);
}

/** Works until nothing is due: unsettled orders first, then flattens, urgent reconciling, and the queue. */
export async function work(lane: Lane): Promise<void> {
  const { link, log, problems, bot, name } = lane;
  const head: Head = { of: null, attempts: new TaskAttempts(), failures: 0, hasWaitedForTurn: false };
  do {
    try {
      const blocker = await takeGuardedTurn(lane, head).catch((error: unknown): Reason => {
        if (error instanceof SessionClosed) throw error;
        log.error(`${bot.name}, ${name.id}: ${error instanceof Error ? error.stack : error}`);
        return {
          code: 'internal_error',
          message: `a fault in the bridge, which should be reported: ${messageOf(error)}`,
        };
      });
      link.assertOpen();
      if (!blocker)
        problems.clear({ topic: 'blocked', bot: bot.name, instrument: name.id }, 'alerts are moving again.');
      else if (link.phase === 'draining') return;
      else await backOff(lane, head, blocker);
    } catch (error) {
      if (error instanceof SessionClosed) return;
      throw error;
    }
    // While draining, an execution that has begun is seen through, so that a reversal gets its second half.
  } while (link.phase !== 'closed' && (hasWork(lane) || lane.executions.queue[0]?.progress));
}

/** Work that is blocked may stay so for long, and the position must not wait without its stops. */
async function takeGuardedTurn(lane: Lane, head: Head): Promise<Reason | null> {
  const { totals } = lane.keeper.state;
  const blocker = await takeTurn(lane, head);
  // A large order that fills between its waits is not held up.
  if (blocker && lane.keeper.state.totals.profit !== totals.profit) head.failures = 0;
  if (blocker && lane.schedule.due?.isUrgent) await reconcileLane(lane);
  return blocker;
}

async function takeTurn(lane: Lane, head: Head): Promise<Reason | null> {
  const { link, orders, executions, schedule, flattens } = lane;
  for (const order of orders.all) if (isUnsettled(order)) await settle(lane, order);
  head.attempts.startAfresh();
  // A flatten waits for the next start while draining, so it must not hold anything up then.
  const nextFlatten = (): Lane['flattens'][number] | undefined => (link.phase === 'draining' ? undefined : flattens[0]);
  const flatten = nextFlatten();
  if (flatten) return flattenLane(lane, flatten, focus(head, flatten));

  const [first] = executions.queue;
  if (schedule.due && (schedule.due.isUrgent || !first)) await reconcileLane(lane);
  if (!first || nextFlatten() || (link.phase === 'draining' && !executions.queue[0]?.progress)) return null;

  const execution = await awaitTurn(lane, head);
  if (!execution) return null;
  // A crash can leave it marked unknown after its order has become known.
  if (execution.status === 'unknown') executions.setStatus(execution, 'running');
  const shouldYield = (): boolean => nextFlatten() !== undefined || executions.queue[0] !== execution;
  const attempts = focus(head, execution);
  const forClose = whenCloseWaits(lane);
  const giveWayAt = (): number => (nextFlatten() ? 0 : forClose());
  const step = await runTask(lane, { cause: execution, attempts, shouldYield, giveWayAt });
  lane.watchMarket();
  if (step?.kind === 'wait') return step.reason;
  if (step?.kind === 'finish') endExecution(lane, execution, step);
  if (step?.kind === 'rest') restExecution(lane, execution, step.order);
  if (step?.kind === 'finish' || step?.kind === 'rest') afterExecution(lane, execution, step, attempts);
  if (step?.kind === 'finish' && step.reason) listStoredProblems(lane);
  return null;
}

function focus(head: Head, task: object): TaskAttempts {
  if (head.of !== task)
    Object.assign(head, { of: task, attempts: new TaskAttempts(), failures: 0, hasWaitedForTurn: false });
  return head.attempts;
}

/** The execution to run, or null after a spell of waiting for an alert that should have come before it. */
async function awaitTurn(
  parts: Pick<Lane, 'executions' | 'keeper' | 'holdings' | 'bot' | 'clock' | 'note' | 'wakeup'>,
  head: Head,
): Promise<Execution | null> {
  const { executions, keeper, holdings, bot, clock, note, wakeup } = parts;
  const [first] = executions.queue;
  if (!first || first.progress) return first ?? null;
  const expected = expectedPosition(
    keeper.record.memory,
    keeper.state.position ?? positionFor(first.signal, holdings.view().holdings),
  );
  const turn = nextTurn(executions.queue, expected, bot, clock.elapsedMs() - executions.arrivalMs(first));
  if (turn.kind === 'now') {
    executions.moveToFront(turn.index);
    return executions.queue[0] ?? null;
  }
  focus(head, first);
  if (!head.hasWaitedForTurn) note('execution_waiting', first.alertId, turn.why);
  head.hasWaitedForTurn = true;
  await wakeup.wait(Math.ceil(turn.forMs));
  return null;
}

async function backOff(
  parts: Pick<Lane, 'flattens' | 'executions' | 'note' | 'problems' | 'link' | 'bot' | 'name' | 'wakeup' | 'clock'>,
  head: Head,
  { code, message }: Reason,
): Promise<void> {
  const { flattens, executions, note, problems, link, bot, name } = parts;
  const alertId = flattens.length > 0 ? null : (executions.queue[0]?.alertId ?? null);
  head.failures += 1;
  if (head.failures === 1)
    note('execution_waiting', alertId, `${name.id} waits and will try again: ${message}.`, { code });
  // While the whole account is cut off, that is the one problem to tell.
  if (!problems.has(CONNECTION)) {
    if (head.failures === 2) link.healthWakeup.fire();
    const reason = { code, message: `alerts are held up, and the bridge keeps trying: ${message}` };
    const subject = { topic: 'blocked', bot: bot.name, instrument: name.id } as const;
    if (head.failures >= TELL_USER_AFTER_FAILURES) problems.raise(subject, reason, alertId);
  }
  const giveWayAt = whenCloseWaits(parts);
  const delay = link.wakeup.wait(backoffMs(head.failures, RETRY_FIRST_MS, RETRY_MOST_MS));
  await unlessGivingWay(parts, giveWayAt, delay);
  const close = parts.clock.elapsedMs() >= giveWayAt() ? waitingClose(parts) : null;
  if (close) executions.letThrough(close);
}
