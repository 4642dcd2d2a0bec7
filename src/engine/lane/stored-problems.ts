import type { Execution } from '../../domain/execution.js';
import type { MissedExit, OpenPosition, RejectedExit } from '../../domain/position-record.js';
import type { Reason } from '../../domain/reason.js';
import type { RefusalNotice } from '../../domain/request.js';
import { moveOf } from '../../domain/signal.js';
import { isStillOpen } from '../../planning/controls/missed-exit.js';
import { isRejectedClose } from '../../planning/signals/finish.js';
import type { Attempts } from '../../planning/snapshot.js';
import type { Finish, Rest } from '../../planning/step.js';
import type { Subject } from '../account/problems.js';
import type { Lane } from './lane.js';

// The problems that are kept in a position record, and so outlive a restart and a change of instance.

export const CLOSED = 'the position is closed.';

/** OKX takes the key for reading, and will refuse every entry like this one until the user has seen to it. */
const NOT_ALLOWED_TO_TRADE: readonly string[] = ['not_permitted', 'account_restricted', 'key_refused'];

type Parts = Pick<Lane, 'keeper' | 'problems'>;

export function subjectOf({ keeper }: Pick<Lane, 'keeper'>, topic: Subject['topic']): Subject {
  return { topic, bot: keeper.key.bot, instrument: keeper.key.instrument };
}

/** Has the status follow the record. It needs nothing from the exchange. */
export function listStoredProblems(parts: Parts): void {
  const { keeper, problems } = parts;
  const { position } = keeper.state;
  const { rejectedExit, missedExit, refusedEntry } = keeper.record;
  if (rejectedExit && rejectedExit.positionId === position?.id)
    problems.list(subjectOf(parts, 'rejected_exit'), rejectedExitProblem(rejectedExit), rejectedExit.at);
  else problems.clear(subjectOf(parts, 'rejected_exit'), CLOSED);

  if (missedExit && isStillOpen(missedExit, position))
    problems.list(subjectOf(parts, 'missed_exit'), missedExitProblem(parts, missedExit), missedExit.at);
  else problems.clear(subjectOf(parts, 'missed_exit'), CLOSED);

  if (refusedEntry)
    problems.list(subjectOf(parts, 'not_allowed'), refusedEntryProblem(parts, refusedEntry.reason), refusedEntry.at);
}

/** The user is told once for each position, however many of its exits are refused. */
export function noteMissedExit(parts: Parts, { id, side, openedAt }: OpenPosition, notice: RefusalNotice): void {
  const { keeper, problems } = parts;
  const known = keeper.record.missedExit;
  if (known && isStillOpen(known, keeper.state.position)) return;
  listStoredProblems(parts);
  const { reason, requestedAt: at } = notice;
  const missedExit = { positionId: id, side, openedAt, reason, at };
  keeper.update({ missedExit });
  problems.raise(subjectOf(parts, 'missed_exit'), missedExitProblem(parts, missedExit), notice.alertId, at);
}

/** Call it once an execution has ended, or its order has come to rest. */
export function afterExecution(
  parts: Parts & Pick<Lane, 'clock' | 'link'>,
  { signal }: Execution,
  step: Finish | Rest,
  { tried }: Pick<Attempts, 'tried'>,
): void {
  const { keeper, clock } = parts;
  const { refusedEntry } = keeper.record;
  if (moveOf(signal).kind !== 'enter') return;
  if (step.kind === 'rest' || step.status === 'filled') {
    endRefusedEntry(parts, 'OKX takes its entries again.');
    return;
  }
  const { position } = keeper.state;
  // A reversal that got no further than its close is listed as a rejected exit.
  if (step.endedAs !== 'rejected' || (position && isRejectedClose(signal, step, position))) return;
  // Such a key is refused the change of leverage too, and then no order is sent.
  const refusal = [step.reason, tried.get('set_leverage')].find((each) =>
    NOT_ALLOWED_TO_TRADE.includes(each?.code ?? ''),
  );
  if (!refusal) return;
  const reason = { code: refusal.code, message: refusal.message };
  keeper.update({ refusedEntry: { reason, at: refusedEntry?.at ?? clock.now() } });
  parts.link.healthWakeup.fire();
}

export function endRefusedEntry(parts: Parts, why: string): void {
  if (!parts.keeper.record.refusedEntry) return;
  parts.keeper.update({ refusedEntry: undefined });
  parts.problems.clear(subjectOf(parts, 'not_allowed'), why);
}

/** A key that OKX refuses outright is a problem of the whole account, which is seen to end without any order. */
export function leaveKeyToAccount(parts: Parts): void {
  if (parts.keeper.record.refusedEntry?.reason.code !== 'key_refused') return;
  parts.keeper.update({ refusedEntry: undefined });
  parts.problems.unlist(subjectOf(parts, 'not_allowed'));
}

function rejectedExitProblem({ askedBy, reason }: RejectedExit): Reason {
  const why = reason.message.replace(/; the position is still open$/, '');
  const message = `${askedBy ? `a ${askedBy}` : 'an exit'} did not get through, and the position is still open: ${why}`;
  return { code: 'exit_rejected', message };
}

function missedExitProblem({ keeper: { key } }: Parts, { side, reason }: MissedExit): Reason {
  const advice = `To close it, run "close ${key.bot} ${key.instrument}"`;
  const message = `an alert to close or reduce the ${side} was refused, and the position is still open. ${advice}. Why it was refused: ${reason.message}`;
  return { code: 'missed_exit', message };
}

function refusedEntryProblem({ keeper: { key, state } }: Parts, { code, message }: Reason): Reason {
  // With a position open, that command would close it.
  const sooner = state.position ? '' : `, or when you run "close ${key.bot} ${key.instrument}"`;
  const ending = `This warning ends with the next entry that OKX takes${sooner}`;
  return { code, message: `the bot may not enter here. ${message}. ${ending}` };
}
