import { instrumentName } from '../../domain/instrument.js';
import type { Account, Bot } from '../../domain/settings.js';
import type { AccountFacts } from '../../exchange/okx/account-facts.js';
import { modeLabel } from '../wording.js';
import { type Finding, type Findings, findingsOn } from './finding.js';

const LEVELS: Record<AccountFacts['level'], string> = {
  spot: 'Spot',
  futures: 'Futures',
  multi_currency: 'Multi-currency margin',
  portfolio: 'Portfolio margin',
};

/** Judges what OKX says of a key that it has accepted, and of the account behind it. */
export function judgeFacts(account: Account, bots: readonly Bot[], facts: AccountFacts): Finding[] {
  const findings = findingsOn(`account ${account.name}`);
  const { ok, warning } = findings;
  const owner = facts.isSubAccount ? 'a sub-account' : 'a main account';
  const caller = account.proxy ? "the proxy's" : "this host's";
  const unbound = `the key works from any address, and OKX deletes it after 14 idle days: bind it to ${caller} public IP`;
  return [
    ok('key', `OKX accepts it as a ${modeLabel(account.mode)} key, of ${owner}`),
    ok('region', account.urls ? 'set by restUrl' : `${account.region} is where the key was made`),
    ...judgePermissions(findings, facts),
    facts.boundIps.length > 0
      ? ok('IP binding', `the key is bound to ${facts.boundIps.join(', ')}`)
      : account.mode === 'live'
        ? warning('IP binding', unbound)
        : ok('IP binding', 'none, which a demo key can do without'),
    judgeAccountMode(findings, bots, facts),
    ok(
      'position mode',
      `${facts.positionMode === 'net' ? 'one-way (net)' : 'long/short'}, which the bridge works with`,
    ),
  ];
}

function judgePermissions({ ok, warning, failure }: Findings, { permissions }: AccountFacts): Finding[] {
  const check = 'permissions';
  if (permissions.length === 0) {
    return [warning(check, "OKX did not list them: see on OKX's site that the key has Read and Trade, and no more")];
  }
  const findings: Finding[] = [];
  if (!permissions.includes('trade')) {
    findings.push(failure(check, 'the key cannot trade: give it the Trade permission on OKX'));
  }
  if (permissions.includes('withdraw')) {
    findings.push(
      warning(check, 'the key can withdraw your money, which the bridge never does: remove Withdraw on OKX'),
    );
  }
  return findings.length > 0 ? findings : [ok(check, 'the key can trade, and cannot withdraw')];
}

function tradesDerivatives({ instruments }: Bot): boolean {
  return instruments === 'all-usdt-swaps' || instruments.some((id) => instrumentName(id).kind !== 'spot');
}

function judgeAccountMode({ ok, warning, failure }: Findings, bots: readonly Bot[], { level }: AccountFacts): Finding {
  const check = 'account mode';
  const derivatives = bots.filter(tradesDerivatives);
  const isolated = derivatives.filter(({ marginMode }) => marginMode === 'isolated');
  const names = (some: readonly Bot[]): string => some.map(({ name }) => name).join(', ');
  const mode = `the account mode is ${LEVELS[level]}`;
  const remedy = "choose Futures in OKX's trading settings";
  if (level === 'spot' && derivatives.length > 0) {
    return failure(check, `${mode}, which cannot trade the perpetuals or futures of ${names(derivatives)}: ${remedy}`);
  }
  if (level === 'portfolio' && derivatives.length > 0) {
    return warning(
      check,
      `${mode}, where cross leverage cannot be set and reduce-only orders may be refused: ${remedy}`,
    );
  }
  if (level === 'multi_currency' && isolated.length > 0) {
    return warning(check, `${mode}, where OKX may refuse isolated margin: give ${names(isolated)} marginMode: cross`);
  }
  return ok(check, LEVELS[level]);
}
