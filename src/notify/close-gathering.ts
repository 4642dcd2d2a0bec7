import type { EventView } from '../domain/audit.js';
import type { Clock } from '../domain/clock.js';
import { closeOf, flattenEndedText, tradeClosedText } from '../domain/trade-events.js';

/** The second half of a reversal, or another instrument of a flatten, may be held up. The close is then told alone. */
const LONGEST_HOLD_MS = 5000;

/** An event whose message also tells of the events in `covers`. */
export type Gathered = EventView & { covers?: readonly EventView[] };

export interface CloseGathering {
  add(event: EventView): void;
  /** Passes on what is held. */
  close(): void;
}

/** Holds a trade that an alert or the operator has closed until that work ends, so that one sentence tells of both. */
export function createCloseGathering(clock: Clock, pass: (event: Gathered) => void): CloseGathering {
  /** Each with what cancels its timer. */
  const held = new Map<EventView, () => void>();

  function take(isWanted: (closed: EventView) => boolean): EventView[] {
    const taken = [...held.keys()].filter(isWanted);
    for (const closed of taken) {
      held.get(closed)?.();
      held.delete(closed);
    }
    return taken;
  }

  function tellAlone(closed: EventView): void {
    pass({ ...closed, message: `${closed.data.instrument}: ${tradeClosedText(closed)}` });
  }

  function release(isWanted: (closed: EventView) => boolean): void {
    for (const closed of take(isWanted)) tellAlone(closed);
  }

  return {
    add(event: EventView): void {
      const { type, bot, alertId, data } = event;
      if (type === 'trade_closed' && (data.closedBy === 'exit' || data.closedBy === 'flatten')) {
        const cancel = clock.after(LONGEST_HOLD_MS, (): void => release((closed) => closed === event));
        held.set(event, cancel);
      } else if (type === 'trade_closed') {
        tellAlone(event);
      } else if (type === 'execution_ended' || type === 'execution_resting') {
        pass({ ...event, covers: take((closed) => closed.bot === bot && closed.alertId === alertId) });
      } else if (type === 'flatten_ended') {
        const covers = take(
          (closed) =>
            closed.bot === bot &&
            closed.data.closedBy === 'flatten' &&
            (data.instrument ?? closed.data.instrument) === closed.data.instrument,
        );
        const closes = covers.map((each) => ({ instrument: String(each.data.instrument), close: closeOf(each) }));
        pass({ ...event, message: flattenEndedText(event, closes), covers });
      } else {
        pass(event);
      }
    },
    close(): void {
      release((): boolean => true);
    },
  };
}
