import { flatten } from './flatten.js';
import { reconcile } from './reconcile.js';
import { followSignal } from './signals/follow-signal.js';
import type { Snapshot } from './snapshot.js';
import type { Step } from './step.js';

/**
 * The next step for one bot on one instrument. The engine performs it and asks again, and `preview` does the same
 * against assumed fills. Each step follows from the snapshot alone, so a restart at any point leads to the same one.
 */
export function decide(snapshot: Snapshot): Step {
  const { task } = snapshot;
  switch (task.kind) {
    case 'signal':
      return followSignal(snapshot, task.execution);
    case 'flatten':
      return flatten(snapshot);
    case 'reconcile':
      return reconcile(snapshot);
  }
}
