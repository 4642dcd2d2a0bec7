import { decimal } from '../../domain/decimal.js';
import type { Flatten, FlattenResult } from '../../domain/flatten.js';
import type { Reason } from '../../domain/reason.js';
import { UNATTENDED } from '../account/problems.js';
import type { AccountSession } from '../account/session.js';
import { describe, heldPosition } from './bookkeeping.js';
import { closeOut } from './close-out.js';
import { askUpkeep, hasStake, type Lane, lanesOfBot, note, openOrders } from './lane.js';
import { currentPosition } from './position.js';
import { cancelOrders } from './settling.js';

/** Puts a flatten at the head of every lane in which its bot has something, and returns those lanes. */
export function spreadFlatten(session: AccountSession, flatten: Flatten): Lane[] {
  const lanes = lanesOfBot(session, flatten.bot).filter((lane) => hasStake(lane) || lane.working !== null);
  for (const lane of lanes) lane.flattens.push(flatten);
  for (const { code, message, bot, instrument } of session.problems.all) {
    if (code !== UNATTENDED || bot !== flatten.bot || instrument === null) continue;
    flatten.results.push({ instrument, canceledOrders: 0, closed: null, failure: { code, message } });
  }
  finishIfDone(session, flatten);
  return lanes;
}

/** Cancels the lane's orders and closes its position, and returns what blocks that, if anything. */
export async function flattenLane(lane: Lane, flatten: Flatten): Promise<Reason | null> {
  const { session } = lane;
  if (session.connectFailure) return session.connectFailure;
  const orders = openOrders(lane);
  const refusal = await cancelOrders(lane, orders, { code: 'flattened', message: 'the bot was flattened' });
  const canceled = orders.filter(({ state }) => state === 'canceled').length;
  if (canceled > 0) resultOf(lane, flatten).canceledOrders += canceled;

  const read = await currentPosition(lane);
  if (!read.ok) return read.failure;
  const held = lane.book.holding && read.value;
  if (held) resultOf(lane, flatten).closed ??= { side: held.side, size: held.size.toFixed() };
  const step = await closeOut(lane, 'exit', 'The operator flattened the bot.');
  if (step.kind === 'blocked') return step.reason;
  if (refusal && refusal.kind !== 'refused') return refusal;

  const failure = step.kind === 'end' ? step.reason : refusal;
  if (failure) {
    const result = resultOf(lane, flatten);
    const gone = result.closed && decimal(result.closed.size).minus(heldPosition(lane)?.size ?? 0);
    result.closed = result.closed && gone?.gt(0) ? { ...result.closed, size: gone.toFixed() } : null;
    result.failure = { code: failure.code, message: failure.message };
    const message = `Flatten left ${lane.instrument.id} ${describe(lane, heldPosition(lane))}: ${failure.message}.`;
    note(lane, 'problem', null, message, { code: failure.code });
  }
  lane.flattens.shift();
  askUpkeep(lane, 'position', true);
  finishIfDone(session, flatten);
  return null;
}

function resultOf(lane: Lane, flatten: Flatten): FlattenResult {
  lane.session.recorder.save('flattens', flatten);
  const known = flatten.results.find(({ instrument }) => instrument === lane.instrument.id);
  if (known) return known;
  const result = { instrument: lane.instrument.id, canceledOrders: 0, closed: null, failure: null };
  flatten.results.push(result);
  return result;
}

function finishIfDone(session: AccountSession, flatten: Flatten): void {
  if (lanesOfBot(session, flatten.bot).some((lane) => lane.flattens.includes(flatten))) return;
  flatten.isDone = true;
  session.recorder.save('flattens', flatten);
  const closed = flatten.results.flatMap(({ instrument, closed }) =>
    closed ? [`${instrument} ${closed.side} ${closed.size}`] : [],
  );
  const left = flatten.results.filter(({ failure }) => failure).map(({ instrument }) => instrument);
  const canceled = flatten.results.reduce((count, result) => count + result.canceledOrders, 0);
  const message = `Flattened ${flatten.bot}: closed ${closed.join(', ') || 'no position'}, canceled ${canceled} order(s)${left.length > 0 ? `, could not close ${left.join(', ')}` : ''}.`;
  session.recorder.note({
    type: 'flatten_ended',
    alertId: null,
    bot: flatten.bot,
    message,
    data: { flattenId: flatten.id, left },
  });
}
