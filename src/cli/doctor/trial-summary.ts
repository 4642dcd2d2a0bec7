import type { Redact } from '../../domain/redaction.js';
import type { TrialReport } from '../../exchange/okx/trial/run.js';
import type { TrialLine } from '../../exchange/okx/trial/verdict.js';
import { table } from '../table.js';

/** As `--json` prints it. */
export interface TrialSummary {
  ok: boolean;
  account: string;
  checks: TrialLine[];
  traded: string[];
  notes: string[];
  left: string[];
}

const MAX_NAMED = 10;

function some(ids: readonly string[]): string {
  const more = ids.length - MAX_NAMED;
  return ids.slice(0, MAX_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

export function summarize(
  account: string,
  report: TrialReport,
  companyNote: string | null,
  redact: Redact,
): TrialSummary {
  const { lines, traded, keptOff, littered, left, dust } = report;
  const notes = [
    companyNote,
    traded.length === 0 && 'No order was placed, so the trial proves little.',
    keptOff.length > 0 && `It kept off what has a position, an order or a stop: ${some(keptOff)}.`,
    littered.length > 0 &&
      `An earlier trial was killed, and left orders or stops on ${some(littered)}: cancel them on OKX, and close any position there.`,
    dust.length > 0 && `Fees left ${dust.join(' and ')} over, which is too little to sell.`,
  ];
  return {
    ok: traded.length > 0 && left.length === 0 && !lines.some(({ needsAttention }) => needsAttention),
    account,
    checks: lines.map((line) => ({ ...line, detail: redact(line.detail) })),
    traded,
    notes: notes.flatMap((note) => (note ? [redact(note)] : [])),
    left: left.map((line) => redact(line)),
  };
}

function rowOf({ status, needsAttention, assumption, detail }: TrialLine): string[] {
  const label = status.replace('_', ' ');
  return [needsAttention ? label.toUpperCase() : label, `${assumption}: ${detail.replace(/\.$/, '')}.`];
}

export function summaryLines({ account, checks, traded, notes, left }: TrialSummary): string[] {
  const count = (status: TrialLine['status']): number => checks.filter((line) => line.status === status).length;
  const flagged = checks.filter(({ needsAttention }) => needsAttention).length;
  const counts = `${count('confirmed')} confirmed, ${count('not_confirmed')} not confirmed, ${count('not_tested')} not tested.`;
  const clean =
    traded.length > 0 ? [`The trial traded ${traded.join(', ')} on account ${account}, and left nothing open.`] : [];
  return [
    ...table(checks.map(rowOf)),
    '',
    `${counts} ${flagged === 0 ? 'None needs your attention.' : `Read the ${flagged === 1 ? 'line' : `${flagged} lines`} in capitals.`}`,
    ...notes,
    ...(left.length === 0
      ? clean
      : [
          `CLEAN-UP FAILED. See to this in OKX's demo trading, on account ${account}:`,
          ...left.map((line) => `  ${line}`),
        ]),
  ];
}
