import type { DecimalText } from './decimal.js';
import type { Owner } from './owner.js';
import type { Reason } from './reason.js';
import type { Side } from './signal.js';
import type { Measures } from './size-text.js';

export interface FlattenResult {
  instrument: string;
  canceledOrders: number;
  /** One that an earlier version stored has no coins or worth. */
  closed: ({ side: Side; size: DecimalText } & Partial<Measures>) | null;
  /** Why something is still open, or may be. */
  failure: Reason | null;
}

/** An operator's request to cancel a bot's orders and close its positions. It is stored, so it outlives a crash. */
export interface Flatten extends Owner {
  id: string;
  /** Set where it is for this one instrument, which is what `close` asks. */
  instrument?: string;
  requestedAt: number;
  isDone: boolean;
  /** One for each instrument that has been dealt with so far. */
  results: FlattenResult[];
}

export function covers(flatten: Flatten, instrument: string): boolean {
  return (flatten.instrument ?? instrument) === instrument;
}
