import type { Failure } from '../../domain/market.js';
import type { Action, Idle, Send } from '../../planning/step.js';
import { FILLS_UNREAD } from '../fills/fill-reader.js';
import { SHARED_READ_AGE_MS } from '../fills/holdings-source.js';
import { refreshResting } from '../orders/settling.js';
import { checkStops } from '../orders/stop-reports.js';
import { TaskAttempts } from './attempts.js';
import { type GiveWayAt, TOO_SLOW, unlessGivingWay, whenAlertWaits } from './giving-way.js';
import type { Lane } from './lane.js';
import { runTask } from './perform.js';
import { catchUp, type ReadParts } from './reads.js';
import { endChange, reviewProblems } from './standing-problems.js';
import { subjectOf } from './stored-problems.js';

/** Failures in a row, about two seconds' worth, before a position without its stop is reported. */
const TELL_USER_AFTER_FAILURES = 3;

/** Whether the lane has anything that the exchange could change. An adjustment counts, as it may prove wrong. */
export function isActive({ keeper, orders }: Pick<Lane, 'keeper' | 'orders'>): boolean {
  const isAdjusted = keeper.folded.steps.findLast(({ booking }) => booking !== null)?.fact.kind === 'adjustment';
  return keeper.state.position !== null || orders.size > 0 || isAdjusted;
}

/** Learns what no push has told, then has what rests on the exchange follow. After a failure it asks to be retried. */
export async function reconcileLane(lane: Lane): Promise<void> {
  const { schedule, link, fills, keeper } = lane;
  const { isAudit } = schedule.take();
  const giveWayAt = whenAlertWaits(lane);
  const unread = link.outage ? null : await refresh(lane, isAudit, giveWayAt);
  const alarmPrice = schedule.alarmPrice(keeper.state.position?.id);
  const onAction = (action: Action): void => (action.kind === 'send' ? reportFailedStop(lane, action) : undefined);
  const step = await runTask(lane, { cause: 'protection', attempts: new TaskAttempts(), giveWayAt, onAction });
  if (step?.kind !== 'idle') throw new Error(`reconciling came to ${step?.kind}`);
  reportExposure(lane, step);
  const isProtected = !step.failure && !step.isExposed;
  if (keeper.record.change?.kind === 'rescaled' && (isProtected || !keeper.state.position))
    endChange(
      lane,
      keeper.state.position ? 'the position is in order, with its stops at the new prices.' : 'the position is closed.',
    );
  reviewProblems(lane);
  const failure = step.failure ?? unread ?? (fills.isBehind ? FILLS_UNREAD : null);
  schedule.noteIdle({ ...step, failure }, alarmPrice === schedule.alarmPrice(keeper.state.position?.id));
}

async function refresh(parts: ReadParts, isAudit: boolean, giveWayAt: GiveWayAt): Promise<Failure | null> {
  const { holdings, clock } = parts;
  const notBeforeMs = clock.elapsedMs() - SHARED_READ_AGE_MS;
  const routine = await unlessGivingWay(parts, giveWayAt, readRoutine(parts, isAudit, notBeforeMs));
  if (!routine) return TOO_SLOW;
  // With no position, decide asks for no reading, so only this can show that an adjustment was wrong.
  const isDisputed = !parts.keeper.state.position && !holdings.view().isConsistent;
  const position = !isActive(parts)
    ? null
    : isAudit
      ? await holdings.audit(notBeforeMs)
      : isDisputed
        ? await holdings.read()
        : null;
  return routine.result ?? position;
}

/** The reads that an alert has no use for. */
async function readRoutine(parts: ReadParts, isAudit: boolean, notBeforeMs: number): Promise<Failure | null> {
  const { fills, link, name, keeper, balance } = parts;
  const stops = isAudit ? await checkStops(parts, notBeforeMs) : null;
  const orders = fills.isBehind
    ? await catchUp(parts, notBeforeMs)
    : isAudit || !link.isStreaming
      ? await refreshResting(parts)
      : null;
  // The audit of the wallet shares this read.
  if (isAudit && name.kind === 'spot' && keeper.state.position) await balance.refresh(notBeforeMs);
  return stops ?? orders;
}

function reportExposure(
  { problems, keeper, schedule }: Pick<Lane, 'problems' | 'keeper' | 'schedule'>,
  { failure, isExposed }: Idle,
): void {
  const { bot, instrument, lastExecution } = keeper.record;
  const subject = { topic: 'unprotected', bot, instrument } as const;
  if (!keeper.state.position) return;
  if (!failure) {
    problems.clear(subject, 'the position has its stops again.');
  } else if (isExposed && (failure.kind !== 'unavailable' || schedule.failures + 1 >= TELL_USER_AFTER_FAILURES)) {
    const message = `the position is not protected as its settings ask, and the bridge keeps trying: ${failure.message}`;
    problems.raise(subject, { code: 'unprotected', message }, lastExecution?.alertId ?? null);
  }
}

function reportFailedStop(parts: Pick<Lane, 'problems' | 'keeper'>, { order }: Send): void {
  const stop = order.purpose.replace('_', '-');
  const message = `the price reached the ${stop}, but OKX has not closed all of the position. The bridge is closing it at market`;
  const alertId = parts.keeper.record.lastExecution?.alertId ?? null;
  parts.problems.raise(subjectOf(parts, 'stop_failed'), { code: 'stop_failed', message }, alertId);
}
