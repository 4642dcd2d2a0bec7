import { moveOf, opposite, type Side, type Signal } from '../../domain/signal.js';
import type { Holdings, Position } from '../../position/explain.js';
import { type Ending, ending } from '../plan.js';
import type { Snapshot } from '../snapshot.js';
import { isOpenedLater } from './arrival.js';
import { whyFlat } from './why-flat.js';

/** The side that a signal closes or reduces, if that is held. */
export function sideClosedBy(signal: Signal): Side {
  const move = moveOf(signal);
  switch (move.kind) {
    case 'enter':
      return opposite(move.side);
    case 'exit':
    case 'flat':
      return move.side;
  }
}

/** The position that a signal meets: the bot's own, or else the user's, of whom long/short mode may have two. */
export function positionFor(signal: Signal, { own, users }: Holdings): Position | null {
  return own ?? users.find(({ side }) => side === sideClosedBy(signal)) ?? users[0] ?? null;
}

/** The position that a signal closes or reduces. An exit with none ends here; an entry with none (null) goes on to open. */
export function positionToClose(
  signal: Signal,
  { state, memory, holdings }: Pick<Snapshot, 'state' | 'memory' | 'holdings'>,
): Position | Ending | null {
  const { kind } = moveOf(signal);
  const side = sideClosedBy(signal);
  const position = positionFor(signal, holdings);
  // A move to flat also closes the other side, but only where that is the bot's own.
  if (!position || (position.side !== side && !(kind === 'flat' && holdings.own))) {
    if (kind === 'enter') return null;
    const cause = state.position ? null : whyFlat(side, memory, state);
    const held = position ? `the position is ${position.side}` : 'there is no position';
    if (cause?.namesClose) return nothingToClose(cause.text);
    return nothingToClose(`the alert exits a ${side}, and ${held}${cause ? `; ${cause.text}` : ''}`);
  }
  if (isOpenedLater(signal, state.position, position.side)) {
    const message = `this alert arrived late: a later one opened the present ${position.side} position, which is left open`;
    return ending('skipped', 'superseded', message);
  }
  return position;
}

export function nothingToClose(why: string): Ending {
  return ending('skipped', 'no_position', `nothing to close: ${why}`);
}
