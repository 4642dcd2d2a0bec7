import type { PositionChange } from '../domain/position-record.js';
import type { Folded } from './fold.js';

/** A fill that the exchange has not listed this long after the position went is not expected any more. */
const FILL_EXPECTED_MS = 20_000;

export type Vanishing = PositionChange & { kind: 'vanished' };

/** Whether a late fill has closed the position after all, or the exchange has shown it again. */
export function isExplained({ key, at }: Vanishing, { steps }: Folded, checkpointAt: number): boolean {
  const step = steps.find(({ fact }) => fact.key === key);
  return step ? step.closings.length === 0 : checkpointAt < at;
}

export function isBeyondDoubt({ at }: Vanishing, fillsReadAt: number | null, isListed: boolean): boolean {
  return !isListed || (fillsReadAt ?? 0) >= at + FILL_EXPECTED_MS;
}
