import { type DecimalText, decimal } from '../../domain/decimal.js';
import { counted } from '../../domain/figures.js';
import { covers, type Flatten, type FlattenResult } from '../../domain/flatten.js';
import type { Order } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import type { Side } from '../../domain/signal.js';
import { sizeInWords } from '../../domain/size-text.js';
import type { Action } from '../../planning/step.js';
import { measured } from '../../position/arithmetic.js';
import { unitsOf } from '../../position/record.js';
import { UNATTENDED } from '../account/problems.js';
import type { Recorder } from '../account/recorder.js';
import { positionText } from '../wording.js';
import type { TaskAttempts } from './attempts.js';
import type { AccountParts, Lane } from './lane.js';
import { runTask } from './perform.js';
import { isActive } from './reconciling.js';
import { changeProblem, endChange } from './standing-problems.js';
import { endRefusedEntry, listStoredProblems } from './stored-problems.js';

/** Puts a flatten at the head of each of the bot's `lanes` in which it has or lately had a position, an order or work. */
export function spreadFlatten(
  { problems, recorder }: Pick<AccountParts, 'problems' | 'recorder'>,
  lanes: readonly Lane[],
  flatten: Flatten,
): void {
  const concerned = lanes
    .filter(({ name }) => covers(flatten, name.id))
    .filter((lane) => {
      const { isFollowed, change, refusedEntry } = lane.keeper.record;
      return isFollowed || change || (refusedEntry && flatten.instrument) || isActive(lane) || lane.working();
    });
  for (const lane of concerned) lane.flattens.push(flatten);
  for (const { code, message, bot, instrument } of problems.all) {
    if (code !== UNATTENDED || bot !== flatten.bot || instrument === null || !covers(flatten, instrument)) continue;
    flatten.results.push({ instrument, canceledOrders: 0, closed: null, failure: { code, message } });
  }
  if (concerned.length === 0) endFlatten(recorder, flatten);
  for (const lane of concerned) lane.wake();
}

/** Cancels the lane's orders and closes its position, and returns what blocks that, if anything. */
export async function flattenLane(lane: Lane, flatten: Flatten, attempts: TaskAttempts): Promise<Reason | null> {
  const { recorder, keeper, name, note } = lane;
  const result = (): FlattenResult => resultOf(recorder, flatten, name.id);
  const canceled: Order[] = [];
  const onAction = (action: Action): void => {
    const { position } = keeper.state;
    if (action.kind === 'cancel') canceled.push(...action.orders.filter(({ trigger }) => !trigger));
    if (action.kind === 'send' && position) result().closed ??= closedPart(lane, position.side, position.size);
  };
  const step = await runTask(lane, { cause: 'flatten', attempts, onAction });
  const count = canceled.filter(({ state }) => state === 'canceled').length;
  if (count > 0) result().canceledOrders += count;
  const waitingFor = step?.kind === 'wait' ? step.reason : null;
  const told = flatten.results.find(({ instrument }) => instrument === name.id);
  if (waitingFor?.code !== told?.failure?.code) result().failure = waitingFor;
  if (waitingFor) {
    const sent = told?.closed;
    if (sent && sent.size === keeper.state.position?.size) result().closed = null;
    return waitingFor;
  }

  if (step?.kind === 'finish' && step.reason) {
    const { closed } = result();
    const { position } = keeper.state;
    const gone = closed && decimal(closed.size).minus(position?.size ?? 0);
    Object.assign(result(), {
      closed: closed && gone?.gt(0) ? closedPart(lane, closed.side, gone.toFixed()) : null,
      failure: step.reason,
    });
    const message = `${flatten.instrument ? 'Close' : 'Flatten'} left ${name.id} ${positionText(name.id, position)}: ${step.reason.message}.`;
    note('problem', null, message, { code: step.reason.code });
    const askedBy = flatten.instrument ? 'close' : 'flatten';
    if (position)
      keeper.update({ rejectedExit: { positionId: position.id, reason: step.reason, at: lane.clock.now(), askedBy } });
  } else if (keeper.record.change?.kind === 'vanished') {
    const problem = changeProblem(lane, true);
    if (flatten.instrument) endChange(lane, 'the operator has seen to it.');
    else if (problem) result().failure = problem;
  }
  if (flatten.instrument && !told?.closed && !keeper.state.position)
    endRefusedEntry(lane, 'the operator has seen to it.');
  listStoredProblems(lane);
  lane.flattens.shift();
  lane.schedule.request({ isUrgent: true });
  if (!lane.siblings.lanes().some((other) => other.flattens.includes(flatten))) endFlatten(recorder, flatten);
  return null;
}

function closedPart({ keeper }: Pick<Lane, 'keeper'>, side: Side, size: DecimalText): FlattenResult['closed'] {
  const price = keeper.lastPrice ?? keeper.state.position?.entryPrice ?? null;
  return { side, size, ...measured(unitsOf(keeper.record), size, price) };
}

function resultOf(recorder: Recorder, flatten: Flatten, instrument: string): FlattenResult {
  recorder.save('flattens', flatten);
  const known = flatten.results.find((each) => each.instrument === instrument);
  if (known) return known;
  const result = { instrument, canceledOrders: 0, closed: null, failure: null };
  flatten.results.push(result);
  return result;
}

function endFlatten(recorder: Recorder, flatten: Flatten): void {
  const { id, bot, results } = flatten;
  if (flatten.instrument) resultOf(recorder, flatten, flatten.instrument);
  flatten.isDone = true;
  recorder.save('flattens', flatten);
  const closed = results.flatMap(({ instrument, closed }) =>
    closed ? `closed the ${instrument} ${closed.side} of ${sizeInWords(instrument, closed)}` : [],
  );
  const left = results.filter(({ failure }) => failure).map(({ instrument }) => instrument);
  const canceledOrders = results.reduce((count, result) => count + result.canceledOrders, 0);
  const steps = [
    ...closed,
    ...(canceledOrders > 0 ? [`canceled ${counted(canceledOrders, 'resting order')}`] : []),
    ...(left.length > 0 ? [`could not close ${left.join(', ')}`] : []),
  ];
  const { instrument = null, mode } = flatten;
  const what = instrument
    ? `Close of ${instrument} for ${bot}`
    : left.length > 0
      ? `Flatten of ${bot}`
      : `Flattened ${bot}`;
  const message = `${what}: ${steps.join(', ') || 'nothing was open'}.`;
  const data = { flattenId: id, left, canceledOrders, instrument, mode };
  recorder.note({ type: 'flatten_ended', alertId: null, bot, message, data });
}
