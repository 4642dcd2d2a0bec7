import type { Warning } from '../domain/reason.js';
import type { Mode, Topic } from '../domain/settings.js';
import { MODES_LIVE_FIRST } from '../domain/settings.js';

export type Severity = 'trade' | 'problem' | 'recovered' | 'test';

/** Which notices count as repeats of one another, and how long they are held. */
export interface Fold {
  key: string;
  /** This many pass at once before any is held. */
  freeCount: number;
  /** The hold starts at the first of these, and doubles up to the second while repeats keep coming. */
  firstHoldMs: number;
  longestHoldMs: number;
}

/** One line for the user, and one more for each warning. A message carries as many as fit. */
export interface Notice {
  at: number;
  /** The audit event's type, or `error` for what only the log knows, or `test`. */
  type: string;
  severity: Severity;
  topics: readonly Topic[];
  /** Where not all can be sent, 0 goes first and 2 is dropped first. */
  rank: 0 | 1 | 2;
  bots: readonly string[];
  mode: Mode | null;
  instrument: string | null;
  alertId: string | null;
  code: string | null;
  message: string;
  warnings: readonly Warning[];
  /** How many repeats it stands for; `message` is that of the latest. */
  count: number;
  fold: Fold | null;
  /** Notices that its text stands for, which only the plain webhook lists. */
  covers?: readonly Notice[];
}

/** What concerns several bots is marked LIVE if any of them is. */
export function gravestMode(modes: readonly unknown[]): Mode | null {
  return MODES_LIVE_FIRST.find((mode) => modes.includes(mode)) ?? null;
}
