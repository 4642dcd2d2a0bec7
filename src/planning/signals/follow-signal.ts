import { type Order, positionSideOf } from '../../domain/order.js';
import { filledSize, openEntries, ordersOfExecution } from '../../domain/order-lists.js';
import type { Reason } from '../../domain/reason.js';
import { isStrategyReversal, moveOf, opposite, type Signal } from '../../domain/signal.js';
import type { Position } from '../../position/explain.js';
import { instrumentToClose } from '../closing.js';
import { expiry, unlisted } from '../controls/entry-blocks.js';
import type { Ending } from '../plan.js';
import { hasOutlived } from '../resting.js';
import { afterSetback } from '../setbacks.js';
import { closesAllAtMarket } from '../sizing/exit-plan.js';
import type { Handling, Snapshot } from '../snapshot.js';
import {
  type Action,
  cancelFailureOf,
  mustRead,
  type PartStep,
  read,
  type Step,
  tryCanceling,
  type Wait,
  wait,
} from '../step.js';
import { arrive, sidesEndedBy } from './arrival.js';
import { closePart } from './exiting.js';
import { finish, finishOf } from './finish.js';
import { open } from './opening.js';
import { supersededBy } from './overtaking.js';
import { nothingToClose, positionFor, positionToClose, sideClosedBy } from './table.js';
import { builtinPrice, otherMarginMode, outOfStep, warn } from './warnings.js';

/** The next step of one alert: cancel what it outdates, close what it closes, then open what it opens. */
export function followSignal(snapshot: Snapshot, execution: Handling): Step {
  const orders = ordersOfExecution(snapshot.orders, execution.id);
  const finished = finishOf(execution, orders);
  if (finished) return finished;
  const step = nextStep(snapshot, execution, orders);
  if (!step || step.kind === 'end') return finish(orders, step && withCause(step, snapshot.attempts.heldUpBy));
  const lapse = step.kind === 'wait' ? lapseWhileWaiting(snapshot, execution.signal, step) : null;
  if (!lapse) return step;
  return execution.progress ? finish(orders, lapse) : begin(snapshot, execution.signal);
}

/** Null once all of it has traded. */
function nextStep(snapshot: Snapshot, execution: Handling, orders: Order[]): PartStep | null {
  const { attempts, bot, outage, name, now, holdings } = snapshot;
  const { signal, progress } = execution;
  const instrument = closesAllAtMarket(signal, bot) ? instrumentToClose(snapshot) : snapshot.instrument;
  if (outage) return wait(outage);
  const setback = afterSetback(snapshot);
  if (setback)
    return attempts.setback?.kind === 'refused' && attempts.setback.reduceOnly ? stillOpen(setback) : setback;
  if (instrument === undefined) return read(attempts, 'instrument');
  if (!progress) return begin(snapshot, signal);
  if (instrument === null) return unlisted(name.id, now);

  // The alert's own price may have filled an order or fired a stop, and the news of that is still to come.
  const mayHaveTraded = snapshot.hasBuiltinPrices && signal.price && orders.length === 0 && snapshot.orders.length > 0;
  const catchingUp = mayHaveTraded ? mustRead(attempts, 'fills') : null;
  if (catchingUp) return catchingUp;

  const outdated = outdatedEntries(snapshot, signal);
  const canceling = tryCanceling(attempts, outdated, {
    code: 'canceled_by_alert',
    message: `a later alert, ${execution.alertId}, canceled it`,
  });
  if (canceling) return canceling;

  const isEntry = moveOf(signal).kind === 'enter';
  // An entry that has expired opens nothing, so a backlog of them need not cost the exit behind it a read each.
  if (!snapshot.positionSource) return read(attempts, isEntry && expiry(signal, now) ? 'recent_position' : 'position');
  const position = positionFor(signal, holdings);
  if (snapshot.positionFailure && !position && filledSize(orders).isZero()) return wait(snapshot.positionFailure);
  if (orders.length === 0) {
    // A lost exit costs more than a read, and a stream can be dead for seconds before that shows.
    const findsNothing = !isEntry && position?.side !== sideClosedBy(signal) && snapshot.positionSource === 'stream';
    const surprise = outOfStep(snapshot, execution, position?.side ?? 'flat');
    const otherMode = snapshot.holdsOtherMarginMode ? otherMarginMode(snapshot.bot, name) : null;
    const step = (findsNothing ? mustRead(attempts, 'position_again') : null) ?? warn(execution, surprise, otherMode);
    if (step) return step;
  }

  const turn = { execution, progress, orders, instrument };
  const hasEntered = orders.some(({ purpose }) => purpose === 'entry');
  const found = hasEntered ? null : positionToClose(signal, snapshot);
  const target =
    found && 'side' in found && !isStillToClose(snapshot, signal, orders, found)
      ? isEntry
        ? null
        : nothingToClose('the position that the alert exits has closed')
      : found;
  if (target && 'side' in target) {
    const step = closePart(snapshot, turn, target);
    return step && stillOpen(step);
  }
  const overtakenBy = snapshot.task.kind === 'signal' ? snapshot.task.overtakenBy : undefined;
  if (overtakenBy) return supersededBy(overtakenBy);
  // A cancel that fails holds up everything but the close itself.
  const cancelFailure = cancelFailureOf(attempts, outdated);
  if (cancelFailure) return wait(cancelFailure);
  if (target && filledSize(orders).isZero()) return target;
  return isEntry ? open(snapshot, turn) : null;
}

