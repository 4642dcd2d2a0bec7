import { isOrderOpen } from '../../domain/order.js';
import { wantsProtection } from '../../planning/protection.js';
import { isBridgeStopId } from '../ids.js';
import { askUpkeep, type Lane, needsUpkeep, openOrders } from '../lane/lane.js';
import { overdueOrders } from '../lane/upkeep.js';
import { wake } from '../lane/work.js';
import { CONNECTION } from './problems.js';
import type { AccountSession } from './session.js';

const TICK_MS = 500;
/** With no stream, resting orders are polled every second and positions every three. */
const ORDER_POLL_TICKS = 2;
const POSITION_POLL_TICKS = 6;
/** With or without one, everything is checked against the exchange every 15 seconds. */
const AUDIT_TICKS = 30;
/** A stop that was given up as lost is looked for every second, for this long. */
const LOST_STOP_WATCH_MS = 60_000;

/** Asks for the upkeep that no push prompts: retries, time limits, polling and audits. */
export async function poll(session: AccountSession): Promise<void> {
  const isOver = (): boolean => session.phase === 'draining' || session.phase === 'closed';
  let isSweeping = false;
  async function sweep(): Promise<void> {
    isSweeping = true;
    // A store that fails here closes the session by itself, and the next round tries again.
    await sweepStrayStops(session).catch(() => {});
    isSweeping = false;
  }

  for (let tick = 0; !(await session.wakeup.until(isOver, TICK_MS)); ) {
    if (session.connectFailure) continue;
    const isStopAtLarge = session.clock.elapsedMs() - session.stopLostMs < LOST_STOP_WATCH_MS;
    if (tick % (isStopAtLarge ? ORDER_POLL_TICKS : AUDIT_TICKS) === 0 && !isSweeping) void sweep();
    tick += 1;
    for (const lane of session.lanes.values()) if (needsUpkeep(lane)) visit(lane, tick);
  }
}

function visit(lane: Lane, tick: number): void {
  const { session, upkeepRetry } = lane;
  if (upkeepRetry) {
    if (session.clock.elapsedMs() >= upkeepRetry.atMs)
      askUpkeep(lane, 'audit', wantsProtection(lane.bot) && !session.problems.has(CONNECTION));
  } else if (tick % AUDIT_TICKS === 0) {
    // One that a busy queue has put off for a whole round goes ahead of it.
    askUpkeep(lane, 'audit', lane.upkeep?.depth === 'audit');
  } else if (
    !session.isStreaming &&
    tick % (openOrders(lane).length > 0 ? ORDER_POLL_TICKS : POSITION_POLL_TICKS) === 0
  ) {
    askUpkeep(lane, 'position', false);
  }
  if (overdueOrders(lane).some((order) => order.reason === null)) askUpkeep(lane, 'position', true);
  wake(lane);
}

/** A stop carries no deadline, so one that was given up as lost can still turn up. */
async function sweepStrayStops(session: AccountSession): Promise<void> {
  if (!session.bots.some(wantsProtection)) return;
  const listed = await session.openStops();
  for (const { clientOrderId, exchangeOrderId, instrument } of listed.ok ? listed.value : []) {
    if (!isBridgeStopId(clientOrderId) || session.lanes.get(instrument)?.orders.has(clientOrderId)) continue;
    const stop = await session.store.order(clientOrderId);
    if (!stop || isOrderOpen(stop) || stop.state === 'abandoned' || stop.account !== session.account.name) continue;
    await session.recorder.durable();
    const failure = await session.exchange.cancelStop(instrument, { exchangeOrderId });
    if (failure || stop.state === 'canceled') continue;
    const message = `Canceled a stop on ${instrument} that reached OKX after it had been given up as lost.`;
    session.recorder.note({
      type: 'stop_ended',
      alertId: stop.alertId,
      bot: stop.bot,
      message,
      data: { clientOrderId, exchangeOrderId },
    });
  }
}
