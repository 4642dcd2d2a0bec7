import type { Log } from '../../domain/log.js';
import { openOrders } from '../../domain/order-lists.js';
import { wantsProtection } from '../../planning/resting.js';
import { readLists } from '../fills/lists.js';
import type { Lane } from '../lane/lane.js';
import { isActive } from '../lane/reconciling.js';
import { checkHistory } from './history-behind.js';
import { CONNECTION, LISTS_UNREAD, type Subject } from './problems.js';
import { SessionClosed } from './recorder.js';
import type { AccountSession } from './session.js';
import { watchStops } from './stop-watch.js';

const TICK_MS = 500;
/** With no stream, resting orders are polled every second and positions every three. */
const ORDER_POLL_TICKS = 2;
const POSITION_POLL_TICKS = 6;
/** With or without one, everything is checked against the exchange every 15 seconds. */
const AUDIT_TICKS = 30;
/** Leaves time to close a position within five seconds of its stop failing. */
const STOP_WATCH_TICKS = 5;
const HISTORY_CHECK_TICKS = 1200;

/** Rounds in a row, a minute's worth, before the user is told that the lists cannot be read. */
const TELL_USER_AFTER_FAILURES = 4;
const LISTS: Subject = { topic: 'lists', bot: null, instrument: null };

type ListParts = Pick<AccountSession, 'lanes' | 'history' | 'clock' | 'problems'>;

/** Asks for all that no push prompts: retries, time limits, polling, audits, and the exchange's lists. */
export async function poll(session: AccountSession): Promise<void> {
  const { link, exchange, strayStops, lanes, bots, log } = session;
  const isOver = (): boolean => link.phase === 'draining' || link.phase === 'closed';
  const isKnown = (instrument: string, id: string): boolean =>
    lanes.onInstrument(instrument).some(({ orders }) => orders.get(id));
  let listFailures = 0;
  let isHistoryInOrder = false;
  const readListsOnce = oneAtATime(log, async (tick) => {
    listFailures = await keepRecords(session, listFailures, tick === 0);
  });
  const watchStopsOnce = oneAtATime(log, () => watchStops(session));
  const checkHistoryOnce = oneAtATime(log, async () => {
    // A store that fails here is reported where it is written to.
    isHistoryInOrder = await checkHistory(session).catch(() => false);
  });

  for (let tick = 0; !(await link.wakeup.until(isOver, TICK_MS)); ) {
    if (link.outage) continue;
    exchange.dropStaleStream();
    const sweepTicks = strayStops.isWatching ? ORDER_POLL_TICKS : AUDIT_TICKS;
    if (tick % sweepTicks === 0 && bots.some(wantsProtection)) void strayStops.sweep(isKnown);
    if (tick % STOP_WATCH_TICKS === 0) watchStopsOnce(tick);
    if (tick % AUDIT_TICKS === 0) readListsOnce(tick);
    if (tick % (isHistoryInOrder ? HISTORY_CHECK_TICKS : AUDIT_TICKS) === 0) checkHistoryOnce(tick);
    tick += 1;
    for (const lane of lanes.all) if (isActive(lane)) visit(lane, tick);
  }
}

/** Starts `work`, unless it is still under way. */
function oneAtATime(log: Log, work: (tick: number) => Promise<void>): (tick: number) => void {
  let isUnderWay = false;
  return (tick: number): void => {
    if (isUnderWay) return;
    isUnderWay = true;
    work(tick)
      .catch((error: unknown) => {
        if (!(error instanceof SessionClosed)) log.error(`${error instanceof Error ? error.stack : error}`);
      })
      .finally(() => {
        isUnderWay = false;
      });
  };
}

function visit(
  {
    schedule,
    link,
    orders,
    bot,
    problems,
    exchange,
    positions,
    name,
    wake,
  }: Pick<Lane, 'schedule' | 'link' | 'orders' | 'bot' | 'problems' | 'exchange' | 'positions' | 'name' | 'wake'>,
  tick: number,
): void {
  const pollTicks = openOrders(orders.all).length > 0 ? ORDER_POLL_TICKS : POSITION_POLL_TICKS;
  if (schedule.failures > 0) {
    if (schedule.isRetryDue)
      schedule.request({ isAudit: true, isUrgent: wantsProtection(bot) && !problems.has(CONNECTION) });
  } else if (tick % AUDIT_TICKS === 0) {
    // One that a busy queue has put off for a whole round goes ahead of it.
    schedule.request({ isAudit: true, isUrgent: schedule.due?.isAudit });
  } else if (!(name.kind === 'spot' ? link.isStreaming : positions.isStreamed) && tick % pollTicks === 0) {
    schedule.request({});
  }
  schedule.noteTime(exchange.market.now());
  wake();
}

/** Returns how many rounds in a row have now failed. */
async function keepRecords(session: ListParts, failures: number, isFirst: boolean): Promise<number> {
  const { lanes, problems } = session;
  // In the first round, only what was stored before this start can be behind.
  const followed = lanes.all.filter(
    ({ keeper, wasFollowedAtStart }) => keeper.record.isFollowed && (!isFirst || wasFollowedAtStart),
  );
  const failure = await readLists(session, followed);
  if (!failure) await Promise.all(followed.map(({ holdings }) => holdings.reviewTakeovers()));
  if (!failure) problems.clear(LISTS, "OKX's lists of fills and payments can be read again.");
  else if (failures + 1 >= TELL_USER_AFTER_FAILURES && !problems.has(CONNECTION)) {
    const message = `OKX's lists of fills and payments cannot be read, so profit, the pot and the day's loss may lack funding and trades made by hand: ${failure.message}`;
    problems.raise(LISTS, { code: LISTS_UNREAD, message });
  }
  return failure ? failures + 1 : 0;
}
