import type { Settings } from '../../domain/settings.js';
import { UserError } from '../../domain/user-error.js';
import type { Context } from '../context.js';
import { examine } from '../doctor/examine.js';
import { type Finding, findingsOn, type Verdict } from '../doctor/finding.js';
import { table } from '../table.js';
import { print, printJson, withProgress } from '../terminal.js';

const LABELS: Record<Verdict, string> = { ok: 'ok', warning: 'WARNING', failure: 'FAILURE' };

export interface DoctorOptions {
  json?: boolean;
  notify?: boolean;
  trade?: boolean;
  account?: string;
}

export async function doctor(context: Context, options: DoctorOptions): Promise<number> {
  if (options.trade) {
    if (options.notify) throw new UserError('--trade tests OKX and --notify the notifications: run one at a time');
    return (await import('../doctor/trial.js')).trial(context, options);
  }
  if (options.account !== undefined) {
    throw new UserError('--account names the account for --trade: add --trade, or leave it out to check every account');
  }
  const findings = await withProgress('Checking…', findAll(context, options.notify ?? false));
  const count = (verdict: Verdict): number => findings.filter(({ status }) => status === verdict).length;
  const failures = count('failure');
  if (options.json) {
    await printJson({ ok: failures === 0, checks: findings });
  } else {
    const rows = findings.map(({ status, subject, check, message }) => [LABELS[status], subject, check, message]);
    await print([...table(rows), '', `${count('ok')} ok, ${count('warning')} to look at, ${failures} to mend.`]);
  }
  return failures === 0 ? 0 : 1;
}

async function findAll(context: Context, shouldNotify: boolean): Promise<Finding[]> {
  const { ok, warning, failure } = findingsOn('settings');
  let settings: Settings;
  try {
    settings = context.settings();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // A heading, then a line for each fault.
    const lines = error.message.split('\n  ');
    return lines.slice(lines.length > 1 ? 1 : 0).map((line) => failure('file', line));
  }
  return [
    ok('file', `${context.settingsPath} is valid`),
    ...context.settingsWarnings().map((line) => warning('file', context.redact(line))),
    ...(await examine(context, settings, shouldNotify)),
  ];
}
