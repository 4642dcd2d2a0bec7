import type { Bot } from '../../domain/settings.js';
import { moveOf, type Signal } from '../../domain/signal.js';
import { type Ending, ending } from '../plan.js';
import { closesAll } from '../sizing/exit-plan.js';
import { sidesEndedBy } from './arrival.js';
import { agree, endOf, hasSizeFields, startOf } from './size-fields.js';

/** How long a full close waits behind an entry that keeps failing and has no order in flight. */
export const CLOSE_PATIENCE_MS = 2000;

type Queued = { signal: Signal };

/** The first full close that the entry at the head of a queue holds up. The first half of a reversal is one too. */
export function heldUpClose<T extends Queued>(queue: readonly T[], bot: Bot): T | null {
  const [head] = queue;
  if (!head || !isEntry(head)) return null;
  return queue.find((each) => (isEntry(each) ? wouldClose(each, head) : closesAll(each.signal, bot))) ?? null;
}

/**
 * The queue once `close` is let through. The entries that it would close keep their turn, in which they open nothing,
 * so that the strategy's position still adds up. The other entries go behind it, and so do their own exits.
 */
export function letThrough<T extends Queued>(queue: readonly T[], close: T): { queue: T[]; superseded: T[] } {
  const index = queue.indexOf(close);
  const ahead = queue.slice(0, index);
  const earlier = comingBefore(close, ahead);
  const superseded = ahead.filter((each) => isEntry(each) && wouldClose(close, each) && earlier.includes(each));
  const deferred: T[] = [];
  for (const each of ahead) {
    const { side } = moveOf(each.signal);
    const followsDeferred = deferred.some(({ signal }) => moveOf(signal).side === side);
    if (isEntry(each) ? !superseded.includes(each) : followsDeferred) deferred.push(each);
  }
  return {
    queue: [...ahead.filter((each) => !deferred.includes(each)), close, ...deferred, ...queue.slice(index + 1)],
    superseded,
  };
}

export function supersededBy(alertId: string): Ending {
  const message = `OKX kept holding entries up, and alert ${alertId}, which closes this side, could not wait any longer`;
  return ending('skipped', 'superseded', message);
}

function isEntry({ signal }: Queued): boolean {
  return moveOf(signal).kind === 'enter';
}

function wouldClose({ signal: close }: Queued, { signal: entry }: Queued): boolean {
  return sidesEndedBy(close).includes(moveOf(entry).side) && close.stampedAt >= entry.stampedAt;
}

/**
 * Those of `ahead` that the strategy sent before the close. Alerts of the close's own second may have overtaken it, so
 * one of them counts only where it starts from the position that the last left.
 */
function comingBefore<T extends Queued>({ signal: close }: Queued, ahead: readonly T[]): T[] {
  const earlier = ahead.filter(
    ({ signal }, place) => place === 0 || signal.format !== 'strategy' || signal.stampedAt < close.stampedAt,
  );
  for (;;) {
    const last = earlier.at(-1)?.signal;
    if (last?.format !== 'strategy' || close.format !== 'strategy') return [...ahead];
    const standing = endOf(last);
    if (hasSizeFields(close) && hasSizeFields(last) && agree(standing, startOf(close))) return earlier;
    const next = ahead.find(
      (each) => !earlier.includes(each) && each.signal.format === 'strategy' && agree(standing, startOf(each.signal)),
    );
    if (!next) return earlier;
    earlier.push(next);
  }
}
