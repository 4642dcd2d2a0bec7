import type { Clock } from '../../../domain/clock.js';
import { failed, type Outcome, succeeded } from '../../../domain/market.js';
import type { Redact } from '../../../domain/redaction.js';
import type { Account } from '../../../domain/settings.js';
import { type Access, openAccess } from './access.js';
import type { Circumstances } from './choice.js';
import { cleanUp } from './clean-up.js';
import { createJournal } from './journal.js';
import { linesOf, runGroup } from './run-group.js';
import { createSender } from './sender.js';
import { type Subject, sizeWords } from './subject.js';
import { type Survey, survey } from './survey.js';
import { createTrader } from './trader.js';
import type { Group, Role, Trial } from './trial.js';
import { EndOfTest, type TrialLine, unfinished, untested } from './verdict.js';
import { type Allowances, createWaiting, INTERRUPTED } from './waiting.js';

/** A trial that has just ended, or a bridge, may have used up the account's requests for this long. */
const RATE_WINDOW_MS = 2010;

export interface TrialOptions extends Pick<Circumstances, 'isOfBot' | 'mayBridgeTrade'> {
  account: Account;
  groups: readonly Group[];
  allowances: Allowances;
  clock: Clock;
  redact: Redact;
  /** Ends the tests, but never the clean-up. */
  signal: AbortSignal;
  onProgress(text: string): void;
}

export interface TrialReport {
  lines: TrialLine[];
  /** The instruments that orders were sent on. */
  traded: string[];
  /** Those that had a position, an order or a stop. */
  keptOff: string[];
  /** Those where an earlier trial left an order or a stop. */
  littered: string[];
  /** What could not be undone, one thing to a line. */
  left: string[];
  /** Coins that fees left over, too few to sell. */
  dust: string[];
}

async function readDust(subjects: readonly Subject[], { exchange }: Access): Promise<string[]> {
  const pairs = subjects.filter(({ instrument }) => instrument.kind === 'spot');
  const balance = pairs.length > 0 ? await exchange.balance() : null;
  if (!balance?.ok) return [];
  const amounts = pairs.flatMap((pair) => {
    const coins = balance.value.currencies.get(pair.instrument.baseCurrency)?.total.minus(pair.coinsBefore);
    return coins?.gt(0) && coins.lt(pair.instrument.minSize) ? [sizeWords(pair, coins)] : [];
  });
  return [...new Set(amounts)];
}

async function runGroups(options: TrialOptions, access: Access, found: Survey): Promise<TrialReport> {
  const { groups, allowances, clock, redact, signal, onProgress } = options;
  const { exchange, session, reads } = access;
  const { rest } = session;
  const { modes, subjects, busy, littered } = found;
  const journal = createJournal();
  const waiting = createWaiting(clock, signal);
  const sender = createSender({ exchange, session, modes, journal, allowances, redact });
  const trader = createTrader({ exchange, rest, sender, journal, waiting, allowances, redact });
  function subject(role: Role): Subject {
    const chosen = subjects[role];
    if (typeof chosen === 'string') throw new EndOfTest(untested(chosen));
    return chosen;
  }
  const anySubject = (): Subject => subject(typeof subjects.contract === 'string' ? 'pair' : 'contract');
  const trial: Trial = { exchange, rest, modes, trader, journal, waiting, allowances, subject, anySubject, ...reads };

  const lines: TrialLine[] = [];
  let left: string[] = [];
  for (const [index, group] of groups.entries()) {
    if (signal.aborted || left.length > 0) {
      const why = signal.aborted ? INTERRUPTED : 'the trial stopped when it could not clean up';
      lines.push(...linesOf(group, () => unfinished(why)));
      continue;
    }
    onProgress(`Testing ${group.title} (${index + 1} of ${groups.length})`);
    lines.push(...(await runGroup(group, trial)));
    left = await cleanUp({ exchange, sender, journal, waiting: createWaiting(clock, null), allowances });
  }
  const used = [...new Set([...journal.orders, ...journal.stops].map((sent) => sent.subject))];
  const traded = [...new Set(used.map(({ instrument }) => instrument.id))];
  return { lines, traded, keptOff: busy, littered, left, dust: await readDust(used, access) };
}

/** Tests each assumption with real orders, on a demo account only. Where it fails, it has changed nothing. */
export async function runTrial(options: TrialOptions): Promise<Outcome<TrialReport>> {
  const { account, clock, redact, onProgress, isOfBot, mayBridgeTrade } = options;
  // Every request then carries the demo header, under which OKX refuses a live key.
  if (account.mode !== 'demo' || !account.credentials) {
    return failed({ kind: 'key', code: 'not_demo', message: `account ${account.name} is not a demo account` });
  }
  const access = openAccess(account, account.credentials, clock, redact);
  try {
    onProgress('Reading the account');
    const { exchange, session } = access;
    const look = (): Promise<Outcome<Survey>> =>
      survey(exchange, session.rest, { isOfBot, mayBridgeTrade, usdCurrency: account.usdCurrency });
    let found = await look();
    if (!found.ok && found.failure.code === 'okx_rate_limited') {
      await new Promise<void>((resolve) => clock.after(RATE_WINDOW_MS, resolve));
      found = await look();
    }
    return found.ok ? succeeded(await runGroups(options, access, found.value)) : found;
  } finally {
    await access.exchange.market.close();
  }
}
