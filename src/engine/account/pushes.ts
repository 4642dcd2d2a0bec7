import type { OrderReport, Push } from '../../domain/exchange.js';
import { isBridgeOrderId } from '../ids.js';
import type { Lane } from '../lane/lane.js';
import { isActive } from '../lane/reconciling.js';
import { applyReport, type ReportParts } from '../orders/reports.js';
import { isUnsettled } from '../orders/settling.js';
import { applyStopFill, type StopFillParts } from '../orders/stop-fills.js';
import { ODD_ROW } from './problems.js';
import type { AccountSession } from './session.js';

type Parts = Pick<AccountSession, 'link' | 'positions' | 'balance' | 'leverages' | 'lanes' | 'problems'>;

/** Takes in one piece of news from the account's stream. */
export function applyPush(parts: Parts, push: Push): void {
  const { link, positions, balance, lanes } = parts;
  if (link.phase === 'closed') return;
  switch (push.kind) {
    case 'stream':
      if (push.isUp !== link.isStreaming) noteStream(parts, push);
      break;
    case 'odd_row':
      parts.problems.tell(
        push.reason.code === 'fee_rates_unread' ? push.reason : { ...push.reason, code: ODD_ROW },
        push.instrument,
      );
      if (push.isMissedPush) lookAgain(push.instrument ? lanes.onInstrument(push.instrument) : lanes.all, true);
      break;
    case 'order':
      positions.noteFill(push.order);
      for (const lane of lanes.onInstrument(push.order.instrument)) noteOrder(lane, push.order);
      break;
    case 'balance':
      balance.notePush(push.balance, push.isComplete);
      break;
    case 'positions':
      positions.notePositions(push, push.isComplete);
      for (const { instrument } of push.positions)
        for (const lane of lanes.onInstrument(instrument)) notePosition(lane);
      break;
  }
}

function noteStream(
  { link, positions, balance, leverages, lanes }: Parts,
  { isUp, lacksPositions }: Push & { kind: 'stream' },
): void {
  link.noteStream(isUp);
  positions.noteStream(isUp && !lacksPositions);
  balance.noteStream(isUp);
  // The host may have slept, which the age of what is known does not show.
  if (!isUp) leverages.invalidate();
  // No push tells of what happened while the stream was away.
  lookAgain(lanes.all, false);
}

function lookAgain(lanes: readonly Lane[], isPositionInDoubt: boolean): void {
  for (const lane of lanes.filter(isActive)) {
    if (isPositionInDoubt) lane.holdings.invalidate();
    lane.fills.markBehind();
    lane.schedule.request({ isAudit: true });
    lane.wake();
  }
}

function noteOrder(
  lane: ReportParts & StopFillParts & Pick<Lane, 'fills' | 'schedule' | 'wake'>,
  report: OrderReport,
): void {
  const [order, stop] = [lane.orders.get(report.clientOrderId), lane.orders.stopOf(report)];
  if (order && !order.trigger) {
    applyReport(lane, order, report, 'push');
  } else if (stop) {
    applyStopFill(lane, stop, report);
    lane.schedule.request({ isUrgent: true });
  } else if (!isBridgeOrderId(report.clientOrderId) && report.filledSize.gt(0) && lane.keeper.record.isFollowed) {
    lane.fills.markBehind();
    lane.schedule.request({ isUrgent: true });
  }
  lane.wake();
}

/** A liquidation may bring no order push, only a changed position. */
function notePosition({
  orders,
  holdings,
  schedule,
  wake,
}: Pick<Lane, 'orders' | 'holdings' | 'schedule' | 'wake'>): void {
  if (orders.all.some(isUnsettled) || !holdings.hasNews()) return;
  schedule.request({ isUrgent: true });
  wake();
}