/** A close that has begun is for the position that it began on, and not for one that was opened after that had ended. */
function isStillToClose(
  { state, holdings, now }: Snapshot,
  signal: Signal,
  orders: readonly Order[],
  position: Position,
): boolean {
  const [first] = orders;
  if (!first) return true;
  if (positionSideOf(first) !== position.side) return false;
  // An entry that will still be sent must not meet the other side, whoever opened that.
  if (moveOf(signal).kind === 'enter' && !expiry(signal, now)) return true;
  return !hasOutlived(first, state) && (holdings.own !== null || filledSize(orders).isZero());
}

function begin({ bot, memory, state, instrument, hasBuiltinPrices }: Snapshot, signal: Signal): Action {
  const arrival = arrive(signal, bot, memory, state.position, instrument ?? null);
  return {
    kind: 'begin',
    ...arrival,
    warnings: [...arrival.warnings, ...(hasBuiltinPrices ? [builtinPrice(signal)] : [])],
  };
}

function stillOpen(step: PartStep): PartStep {
  if (step.kind !== 'end' || step.status !== 'rejected') return step;
  return { ...step, reason: { ...step.reason, message: `${step.reason.message}; the position is still open` } };
}

/** The resting entries that this signal cancels. One from a later-stamped alert has overtaken it, and stays. */
function outdatedEntries({ orders, restingStamps }: Snapshot, signal: Signal): Order[] {
  return openEntries(orders).filter(
    (order) =>
      sidesEndedBy(signal).includes(positionSideOf(order)) &&
      (restingStamps.get(order.executionId ?? '') ?? 0) <= signal.stampedAt,
  );
}

/** An entry gives up at `maxLag`, but not while it may have a position or an order of the other side to see to. */
function lapseWhileWaiting(snapshot: Snapshot, signal: Signal, { reason }: Wait): Ending | null {
  const { holdings, state, now } = snapshot;
  const move = moveOf(signal);
  const lapse = move.kind === 'enter' ? expiry(signal, now) : null;
  if (!lapse || isStrategyReversal(signal) || outdatedEntries(snapshot, signal).length > 0) return null;
  const other = opposite(move.side);
  if (state.position?.side === other || positionFor(signal, holdings)?.side === other) return null;
  return withCause(lapse, reason);
}

/** An entry that has expired says what held it up. */
function withCause(end: Ending, cause: Reason | null): Ending {
  if (end.status !== 'expired' || !cause) return end;
  return { ...end, reason: { code: end.reason.code, message: `${end.reason.message}: ${cause.message}` } };
}
