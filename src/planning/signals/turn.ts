import { shown } from '../../domain/decimal.js';
import type { AlertMemory, StrategyPosition } from '../../domain/position-record.js';
import type { Bot } from '../../domain/settings.js';
import { moveOf, type Side, type Signal, type StrategySignal, strategyOrderOf } from '../../domain/signal.js';
import { agree, endOf, fillsGap, hasSizeFields, type Standing, standingOf, startOf } from './size-fields.js';

/** How far down a queue to look for an alert that should have come first. */
const REORDER_DEPTH = 100;
/** How many alerts are weighed together, at a cost that grows with the cube. TradingView stops an alert at 15. */
const MAX_WEIGHED = 16;

export type QueueTurn = { kind: 'now'; index: number } | { kind: 'wait'; forMs: number; why: string };

/** An order of the strategy that is in the queue. */
interface Queued {
  index: number;
  order: StrategySignal;
  start: Standing;
  end: Standing;
}

/** Where the next strategy alert should start from: the last one's position or, with none yet, the side that is held. */
export function expectedPosition({ strategy }: AlertMemory, held: { side: Side } | null): StrategyPosition {
  return strategy ?? { position: held?.side ?? 'flat', size: null, stampedAt: 0 };
}

/** Which of a queue's signals goes next. The first has waited `waitedMs` for an alert that should come before it. */
export function nextTurn(
  queue: readonly { signal: Signal }[],
  last: StrategyPosition,
  bot: Pick<Bot, 'reorderWindowMs'>,
  waitedMs: number,
): QueueTurn {
  const signals = queue.slice(0, REORDER_DEPTH).map(({ signal }) => signal);
  const [first] = signals;
  const rivals = first?.format === 'strategy' ? ordersUpTo(first.stampedAt, signals) : [];
  const [head] = rivals;
  if (!first || !head || fillsGap(last, head.order)) return { kind: 'now', index: 0 };

  // The size that a later alert left says nothing of where an overtaken one should start.
  const expected = first.stampedAt < last.stampedAt ? { position: last.position, size: null } : standingOf(last);
  const matches = rivals.filter(({ start }) => agree(start, expected));
  const isWeighed = rivals.length <= MAX_WEIGHED && rivals.every(({ order }) => hasSizeFields(order));
  const windowMs = patienceMs(first, bot);
  const mayWait = waitedMs < windowMs && !signals.some(({ stampedAt }) => stampedAt > first.stampedAt);

  const match = isWeighed ? leadingFurthest(matches, rivals) : matches[0];
  const isTooSoon = match && isWeighed && !matches.includes(head) && cutsOffReturn(match, rivals, expected);
  if (match && !(isTooSoon && mayWait)) return { kind: 'now', index: match.index };
  if (mayWait) {
    const why = `The alert starts from ${told(head.start, expected)}, but the strategy was last ${told(expected, head.start)}: waiting up to ${windowMs} ms for an alert that should come first.`;
    return { kind: 'wait', forMs: windowMs - waitedMs, why };
  }

  // An alert is missing, and those that did come may still be swapped among themselves.
  const onSide = rivals.filter(({ start }) => start.position === expected.position);
  const next = isWeighed ? leadingFurthest([...onSide, ...rivals], rivals) : onSide[0];
  return { kind: 'now', index: next?.index ?? 0 };
}

function ordersUpTo(stampedAt: number, signals: readonly Signal[]): Queued[] {
  return signals.flatMap((signal, index) => {
    const order = signal.stampedAt <= stampedAt ? strategyOrderOf(signal) : null;
    return order ? { index, order, start: startOf(order), end: endOf(order) } : [];
  });
}

/** An entry must have time left to trade in when its wait is over. */
function patienceMs(signal: Signal, { reorderWindowMs }: Pick<Bot, 'reorderWindowMs'>): number {
  return moveOf(signal).kind === 'enter' ? Math.min(reorderWindowMs, signal.maxLagSeconds * 500) : reorderWindowMs;
}

/**
 * A strategy can pass through one size twice in a second, so that two alerts start from it. The right one is the one
 * that the others can follow.
 */
function leadingFurthest(candidates: readonly Queued[], all: readonly Queued[]): Queued | undefined {
  if (candidates.length <= 1) return candidates[0];
  const reaches = candidates.map((candidate) => reachOf(candidate, all).size);
  return candidates[reaches.indexOf(Math.max(...reaches))];
}

/** An order, and all that could come after it with no alert missing in between. */
function reachOf(first: Queued, all: readonly Queued[]): Set<Queued> {
  const reached = new Set([first]);
  for (const { order, end } of reached) {
    for (const next of all) {
      if (!reached.has(next) && next.order.stampedAt >= order.stampedAt && agree(end, next.start)) reached.add(next);
    }
  }
  return reached;
}

/** An alert that leads back to where the strategy stands, and cannot follow `match`, may well belong before it. */
function cutsOffReturn(match: Queued, all: readonly Queued[], expected: Standing): boolean {
  const reached = reachOf(match, all);
  return all.some(
    (other) => !reached.has(other) && other.order.stampedAt <= match.order.stampedAt && agree(other.end, expected),
  );
}

/** The size is told only where it is what differs. */
function told({ position, size }: Standing, other: Standing): string {
  return size !== null && position === other.position ? `${position} ${shown(size)}` : position;
}
