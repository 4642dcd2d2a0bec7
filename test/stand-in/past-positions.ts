import type { Context, Position } from './records.js';

/** Remembers each position's recent states, for reads that trail by `rules.positionLagMs`. */
export function createPastPositions(context: Context) {
  const states = new Map<Position, { at: number; state: Position }[]>();
  const asOf = () => context.now() - context.rules.positionLagMs;

  return {
    note(position: Position): void {
      const kept = [...(states.get(position) ?? []), { at: context.now(), state: { ...position } }];
      const shown = kept.findLastIndex(({ at }) => at <= asOf());
      states.set(position, kept.slice(Math.max(0, shown)));
    },
    /** Closed ones included. */
    all(): Position[] {
      if (context.rules.positionLagMs === 0) return [...states.keys()];
      return [...states.values()].flatMap((kept) => kept.findLast(({ at }) => at <= asOf())?.state ?? []);
    },
  };
}
