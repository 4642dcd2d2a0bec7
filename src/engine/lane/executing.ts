import type { Execution, Progress } from '../../domain/execution.js';
import { isOrderOpen, type Order, positionSideOf } from '../../domain/order.js';
import type { Reason } from '../../domain/reason.js';
import { isStrategyReversal, moveOf, opposite } from '../../domain/signal.js';
import { arrive, outOfStep, sidesEndedBy } from '../../planning/arrival.js';
import { positionToClose } from '../../planning/close.js';
import { expiry, unlisted } from '../../planning/entry.js';
import type { Ending, Position } from '../../planning/plan.js';
import { closeStep } from './closing.js';
import { arrivalMs, executionOf, type Lane, listingOf, openOrders, ordersOf } from './lane.js';
import { openStep } from './opening.js';
import { cancellation, conclude, filledSize, rest, setStatus, TIME_UP, warn } from './outcome.js';
import { believedPosition, currentPosition, type PositionQuery, SHARED_READ_AGE_MS } from './position.js';
import { cancelOrders } from './settling.js';
import { AGAIN, type Attempts, blocked, DONE, type Step } from './step.js';

/**
 * Takes the execution one step on, and returns what blocks it, if anything. Each step is worked out afresh from
 * the stored orders and the exchange, so a restart at any point leads to the same next step.
 */
export async function advance(lane: Lane, execution: Execution, attempts: Attempts): Promise<Reason | null> {
  // A crash can leave it marked unknown after its order has become known.
  if (execution.status === 'unknown') setStatus(lane, execution, 'running');
  const step = await nextStep(lane, execution, attempts);
  if (step.kind === 'again') return null;
  if (step.kind === 'blocked') {
    const lapse = lapseWhileBlocked(lane, execution, step.reason);
    if (!lapse) return step.reason;
    begin(lane, execution);
    conclude(lane, execution, lapse);
    return null;
  }
  const resting = ordersOf(lane, execution).find(isOrderOpen);
  if (resting) rest(lane, execution, resting);
  else conclude(lane, execution, step.kind === 'done' ? null : step);
  return null;
}

async function nextStep(lane: Lane, execution: Execution, attempts: Attempts): Promise<Step> {
  const { session, book } = lane;
  const { signal } = execution;
  const { market } = session.exchange;
  const orders = ordersOf(lane, execution);
  const finish = finishOf(execution, orders);
  if (finish) return finish;
  if (session.connectFailure) return blocked(session.connectFailure);

  const listed = await listingOf(lane);
  if (!listed.ok) return blocked(listed.failure);
  const progress = begin(lane, execution);
  const instrument = listed.value;
  if (!instrument) return unlisted(lane.instrument.id, market.now());

  const withdrawal = { code: 'canceled_by_alert', message: `alert ${execution.alertId} withdrew it` };
  const cancelFailure = await cancelOrders(lane, outdatedEntries(lane, execution), withdrawal);

  const move = moveOf(signal);
  const prefer = move.kind === 'enter' ? opposite(move.side) : move.side;
  let read = await currentPosition(lane, { prefer, ...sharesReads(lane, execution) });
  const findsNothing = read.ok && orders.length === 0 && move.kind !== 'enter' && read.value?.side !== prefer;
  if (findsNothing && session.positions.isCurrent) {
    // A lost exit costs more than a read, and a stream can be dead for seconds before that shows.
    read = await currentPosition(lane, { prefer, notBeforeMs: arrivalMs(lane, execution) });
  }
  if (!read.ok) return blocked(read.failure);
  const position = read.value;
  if (orders.length === 0) warnOfSurprises(lane, execution, position);

  const turn = { execution, progress, instrument, attempts, fillCount: lane.fillCount };
  const closedSide = orders.find((order) => order.purpose === 'exit');
  const target = orders.some((order) => order.purpose === 'entry') ? null : positionToClose(signal, book, position);
  if (target && 'side' in target && (!closedSide || positionSideOf(closedSide) === target.side)) {
    const step = await closeStep(lane, turn, target);
    if (step.kind === 'end' && step.status === 'rejected') {
      return { ...step, reason: { ...step.reason, message: `${step.reason.message}; the position is still open` } };
    }
    return step.kind === 'done' && move.kind === 'enter' ? AGAIN : step;
  }
  // A cancel that fails holds up everything but the close itself.
  if (cancelFailure) return blocked(cancelFailure);
  if (target && 'kind' in target && filledSize(orders).isZero()) return target;
  return move.kind === 'enter' ? openStep(lane, turn, position) : DONE;
}

