import type { AlertMemory } from '../../domain/position-record.js';
import type { Bot } from '../../domain/settings.js';
import type { MarketPosition, Side, Signal } from '../../domain/signal.js';

/** How far down a queue to look for an alert that should have come first. */
const REORDER_DEPTH = 100;

export type QueueTurn = { kind: 'now'; index: number } | { kind: 'wait'; forMs: number; why: string };

/** Where the next strategy alert should start from: the last one's position or, with none yet, what is held. */
export function expectedPosition({ strategy }: AlertMemory, held: { side: Side } | null): MarketPosition {
  return strategy?.position ?? held?.side ?? 'flat';
}

/** Which of a queue's signals goes next. The first has waited `waitedMs` for an alert that should come before it. */
export function nextTurn(
  queue: readonly { signal: Signal }[],
  expected: MarketPosition,
  { reorderWindowMs }: Pick<Bot, 'reorderWindowMs'>,
  waitedMs: number,
): QueueTurn {
  const signals = queue.slice(0, REORDER_DEPTH).map(({ signal }) => signal);
  const [head] = signals;
  if (head?.format !== 'strategy' || head.prevMarketPosition === expected) return { kind: 'now', index: 0 };
  const index = signals.findIndex(
    (signal) =>
      signal.format === 'strategy' && signal.prevMarketPosition === expected && signal.stampedAt <= head.stampedAt,
  );
  if (index > 0) return { kind: 'now', index };
  if (waitedMs >= reorderWindowMs || signals.some((signal) => signal.stampedAt > head.stampedAt))
    return { kind: 'now', index: 0 };
  const why = `The alert starts from ${head.prevMarketPosition}, but the strategy was last ${expected}: waiting up to ${reorderWindowMs} ms for an alert that should come first.`;
  return { kind: 'wait', forMs: reorderWindowMs - waitedMs, why };
}
