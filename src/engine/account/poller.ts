import { isOrderOpen } from '../../domain/order.js';
import { openOrders } from '../../domain/order-lists.js';
import { wantsProtection } from '../../planning/resting.js';
import { paymentFact } from '../fills/facts.js';
import type { Lane } from '../lane/lane.js';
import { isActive } from '../lane/reconciling.js';
import { CONNECTION } from './problems.js';
import { SessionClosed } from './recorder.js';
import type { AccountSession } from './session.js';

const TICK_MS = 500;
/** With no stream, resting orders are polled every second and positions every three. */
const ORDER_POLL_TICKS = 2;
const POSITION_POLL_TICKS = 6;
/** With or without one, everything is checked against the exchange every 15 seconds. */
const AUDIT_TICKS = 30;

type HistoryParts = Pick<AccountSession, 'lanes' | 'history' | 'clock'>;

/** Asks for all that no push prompts: retries, time limits, polling, audits, and the exchange's lists. */
export async function poll(
  session: HistoryParts & Pick<AccountSession, 'link' | 'exchange' | 'strayStops' | 'bots' | 'log'>,
): Promise<void> {
  const { link, exchange, strayStops, lanes, bots, log } = session;
  const isOver = (): boolean => link.phase === 'draining' || link.phase === 'closed';
  const isKnown = (instrument: string, id: string): boolean =>
    lanes.onInstrument(instrument).some(({ orders }) => orders.get(id));
  let isReadingHistory = false;
  async function keepHistory(isFirst: boolean): Promise<void> {
    isReadingHistory = true;
    await readHistory(session, isFirst).catch((error: unknown) => {
      if (!(error instanceof SessionClosed)) log.error(`${error instanceof Error ? error.stack : error}`);
    });
    isReadingHistory = false;
  }

  for (let tick = 0; !(await link.wakeup.until(isOver, TICK_MS)); ) {
    if (link.outage) continue;
    exchange.dropStaleStream();
    const sweepTicks = strayStops.isOneAtLarge ? ORDER_POLL_TICKS : AUDIT_TICKS;
    if (tick % sweepTicks === 0 && bots.some(wantsProtection)) void strayStops.sweep(isKnown);
    if (tick % AUDIT_TICKS === 0 && !isReadingHistory) void keepHistory(tick === 0);
    tick += 1;
    for (const lane of lanes.all) if (isActive(lane)) visit(lane, tick);
  }
}

function visit(
  {
    schedule,
    link,
    orders,
    bot,
    problems,
    exchange,
    wake,
  }: Pick<Lane, 'schedule' | 'link' | 'orders' | 'bot' | 'problems' | 'exchange' | 'wake'>,
  tick: number,
): void {
  const pollTicks = openOrders(orders.all).length > 0 ? ORDER_POLL_TICKS : POSITION_POLL_TICKS;
  if (schedule.failures > 0) {
    if (schedule.isRetryDue)
      schedule.request({ isAudit: true, isUrgent: wantsProtection(bot) && !problems.has(CONNECTION) });
  } else if (tick % AUDIT_TICKS === 0) {
    // One that a busy queue has put off for a whole round goes ahead of it.
    schedule.request({ isAudit: true, isUrgent: schedule.due?.isAudit });
  } else if (!link.isStreaming && tick % pollTicks === 0) {
    schedule.request({});
  }
  schedule.noteTime(exchange.market.now());
  wake();
}

/**
 * Enters the listed fills and payments in every record that is followed, and moves their checkpoints on. It runs beside
 * the lanes, so that no alert waits for it. What fails is read again in the next round.
 */
async function readHistory({ lanes, history, clock }: HistoryParts, isFirst: boolean): Promise<void> {
  // In the first round, only what was stored before this start can be behind.
  const followed = lanes.all.filter(
    ({ keeper, wasFollowedAtStart }) => keeper.record.isFollowed && (!isFirst || wasFollowedAtStart),
  );
  const startedMs = clock.elapsedMs() - 1;
  const [payments] = await Promise.all([
    followed.some(({ name }) => name.term !== 'spot') ? history.payments() : null,
    ...followed.map(({ fills }) => fills.catchUp(startedMs)),
  ]);
  for (const { keeper, fills, orders, name } of followed) {
    const { checkpoint, marginMode } = keeper.record;
    let paidThrough = Number.POSITIVE_INFINITY;
    if (name.term !== 'spot') {
      if (!payments?.ok || payments.value.since > checkpoint.at) continue;
      const rows = payments.value.rows.get(name.id) ?? [];
      keeper.takeIn(...rows.filter((row) => row.marginMode === marginMode && row.at > checkpoint.at).map(paymentFact));
      paidThrough = payments.value.readAt;
    }
    const openIds = orders.all.filter(isOrderOpen).map(({ exchangeOrderId }) => exchangeOrderId);
    if (fills.readAt !== null) keeper.settle(Math.min(fills.readAt, paidThrough), openIds);
  }
}
