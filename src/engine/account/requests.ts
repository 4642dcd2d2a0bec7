import { isOrderOpen } from '../../domain/order.js';
import type { AccountRequest, CancelRequest, RefusalNotice } from '../../domain/request.js';
import { wouldHaveClosed } from '../../planning/controls/missed-exit.js';
import type { Lane } from '../lane/lane.js';
import { noteMissedExit } from '../lane/stored-problems.js';
import type { AccountSession } from './session.js';

/** How soon a refused alert is judged again while earlier alerts are still being traded. */
const JUDGE_AGAIN_MS = 250;

type Parts = Pick<AccountSession, 'lanes' | 'recorder' | 'exchange' | 'link' | 'clock'>;

/** Takes requests into the account's records. Each is removed in the write that holds its effect. */
export class Requests {
  readonly #parts: Parts;
  /** A request can be offered again until its removal has been committed. */
  readonly #takenIds = new Set<string>();
  readonly #unjudged = new Map<string, RefusalNotice>();
  #isJudgingDue = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  take(request: AccountRequest): void {
    const { lanes, recorder, exchange } = this.#parts;
    // Refused alerts share their ids, and judging one twice changes nothing.
    if (request.kind === 'refusal') {
      this.#unjudged.set(request.id, request);
      this.#judgeRefusals();
      return;
    }
    if (this.#takenIds.has(request.id)) return;
    this.#takenIds.add(request.id);
    if (request.kind === 'cancel') this.#cancel(request);
    else for (const keeper of lanes.keepersOf(request.bot)) keeper.resetPot(request.id, exchange.market.now());
    recorder.save('doneRequests', request);
  }

  /** An order with a cancellation is canceled whenever its lane is reconciled, until it is gone. */
  #cancel(request: CancelRequest): void {
    const lane = this.#laneOf(request);
    const order = lane?.orders.get(request.clientOrderId);
    if (!lane || !order || !isOrderOpen(order)) return;
    lane.orders.update(order, { cancellation: request.reason });
    lane.schedule.request({ isUrgent: true });
    lane.wake();
  }

  #judgeRefusals(): void {
    const { recorder, link, clock } = this.#parts;
    for (const notice of this.#unjudged.values()) {
      const lane = this.#laneOf(notice);
      const position = lane?.keeper.state.position;
      if (lane && position && wouldHaveClosed(notice, position)) noteMissedExit(lane, position, notice);
      // It would have had its turn after these, one of which may yet open the position that it was to close.
      else if (lane?.executions.queue.some(({ receivedAt }) => receivedAt <= notice.requestedAt)) continue;
      this.#unjudged.delete(notice.id);
      recorder.save('doneRequests', notice);
    }
    if (this.#unjudged.size === 0 || this.#isJudgingDue) return;
    this.#isJudgingDue = true;
    clock.after(JUDGE_AGAIN_MS, () => {
      this.#isJudgingDue = false;
      if (link.phase !== 'closed') this.#judgeRefusals();
    });
  }

  #laneOf({ bot, instrument }: CancelRequest | RefusalNotice): Lane | undefined {
    return this.#parts.lanes.onInstrument(instrument).find((lane) => lane.bot.name === bot);
  }
}
