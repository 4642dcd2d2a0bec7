import type { EventView } from '../domain/audit.js';
import type { Clock } from '../domain/clock.js';
import { closingSide } from '../domain/order.js';
import { type OutsideFill, outsideFillOf, outsideFillText, sumOfFills } from '../domain/outside-fill.js';
import { closeOf, tradeClosedText } from '../domain/trade-events.js';
import { createCloseGathering, type Gathered } from './close-gathering.js';

/** A stop closes the whole position, so more is on its way: with no stream, at the next reading of OKX's fills. */
const STOP_QUIET_MS = 20_000;
/** A liquidation or the user's own order may well leave the rest of the position open. */
const QUIET_MS = 10_000;
const LONGEST_HOLD_MS = 120_000;
const STOPS: readonly unknown[] = ['stop_loss', 'take_profit', 'trailing_stop'];

interface Hold {
  startedMs: number;
  /** One for each cause and side. */
  totals: Map<string, OutsideFill>;
  orderIds: Set<unknown>;
  /** The last fill. Null once they have been told with the end of their trade. */
  untold: EventView | null;
  cancel(): void;
}

export interface FillGathering {
  add(event: EventView): void;
  /** Passes on what is held. */
  close(): void;
}

/**
 * Makes one event of a position's `outside_fill` events and the `trade_closed` that they lead to, with every cause in
 * `data.causes`. Fills that close nothing are passed on once they have stopped coming, and other events go to the
 * gathering of closes.
 */
export function createFillGathering(clock: Clock, pass: (event: Gathered) => void): FillGathering {
  const closes = createCloseGathering(clock, pass);
  const holds = new Map<string, Hold>();

  function release(key: string): void {
    const hold = holds.get(key);
    holds.delete(key);
    hold?.cancel();
    if (hold?.untold) pass(withFills(hold.untold, hold));
  }

  function releaseAfter(key: string, hold: Hold, delayMs: number): void {
    hold.cancel();
    hold.cancel = clock.after(Math.max(0, Math.ceil(delayMs)), (): void => release(key));
  }

  function addFill(key: string, event: EventView): void {
    const { exchangeOrderId, cause } = event.data;
    const earlier = holds.get(key);
    if (earlier && !earlier.untold) {
      // A trade ends when only dust is left, which the same order may go on to sell.
      if (earlier.orderIds.has(exchangeOrderId)) return;
      release(key);
    }
    const hold = holds.get(key) ?? emptyHold(clock.elapsedMs());
    holds.set(key, hold);
    const fill = outsideFillOf(event);
    const kind = `${fill.cause} ${fill.side}`;
    const total = hold.totals.get(kind);
    hold.totals.set(kind, total ? sumOfFills(total, fill) : fill);
    hold.orderIds.add(exchangeOrderId);
    hold.untold = event;
    const leftMs = hold.startedMs + LONGEST_HOLD_MS - clock.elapsedMs();
    releaseAfter(key, hold, Math.min(STOPS.includes(cause) ? STOP_QUIET_MS : QUIET_MS, leftMs));
  }

  return {
    add(event: EventView): void {
      const { type, bot, data } = event;
      const key = JSON.stringify([data.account, data.mode, bot, data.instrument]);
      const hold = holds.get(key);
      if (type === 'outside_fill') {
        addFill(key, event);
      } else if (type === 'trade_closed' && hold?.untold) {
        hold.untold = null;
        releaseAfter(key, hold, QUIET_MS);
        pass(withFills(event, hold));
      } else {
        // An alert's trade is not told ahead of what came before it.
        if (type === 'execution_ended' && (data.status === 'filled' || data.status === 'partial')) release(key);
        closes.add(event);
      }
    },
    close(): void {
      for (const key of [...holds.keys()]) release(key);
      closes.close();
    },
  };
}

function emptyHold(startedMs: number): Hold {
  return { startedMs, totals: new Map(), orderIds: new Set(), untold: null, cancel: (): void => {} };
}

/** The fills that closed a trade are told as its end. */
function withFills(event: EventView, { totals }: Hold): EventView {
  const fills = [...totals.values()];
  const isClosed = event.type === 'trade_closed';
  const sentences = isClosed
    ? [
        ...fills
          .filter(({ cause, side }) => cause !== event.data.closedBy || side !== closingSide(closeOf(event).side))
          .map((fill) => outsideFillText({ ...fill, left: null })),
        tradeClosedText(event),
      ]
    : fills.map(outsideFillText);
  return {
    ...event,
    message: `${event.data.instrument}: ${sentences.join(' ')}`,
    data: { ...event.data, causes: fills.map(({ cause }): string => cause) },
  };
}
