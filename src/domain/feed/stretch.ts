import type { Activity } from '../activity.js';
import type { EventView } from '../audit.js';
import { SAME_CLOSE_MS } from '../outside-fill.js';
import type { Trade } from '../trade.js';
import { happenedAt, tradeClosedData } from '../trade-events.js';
import type { Close, Effect } from '../trade-words.js';

/** How many entries of the log may lie between the events of one row. It keeps the reading of a page bounded. */
export const REACH = 500;

/** A stretch of the log, with what has been learned since it was written. */
export interface Stretch {
  /** Oldest first. */
  events: readonly EventView[];
  /** Those that the events name, as they are stored now. */
  trades: ReadonlyMap<string, Trade & { isFinal: boolean }>;
}

/** What a row has beyond what its event says. `at` is in Unix milliseconds. */
export type Row = Pick<Activity, 'kind' | 'message'> & Partial<Omit<Activity, 'at'>> & { at?: number };

export function tradeIdsIn(event: EventView): string[] {
  if (event.type === 'trade_closed' || event.type === 'trade_estimated') return [tradeClosedData(event).id];
  return effectsIn(event).flatMap((effect) => (effect.kind === 'closed' ? effect.tradeId : []));
}

/** Those within reach before this event, oldest first. */
export function before({ sequence }: EventView, { events }: Stretch): EventView[] {
  return events.slice(indexFrom(events, sequence - REACH), indexFrom(events, sequence));
}

export function after({ sequence }: EventView, { events }: Stretch): EventView[] {
  return events.slice(indexFrom(events, sequence + 1), indexFrom(events, sequence + REACH + 1));
}

function indexFrom(events: readonly EventView[], sequence: number): number {
  let [low, high] = [0, events.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if ((events[middle]?.sequence ?? sequence) < sequence) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function isSameLane(first: EventView, second: EventView): boolean {
  const [one, other] = [first.data, second.data];
  return first.bot === second.bot && one.mode === other.mode && one.instrument === other.instrument;
}

export function effectsIn({ data }: EventView): readonly Effect[] {
  return (data.effects as readonly Effect[] | undefined) ?? [];
}

/** Late funding or a late fill can correct a trade after its event was written. */
export function corrected(close: Close, { trades }: Stretch): Close {
  return { ...close, profit: trades.get(close.tradeId)?.profit ?? close.profit };
}

export function moneyOf(close: Close | undefined): Partial<Row> {
  return close?.profit ? { profit: close.profit, currency: close.currency, tradeId: close.tradeId } : {};
}

/** A late fill can show that a trade did not end there. It may then be closed again, under the same id. */
export function isStandingClose(event: EventView, stretch: Stretch): boolean {
  const isAgain = (later: EventView): boolean => later.data.id === event.data.id && agreesWithTrade(later, stretch);
  return agreesWithTrade(event, stretch) && !after(event, stretch).some(isAgain);
}

/** Format 1, which had no `funding`, never took a trade back. */
function agreesWithTrade(event: EventView, { trades }: Stretch): boolean {
  if (event.type !== 'trade_closed' && event.type !== 'trade_estimated') return false;
  const { id, closedAt } = tradeClosedData(event);
  const trade = trades.get(id);
  if (!trade) return event.data.funding === undefined;
  // The `trade_closed` that takes an estimate's place may be out of reach, but it comes with one of these changes.
  if (event.type === 'trade_estimated' && (trade.isFinal || trade.closedAt !== happenedAt(event))) return false;
  return !closedAt || trade.closedAt - Date.parse(closedAt) <= SAME_CLOSE_MS;
}