/** An entry that has expired opens nothing, so a backlog of them need not cost the exit behind it a read each. */
function sharesReads(lane: Lane, { signal }: Execution): PositionQuery {
  const { positions, exchange, clock } = lane.session;
  const isExpired = !positions.isCurrent && moveOf(signal).kind === 'enter' && expiry(signal, exchange.market.now());
  return isExpired ? { notBeforeMs: clock.elapsedMs() - SHARED_READ_AGE_MS } : {};
}

/** How an execution ends, where its orders alone tell. */
function finishOf({ progress }: Execution, orders: readonly Order[]): Step | null {
  const last = orders.at(-1);
  if (!last || !progress) return null;
  if (isOrderOpen(last)) return DONE;
  const isSentAgain = last.purpose === 'exit' && (last.type === 'market' || last.reason?.code === TIME_UP);
  if (last.state === 'canceled' && !isSentAgain) return cancellation(last);
  const whole = last.purpose === 'entry' ? progress.entrySize : progress.exitSize;
  return whole !== null && filledSize(orders.filter(({ purpose }) => purpose === last.purpose)).gte(whole)
    ? DONE
    : null;
}

/** What happens once, when an execution's turn comes. */
function begin(lane: Lane, execution: Execution): Progress {
  if (execution.progress) return execution.progress;
  const { session, bot, book, instrument } = lane;
  const { market } = session.exchange;
  const arrival = arrive(execution.signal, bot, book, market.knownInstrument(instrument.id));
  Object.assign(book, arrival.memory);
  session.recorder.save('books', book);
  const { entrySizing, entryWorking } = arrival;
  execution.progress = {
    entrySizing,
    entryWorking,
    entrySize: null,
    exitSize: null,
    strategySize: null,
    shortfall: null,
  };
  setStatus(lane, execution, 'running');
  for (const warning of arrival.warnings) warn(lane, execution, warning);

  if (market.setPrice) {
    const { price } = execution.signal;
    const source = price ? `the alert's price of ${price}` : 'a reference price, as the alert has no price field';
    warn(lane, execution, {
      code: 'builtin_price',
      message: `marketData is builtin, so this trades on paper at ${source}, with no spread`,
    });
    if (price) {
      // The new price may fill a resting order or fire a stop, and the pushes for that are still to come.
      market.setPrice(instrument.id, price);
      session.positions.invalidate(instrument.id, bot.marginMode);
      session.balance.invalidate();
      lane.isBehind ||= lane.orders.size > 0;
    }
  }
  return execution.progress;
}

/** The resting entries that this signal cancels. One from a later-stamped alert has overtaken it, and stays. */
function outdatedEntries(lane: Lane, { signal }: Execution): Order[] {
  return openOrders(lane).filter((order) => {
    if (order.reduceOnly || !sidesEndedBy(signal).includes(positionSideOf(order))) return false;
    return (executionOf(lane, order)?.signal.stampedAt ?? 0) <= signal.stampedAt;
  });
}

function warnOfSurprises(lane: Lane, execution: Execution, position: Position | null): void {
  warn(lane, execution, outOfStep(execution.signal, position?.side ?? 'flat'));
  const other = lane.bot.marginMode === 'cross' ? 'isolated' : 'cross';
  if (lane.session.positions.believed(lane.instrument.id, other).length === 0) return;
  const message = `the account also holds ${lane.instrument.id} in ${other} margin, which this bot leaves alone: it trades in ${lane.bot.marginMode}`;
  warn(lane, execution, { code: 'other_margin_mode', message });
}

/** An entry gives up at `maxLag`, but not while it may have a position or an order of the other side to see to. */
function lapseWhileBlocked(lane: Lane, execution: Execution, reason: Reason): Ending | null {
  const move = moveOf(execution.signal);
  const lapse = move.kind === 'enter' ? expiry(execution.signal, lane.session.exchange.market.now()) : null;
  if (!lapse || isStrategyReversal(execution.signal) || outdatedEntries(lane, execution).length > 0) return null;
  const other = opposite(move.side);
  if (lane.book.holding?.side === other || believedPosition(lane, other)?.side === other) return null;
  return { ...lapse, reason: { code: lapse.reason.code, message: `${lapse.reason.message}: ${reason.message}` } };
}
