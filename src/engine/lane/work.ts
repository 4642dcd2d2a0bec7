import type { Execution } from '../../domain/execution.js';
import type { Reason } from '../../domain/reason.js';
import { moveOf } from '../../domain/signal.js';
import { messageOf } from '../../domain/user-error.js';
import { nextTurn } from '../../planning/arrival.js';
import { CONNECTION } from '../account/problems.js';
import { SessionClosed } from '../account/recorder.js';
import { assertOpen } from '../account/session.js';
import { backoffMs } from '../wakeup.js';
import { notePrice } from './bookkeeping.js';
import { advance } from './executing.js';
import { flattenLane } from './flattening.js';
import { arrivalMs, type Lane, note, openOrders, subjectOf } from './lane.js';
import { believedPosition } from './position.js';
import { isUnsettled, settle } from './settling.js';
import { type Attempts, newAttempts } from './step.js';
import { runUpkeep } from './upkeep.js';

const RETRY_FIRST_MS = 100;
const RETRY_MOST_MS = 4000;
/** Failures in a row, about three seconds' worth, before the user is told that an instrument is held up. */
const TELL_USER_AFTER_FAILURES = 6;

/** What the lane remembers of the work at its head. */
interface Head {
  of: object | null;
  attempts: Attempts;
  failures: number;
  waitEndsMs: number | null;
}

/** Has the lane see to whatever is due. Call it after any change; it does nothing twice. */
export function wake(lane: Lane): void {
  lane.wakeup.fire();
  const { phase } = lane.session;
  if (lane.working || phase === 'opening' || phase === 'closed' || !hasWork(lane)) return;
  lane.working = work(lane).finally(() => {
    lane.working = null;
    wake(lane);
  });
}

/** Keeps the instrument's price at hand, so that no order waits for it. */
export function watchPrice(lane: Lane): void {
  const { market } = lane.session.exchange;
  if (lane.unwatch || lane.session.phase === 'closed' || !market.knownInstrument(lane.instrument.id)) return;
  lane.unwatch = market.watch(lane.instrument.id, (quote) => notePrice(lane, quote.last));
}

function hasWork(lane: Lane): boolean {
  if (lane.session.phase === 'draining') return lane.upkeep?.isUrgent === true;
  return (
    lane.queue.length > 0 || lane.flattens.length > 0 || lane.upkeep !== null || openOrders(lane).some(isUnsettled)
  );
}

async function work(lane: Lane): Promise<void> {
  const { session } = lane;
  const head: Head = { of: null, attempts: newAttempts(), failures: 0, waitEndsMs: null };
  do {
    try {
      const blocker = await takeGuardedStep(lane, head).catch((error: unknown): Reason => {
        if (error instanceof SessionClosed) throw error;
        session.log.error(`${lane.bot.name}, ${lane.instrument.id}: ${error instanceof Error ? error.stack : error}`);
        return {
          code: 'internal_error',
          message: `a fault in the bridge, which should be reported: ${messageOf(error)}`,
        };
      });
      assertOpen(session);
      if (!blocker) session.problems.clear(subjectOf(lane, 'blocked'), 'alerts are moving again.');
      else if (session.phase === 'draining') return;
      else await backOff(lane, head, blocker);
    } catch (error) {
      if (error instanceof SessionClosed) return;
      throw error;
    }
    // While draining, an execution that has begun is seen through, so that a reversal gets its second half.
  } while (session.phase !== 'closed' && (hasWork(lane) || lane.queue[0]?.progress));
}

/** Work that is blocked may stay so for long, and the position must not wait without its stops. */
async function takeGuardedStep(lane: Lane, head: Head): Promise<Reason | null> {
  const blocker = await takeStep(lane, head);
  if (blocker && lane.upkeep?.isUrgent) await runUpkeep(lane);
  return blocker;
}

async function takeStep(lane: Lane, head: Head): Promise<Reason | null> {
  for (const order of openOrders(lane)) if (isUnsettled(order)) await settle(lane, order);
  const flatten = lane.session.phase === 'draining' ? undefined : lane.flattens[0];
  if (flatten) {
    focus(head, flatten);
    return flattenLane(lane, flatten);
  }
  // An execution that is under way is interrupted only while it is blocked anyway.
  const [first] = lane.queue;
  const isUnderWay = first?.progress && first === head.of && head.failures === 0;
  if (lane.upkeep && !isUnderWay && (lane.upkeep.isUrgent || !first)) await runUpkeep(lane);
  // A flatten waits for the next start while draining, so it must not hold anything up then.
  const isHeldBack = lane.session.phase === 'draining' ? !lane.queue[0]?.progress : lane.flattens.length > 0;
  if (!first || isHeldBack) return null;

  const execution = await awaitTurn(lane, head);
  if (!execution) return null;
  focus(head, execution);
  const blocker = await advance(lane, execution, head.attempts);
  watchPrice(lane);
  if (!blocker) head.failures = 0;
  return blocker;
}

function focus(head: Head, work: object): void {
  if (head.of !== work) Object.assign(head, { of: work, attempts: newAttempts(), failures: 0, waitEndsMs: null });
}

/** The execution to run, or null after a spell of waiting for an alert that should have come before it. */
async function awaitTurn(lane: Lane, head: Head): Promise<Execution | null> {
  const { session, bot, book, queue } = lane;
  const [first] = queue;
  if (!first || first.progress || first.signal.format !== 'strategy') return first ?? null;
  const expected =
    book.strategy?.position ?? (believedPosition(lane, moveOf(first.signal).side) ?? book.holding)?.side ?? 'flat';
  const turn = nextTurn(queue, expected);
  if (turn.kind === 'now') {
    if (turn.index > 0) queue.unshift(...queue.splice(turn.index, 1));
    return queue[0] ?? null;
  }

  focus(head, first);
  if (head.waitEndsMs === null) {
    head.waitEndsMs = arrivalMs(lane, first) + bot.reorderWindowMs;
    const message = `The alert starts from ${first.signal.prevMarketPosition}, but the strategy was last ${expected}: waiting up to ${bot.reorderWindowMs} ms for an alert that should come first.`;
    if (head.waitEndsMs > session.clock.elapsedMs()) note(lane, 'execution_waiting', first.alertId, message);
  }
  const leftMs = head.waitEndsMs - session.clock.elapsedMs();
  if (leftMs <= 0) return first;
  await lane.wakeup.wait(Math.ceil(leftMs));
  return null;
}

async function backOff(lane: Lane, head: Head, blocker: Reason): Promise<void> {
  const { session } = lane;
  const alertId = lane.flattens.length > 0 ? null : (lane.queue[0]?.alertId ?? null);
  head.failures += 1;
  if (head.failures === 1) {
    note(lane, 'execution_waiting', alertId, `${lane.instrument.id} waits and will try again: ${blocker.message}.`, {
      code: blocker.code,
    });
  }
  // While the whole account is cut off, that is the one problem to tell.
  if (!session.problems.has(CONNECTION)) {
    if (head.failures === 2) session.healthWakeup.fire();
    const reason = {
      code: blocker.code,
      message: `alerts are held up, and the bridge keeps trying: ${blocker.message}`,
    };
    if (head.failures >= TELL_USER_AFTER_FAILURES) session.problems.raise(subjectOf(lane, 'blocked'), reason, alertId);
  }
  await session.wakeup.wait(backoffMs(head.failures, RETRY_FIRST_MS, RETRY_MOST_MS));
}
