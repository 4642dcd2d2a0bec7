import type { AlertView, EventView } from './audit.js';
import { type TimedEvent, timed } from './event-time.js';
import { signedMoney } from './figures.js';
import type { TradeView } from './performance.js';
import { fateText, tradeResultText } from './position-fate.js';

/** For this long after an alert, the delay of each step says more than the time of day does. */
const FIRST_MOMENTS_MS = 60_000;

export interface TimelineStep extends Omit<TimedEvent, 'event'> {
  bot: string | null;
  message: string;
  /** Since the alert came. Null after the first moments, when `at` is to be shown. */
  offsetMs: number | null;
  /** A step is one of the alert's events, or else the close of its position, which was logged elsewhere. */
  event: EventView | null;
  /** The trade whose close it tells of. */
  trade: TradeView | null;
}

/** What followed from an alert, in the order in which it happened. */
export function timelineOf({ receivedAt, events, executions }: AlertView): TimelineStep[] {
  const sinceAlert = (time: string): number => Date.parse(time) - Date.parse(receivedAt);
  const trades = executions.flatMap(({ positions }) => positions.flatMap(({ trade }) => trade ?? []));
  const recorded = timed(events).map(({ event, at, learnedAt }): TimelineStep => {
    // The exchange's clock is not the host's, so an offset is only ever taken on the host's.
    const offsetMs = sinceAlert(event.at) < FIRST_MOMENTS_MS ? sinceAlert(event.at) : null;
    const trade = (event.type === 'trade_closed' && trades.find(({ id }) => id === event.data.id)) || null;
    return {
      at,
      learnedAt,
      offsetMs,
      bot: event.bot,
      message: event.message + correctionOf(event, trade),
      event,
      trade,
    };
  });
  const closes = executions.flatMap(({ bot, positions }) =>
    positions.flatMap((fate): TimelineStep[] => {
      const { trade, side } = fate;
      const isTold = events.some(
        (event) => event.type === 'trade_closed' && event.bot === bot && (event.data.side ?? side) === side,
      );
      if (!trade || isTold) return [];
      const message = `${fateText(fate)}. ${tradeResultText(trade)}`;
      return [{ at: trade.closedAt, learnedAt: null, offsetMs: null, bot, message, event: null, trade }];
    }),
  );
  const isOutOfTurn = (step: TimelineStep): boolean =>
    step.event === null || (step.learnedAt !== null && step.offsetMs === null);
  const steps = [...recorded, ...closes];
  const ordered = steps.filter((step) => !isOutOfTurn(step));
  for (const step of steps.filter(isOutOfTurn)) {
    const place = ordered.findIndex(({ at, offsetMs }) => offsetMs === null && at > step.at);
    ordered.splice(place < 0 ? ordered.length : place, 0, step);
  }
  return ordered;
}

/** An event keeps the profit that it announced. */
function correctionOf({ data: { profit } }: EventView, trade: TradeView | null): string {
  if (!trade || typeof profit !== 'string') return '';
  const now = signedMoney(trade.profit, trade.currency);
  return now === signedMoney(profit, trade.currency)
    ? ''
    : ` With what OKX reported later, such as funding, it came to ${now}.`;
}
