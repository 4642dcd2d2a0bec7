import type { EventType, EventView } from '../../domain/audit.js';
import type { Json } from '../../domain/json.js';
import { signOf } from '../format/amount.js';
import type { Tone } from '../parts/badge.js';

const EVENT_TONES: Partial<Record<EventType, Tone>> = {
  alert_refused: 'bad',
  order_rejected: 'bad',
  order_unknown: 'bad',
  problem: 'bad',
  order_absent: 'warn',
  position_adjusted: 'warn',
  abandoned: 'warn',
  order_filled: 'good',
};

/** The colour of an event's dot. The close of a trade has that of its profit. */
export function toneOf(event: EventView | null, tradeProfit?: Json): Tone | undefined {
  const profit = tradeProfit ?? (event?.type === 'trade_closed' ? event.data.profit : null);
  if (typeof profit === 'string') return signOf(profit) === 'loss' ? 'bad' : 'good';
  return event ? EVENT_TONES[event.type] : undefined;
}
