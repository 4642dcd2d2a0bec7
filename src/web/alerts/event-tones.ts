import type { EventType } from '../../domain/audit.js';
import type { Tone } from '../parts/badge.js';

export const EVENT_TONES: Partial<Record<EventType, Tone>> = {
  alert_refused: 'bad',
  order_rejected: 'bad',
  order_unknown: 'bad',
  problem: 'bad',
  order_absent: 'warn',
  position_adjusted: 'warn',
  abandoned: 'warn',
  order_filled: 'good',
};
