import { stored } from '../../domain/decimal.js';
import type { Failure } from '../../domain/market.js';
import { type Order, positionSideOf } from '../../domain/order.js';
import type { Position } from '../../planning/plan.js';
import { wantsProtection } from '../../planning/protection.js';
import { backoffMs } from '../wakeup.js';
import { isBookedAs, POSITION_CLOSED } from './bookkeeping.js';
import { closeOut } from './close-out.js';
import { coinsLeft } from './closing.js';
import { askUpkeep, hasStake, type Lane, openOrders, openStops, subjectOf, type UpkeepDepth } from './lane.js';
import { TIME_UP } from './outcome.js';
import { catchUp } from './outside-fills.js';
import { currentPosition, limitToWallet, SHARED_READ_AGE_MS } from './position.js';
import { cancelOrders, refreshResting } from './settling.js';
import { endSpentStop } from './stop-orders.js';
import { auditStops, repairStops } from './stops.js';

const RETRY_FIRST_MS = 250;
const RETRY_MOST_MS = 5000;
/** A stop that OKX refuses outright is tried this seldom, since each try is written to the audit log. */
const REFUSED_RETRY_MOST_MS = 5 * 60_000;
/** Failures in a row, about two seconds' worth, before a position without its stop is reported. */
const TELL_USER_AFTER_FAILURES = 3;
/** After the book was set from the exchange, fills are looked for this long in case they only came late. */
const LATE_FILL_MS = 5000;

/** Brings orders, book and stops into line with the exchange and the settings. After a failure it asks to be retried. */
export async function runUpkeep(lane: Lane): Promise<void> {
  const { depth, isUrgent } = lane.upkeep ?? { depth: 'position', isUrgent: false };
  lane.upkeep = null;
  const failure = lane.session.connectFailure ?? (await tend(lane, depth, isUrgent));
  const failures = (lane.upkeepRetry?.failures ?? 0) + 1;
  const delayMs = backoffMs(
    failures,
    RETRY_FIRST_MS,
    failure?.kind === 'refused' ? REFUSED_RETRY_MOST_MS : RETRY_MOST_MS,
  );
  lane.upkeepRetry = failure && { failures, atMs: lane.session.clock.elapsedMs() + delayMs };
}

export function overdueOrders(lane: Lane): Order[] {
  const ttlSeconds = lane.bot.limitOrderTtlSeconds;
  const now = lane.session.exchange.market.now();
  return openOrders(lane).filter(
    (order) =>
      order.type === 'limit' &&
      (order.reason !== null || (ttlSeconds !== null && now >= order.createdAt + ttlSeconds * 1000)),
  );
}

async function tend(lane: Lane, depth: UpkeepDepth, isUrgent: boolean): Promise<Failure | null> {
  const { session, book } = lane;
  const notBeforeMs = session.clock.elapsedMs() - SHARED_READ_AGE_MS;
  const failures: (Failure | null)[] = [];
  if (depth === 'audit') failures.push(await auditStops(lane, notBeforeMs));
  // Polling sees only sizes, so it misses outside fills that cancel out.
  if (depth === 'audit' && !session.isStreaming && book.holding && lane.instrument.kind !== 'spot')
    lane.isBehind = true;
  if (lane.isBehind || openStops(lane).some(({ state }) => state === 'triggered')) {
    const caughtUp = await catchUp(lane);
    failures.push(caughtUp.ok ? null : caughtUp.failure);
    if (caughtUp.ok) for (const stop of openStops(lane)) endSpentStop(lane, stop);
  } else if (depth === 'audit' || !session.isStreaming) {
    failures.push(await refreshResting(lane));
  }
  for (const order of overdueOrders(lane)) {
    const timeUp = { code: TIME_UP, message: `limitOrderTtlSeconds (${lane.bot.limitOrderTtlSeconds}) passed` };
    failures.push(await cancelOrders(lane, [order], order.reason ?? timeUp));
  }
  if (depth === 'audit' && lane.instrument.kind === 'spot' && book.holding)
    failures.push(await limitToWallet(lane, notBeforeMs));

  let position: Position | null = null;
  if (hasStake(lane)) {
    const isRoutine = depth === 'audit' || (!isUrgent && !session.positions.isCurrent);
    const read = await currentPosition(lane, isRoutine ? { notBeforeMs } : {});
    if (!read.ok) return reportExposure(lane, read.failure, book.holding !== null && openStops(lane).length === 0);
    position = hasStake(lane) ? read.value : null;
    if (position && book.holding && isBookedAs(lane, position)) book.holding.entryPrice = stored(position.entryPrice);
    if (depth === 'audit' && book.holding) session.recorder.save('books', book);
  }
  const strays = openOrders(lane).filter(
    (order) =>
      order.reduceOnly && (order.reason?.code === POSITION_CLOSED.code || positionSideOf(order) !== position?.side),
  );
  failures.push(await cancelOrders(lane, strays, POSITION_CLOSED));
  failures.push(await protect(lane, position));
  letGo(lane);
  const lag: Failure = { kind: 'unavailable', code: 'book_behind', message: 'a fill is not booked yet' };
  return (
    failures.find(Boolean) ?? (lane.isBehind || openStops(lane).some(({ state }) => state === 'triggered') ? lag : null)
  );
}

async function protect(lane: Lane, position: Position | null): Promise<Failure | null> {
  const listed =
    position && wantsProtection(lane.bot) ? await lane.session.exchange.market.instrument(lane.instrument.id) : null;
  if (listed && !listed.ok) return reportExposure(lane, listed.failure, openStops(lane).length === 0);
  const covered =
    position && lane.instrument.kind === 'spot' ? { ...position, size: coinsLeft(lane, position) } : position;
  const { failure, isExposed, reached } = await repairStops(lane, listed?.value ?? null, covered);
  if (!reached) return reportExposure(lane, failure, isExposed);

  const step = await closeOut(
    lane,
    reached,
    `The price is already past the ${reached.replace('_', '-')}, so it cannot rest.`,
  );
  if (step.kind === 'blocked' || step.kind === 'end') {
    return reportExposure(lane, { ...step.reason, kind: step.kind === 'end' ? 'refused' : 'unavailable' }, true);
  }
  askUpkeep(lane, 'position', true);
  return reportExposure(lane, null, false);
}

function reportExposure(lane: Lane, failure: Failure | null, isExposed: boolean): Failure | null {
  const { problems } = lane.session;
  const subject = subjectOf(lane, 'unprotected');
  if (!failure)
    problems.clear(subject, lane.book.holding ? 'the position has its stops again.' : 'the position is closed.');
  else if (isExposed && wantsProtection(lane.bot)) {
    const isLasting =
      failure.kind !== 'unavailable' || (lane.upkeepRetry?.failures ?? 0) + 1 >= TELL_USER_AFTER_FAILURES;
    const message = `the position is not protected as its settings ask, and the bridge keeps trying: ${failure.message}`;
    if (isLasting) problems.raise(subject, { code: 'unprotected', message }, lane.book.lastExecution?.alertId ?? null);
  }
  return failure;
}

/** Once flat with nothing out, the instrument is the user's again. */
function letGo(lane: Lane): void {
  const { book, session } = lane;
  if (book.fillCursor.since === null || book.holding || lane.orders.size > 0 || lane.isBehind) return;
  if (session.exchange.market.now() < book.fillCursor.sizedAt + LATE_FILL_MS) {
    lane.isBehind = true;
    return;
  }
  book.fillCursor.since = null;
  session.recorder.save('books', book);
}
