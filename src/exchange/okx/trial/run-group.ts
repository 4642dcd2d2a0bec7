import { messageOf } from '../../../domain/user-error.js';
import type { Group, Trial } from './trial.js';
import { EndOfTest, type TrialLine, unfinished, type Verdict } from './verdict.js';

/** A bug in one test must not keep the others, or clean-up, from running. */
function verdictOn(error: unknown): Verdict {
  return error instanceof EndOfTest ? error.verdict : unfinished(`a fault in the trial itself: ${messageOf(error)}`);
}

export function linesOf({ assumptions }: Group, verdictOf: (id: string) => Verdict): TrialLine[] {
  return Object.entries(assumptions).map(([id, assumption]) => ({ id, assumption, ...verdictOf(id) }));
}

/** One line for each of the group's assumptions, whatever happens. */
export async function runGroup(group: Group, trial: Trial): Promise<TrialLine[]> {
  const verdicts = new Map<string, Verdict>();
  let ofTheRest = unfinished('a fault in the trial itself: it has no test');
  try {
    await group.run(trial, async (id, test) => {
      trial.waiting.stopIfAsked();
      try {
        verdicts.set(id, await test());
      } catch (error) {
        verdicts.set(id, verdictOn(error));
      }
    });
  } catch (error) {
    // What failed was a step on the way to these, so it disproves none of them.
    ofTheRest = { ...verdictOn(error), status: 'not_tested' };
  }
  return linesOf(group, (id) => verdicts.get(id) ?? ofTheRest);
}
