import type { MissedExit, OpenPosition } from '../../domain/position-record.js';
import type { Intent } from '../../domain/request.js';
import { opposite } from '../../domain/signal.js';

/** Whether an alert would have closed or reduced the position. One stamped before it was opened meant an earlier one. */
export function wouldHaveClosed(
  { move, stampedAt }: Intent,
  { side, openedAt, openedByStamp }: Pick<OpenPosition, 'side' | 'openedAt' | 'openedByStamp'>,
): boolean {
  const isSideNamed = side === (move.kind === 'enter' ? opposite(move.side) : move.side);
  if (!isSideNamed && move.kind !== 'flat') return false;
  if (stampedAt === null) return true;
  const opened = openedByStamp ?? openedAt;
  // A strategy that leaves one side and enters the other on one bar gives both alerts the same stamp.
  return isSideNamed ? stampedAt >= opened : stampedAt > opened;
}

/** A fill that is listed late can join the position to an older one, which changes its id. */
export function isStillOpen(
  missed: MissedExit,
  position: Pick<OpenPosition, 'id' | 'side' | 'openedAt'> | null,
): boolean {
  if (position?.side !== missed.side) return false;
  return position.id === missed.positionId || position.openedAt < missed.openedAt;
}
