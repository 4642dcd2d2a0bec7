import type { OrderReport, Push } from '../../domain/exchange.js';
import { isBridgeOrderId } from '../ids.js';
import { isBookedAs } from '../lane/bookkeeping.js';
import { askUpkeep, type Lane, needsUpkeep, openOrders } from '../lane/lane.js';
import { believedPosition } from '../lane/position.js';
import { applyReport } from '../lane/reports.js';
import { isUnsettled } from '../lane/settling.js';
import { wake } from '../lane/work.js';
import type { AccountSession } from './session.js';

/** Takes in one piece of news from the account's stream. */
export function applyPush(session: AccountSession, push: Push): void {
  if (session.phase === 'closed') return;
  switch (push.kind) {
    case 'stream':
      noteStream(session, push.isUp);
      break;
    case 'order':
      noteOrder(session, push.order);
      break;
    case 'balance':
      session.balance.notePush(push.balance, push.isComplete);
      break;
    case 'positions':
      session.positions.notePositions(push.positions, push.isComplete);
      for (const report of push.positions) {
        const lane = session.lanes.get(report.instrument);
        if (lane) checkHolding(lane);
      }
      break;
  }
}

function noteStream(session: AccountSession, isUp: boolean): void {
  if (isUp === session.isStreaming) return;
  session.isStreaming = isUp;
  session.positions.noteStream(isUp);
  session.balance.noteStream(isUp);
  session.healthWakeup.fire();
  // No push tells of what happened while the stream was away.
  for (const lane of session.lanes.values()) {
    if (!needsUpkeep(lane)) continue;
    lane.isBehind = true;
    askUpkeep(lane, 'audit', false);
    wake(lane);
  }
}

function noteOrder(session: AccountSession, report: OrderReport): void {
  session.positions.noteFill(report);
  const lane = session.lanes.get(report.instrument);
  if (!lane) return;
  const order = report.clientOrderId === null ? undefined : lane.orders.get(report.clientOrderId);
  if (order && !order.trigger) {
    applyReport(lane, order, report, 'push');
  } else if (!isBridgeOrderId(report.clientOrderId) && report.filledSize.gt(0) && needsUpkeep(lane)) {
    lane.isBehind = true;
    askUpkeep(lane, 'position', true);
  }
  wake(lane);
}

/** A liquidation may bring no order push, only a changed position. */
function checkHolding(lane: Lane): void {
  if (!lane.book.holding || openOrders(lane).some(isUnsettled) || isBookedAs(lane, believedPosition(lane))) return;
  askUpkeep(lane, 'position', true);
  wake(lane);
}
