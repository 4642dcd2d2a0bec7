import type { EventView } from './audit.js';
import { happenedAt } from './trade-events.js';

/** Less than this is the usual delay of the exchange's lists, or a clock that is a little off. */
const LATE_MS = 90_000;

export interface TimedEvent {
  event: EventView;
  at: string;
  /** When the bridge learned of it, if that was notably later. */
  learnedAt: string | null;
}

/** In the order given. A close that was stored without its own time takes that of the fill which made it. */
export function timed(events: readonly EventView[]): TimedEvent[] {
  const fills = events.filter(({ type }) => type === 'outside_fill');
  return events.map((event) => {
    const candidates = event.type === 'trade_closed' && !event.data.closedAt ? fills : [];
    const [fill] = candidates
      .filter(
        ({ bot, sequence, data }) =>
          bot === event.bot && sequence < event.sequence && data.cause === event.data.closedBy,
      )
      .filter(({ at }) => Math.abs(Date.parse(event.at) - Date.parse(at)) < 1000)
      .sort((first, second) => second.sequence - first.sequence);
    const at = new Date(happenedAt(fill ?? event)).toISOString();
    return { event, at, learnedAt: Date.parse(event.at) - Date.parse(at) > LATE_MS ? event.at : null };
  });
}
