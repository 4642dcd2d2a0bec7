import type { Clock } from '../../domain/clock.js';
import { type Decimal, ZERO } from '../../domain/decimal.js';
import type { Exchange, PaperStorage, Venue } from '../../domain/exchange.js';
import type { Log } from '../../domain/log.js';
import type { Market } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import type { Account, Bot } from '../../domain/settings.js';
import { currencyOn, type Funds, judgeBalance, judgeCurrencies, paperBalanceOf } from './balance.js';
import { explainFailure, judgeConnection } from './connection.js';
import { type Finding, findingsOn } from './finding.js';
import { checkInstruments, instrumentIdsOf } from './instruments.js';
import { judgeFacts } from './key.js';
import { judgeSharedLeverage } from './shared-leverage.js';
import { judgeStops } from './stops.js';

const NO_PAPER: PaperStorage = { entries: new Map(), put: (): void => {} };

export interface AccountDependencies {
  account: Account;
  bots: readonly Bot[];
  venue: Venue;
  clock: Clock;
  log: Log;
  redact: Redact;
}

/** What could be learnt of the account itself. Each part is null where asking for it could only repeat a failure. */
interface Own {
  findings: Finding[];
  funds: Funds | null;
  /** To read leverage from. */
  exchange: Exchange | null;
}

/** Sends OKX only GET requests, and for a dry run only public ones. Asking for a price would open a stream. */
export async function checkAccount(dependencies: AccountDependencies): Promise<Finding[]> {
  const { account, bots, venue, clock } = dependencies;
  const { market } = venue;
  const { ok } = findingsOn(`account ${account.name}`);
  const isPaper = account.mode === 'dry-run';
  const isOffline = isPaper && account.marketData === 'builtin';
  const findings = isPaper
    ? [ok('mode', `dry run at ${isOffline ? 'builtin' : "OKX's"} prices, which needs no key`)]
    : [];

  const prepared = await market.prepare();
  if (!prepared.ok) {
    return [...findings, explainFailure(account, prepared.failure, ". The account's other checks were not run")];
  }
  if (!isOffline) findings.push(...judgeConnection(account, clock.now() - market.now()));
  const own = isPaper ? onPaper(dependencies) : await checkKey(dependencies);
  const ofBots = await Promise.all(bots.map((bot) => checkBot(bot, market, own)));
  return [
    ...findings,
    ...own.findings,
    ...(own.funds ? judgeBalance(bots, own.funds) : []),
    ...judgeSharedLeverage(account, bots),
    ...ofBots.flat(),
  ];
}

function onPaper({ account, venue }: AccountDependencies): Own {
  const funds = { account, balance: paperBalanceOf(account), termsOf: venue.open(NO_PAPER).terms };
  return { findings: [], funds, exchange: null };
}

async function checkKey(dependencies: AccountDependencies): Promise<Own> {
  const { account, bots, venue } = dependencies;
  const { failure } = findingsOn(`account ${account.name}`);
  const { inspectAccount } = await import('../../exchange/okx/inspect-account.js');
  const facts = await inspectAccount(account, dependencies);
  if (!facts.ok) {
    const settings = ` (the settings have mode: ${account.mode} and region: ${account.region})`;
    return { findings: [explainFailure(account, facts.failure, settings)], funds: null, exchange: null };
  }
  const findings = judgeFacts(account, bots, facts.value);
  const exchange = venue.open(NO_PAPER);
  const [connected, balance] = await Promise.all([exchange.connect(), exchange.balance()]);
  // A key that cannot trade has its finding already.
  if (!connected.ok && connected.failure.kind !== 'key') findings.push(explainFailure(account, connected.failure, ''));
  if (!balance.ok) findings.push(failure('balance', `it could not be read: ${balance.failure.message}`));
  const { level } = facts.value;
  return {
    findings,
    funds: balance.ok ? { account, balance: balance.value, termsOf: exchange.terms } : null,
    exchange: level === 'spot' || level === 'portfolio' ? null : exchange,
  };
}

async function checkBot(bot: Bot, market: Market, { funds, exchange }: Own): Promise<Finding[]> {
  const findings = await checkInstruments(bot, { market, termsOf: funds?.termsOf ?? null, exchange });
  const instruments = instrumentIdsOf(bot).flatMap((id) => market.knownInstrument(id) ?? []);
  const equityOn = (id: string): Decimal | null =>
    funds && (funds.balance.currencies.get(currencyOn(id, funds))?.equity ?? ZERO);
  return [...findings, ...(funds ? judgeCurrencies(bot, funds) : []), ...judgeStops(bot, instruments, equityOn)];
}
