import { systemClock } from '../../domain/clock.js';
import { UserError } from '../../domain/user-error.js';
import { ALL_GROUPS } from '../../exchange/okx/trial/all-groups.js';
import { runTrial, type TrialOptions } from '../../exchange/okx/trial/run.js';
import type { Context } from '../context.js';
import { hint, print, printJson } from '../terminal.js';
import { demoAccount, ENGINE_ALLOWANCES, findCompany } from './trial-options.js';
import { summarize, summaryLines } from './trial-summary.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** `doctor --trade`. Progress goes to standard error, and the report is printed only once clean-up is over. */
export async function trial(
  context: Context,
  options: { json?: boolean; account?: string },
  { groups, clock }: Pick<TrialOptions, 'groups' | 'clock'> = { groups: ALL_GROUPS, clock: systemClock },
): Promise<number> {
  const settings = context.settings();
  const { redact } = context;
  const account = demoAccount(settings, options.account);
  const { note, ...company } = await findCompany(context, settings, account);
  if (note) hint(redact(note));

  const controller = new AbortController();
  // A second signal changes nothing: npm passes each one on twice, and clean-up ends by itself.
  function stop(): void {
    hint('Stopping, once all that the trial opened is closed. That can take a minute if OKX does not answer.');
    controller.abort();
  }
  for (const name of STOP_SIGNALS) process.on(name, stop);
  const onProgress = (text: string): void => hint(`${text}…`);
  const { signal } = controller;
  const report = await runTrial({
    account,
    groups,
    allowances: ENGINE_ALLOWANCES,
    clock,
    redact,
    signal,
    onProgress,
    ...company,
  }).finally(() => {
    for (const name of STOP_SIGNALS) process.off(name, stop);
  });
  if (!report.ok) {
    throw new UserError(
      `the trial did not start, and changed nothing: ${report.failure.message}. To check the account, run ${context.spell('doctor')}`,
    );
  }

  const summary = summarize(account.name, report.value, note, redact);
  await (options.json ? printJson(summary) : print(summaryLines(summary)));
  return summary.ok ? 0 : 1;
}
