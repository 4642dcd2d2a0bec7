import { type Decimal, sum, ZERO } from '../../domain/decimal.js';
import type { AccountTerms, BalanceReport } from '../../domain/exchange.js';
import { money } from '../../domain/figures.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Account, Bot } from '../../domain/settings.js';
import { currencyBlock, payingCurrency } from '../../planning/sizing/currency.js';
import { type Finding, findingsOn } from './finding.js';
import { instrumentIdsOf } from './instruments.js';

/** An account's money, and the terms on which it trades. */
export interface Funds {
  account: Account;
  balance: Pick<BalanceReport, 'currencies' | 'oddRows'>;
  termsOf(instrument: string): AccountTerms;
}

/** What a dry run starts with. */
export function paperBalanceOf({ paperBalance }: Account): Funds['balance'] {
  const entries = Object.entries(paperBalance);
  const currencies = new Map(
    entries.map(([currency, total]) => [currency, { available: total, free: total, equity: total, total }]),
  );
  return { currencies, oddRows: [] };
}

/** The currency that would pay for a new position. */
export function currencyOn(id: string, { account, balance, termsOf }: Funds): string {
  const totalOf = (currency: string): Decimal => balance.currencies.get(currency)?.total ?? ZERO;
  return payingCurrency(instrumentName(id), termsOf(id), account, { position: null, orders: [], totalOf });
}

/** One finding for each instrument whose name does not tell what pays for it. */
export function judgeCurrencies(bot: Bot, funds: Funds): Finding[] {
  const { ok, failure } = findingsOn(`bot ${bot.name}`);
  return instrumentIdsOf(bot).flatMap((id): Finding[] => {
    const name = instrumentName(id);
    const terms = funds.termsOf(id);
    const block = currencyBlock(name, terms, funds.account);
    if (block) return [failure('currency', block.reason.message)];
    const currency = currencyOn(id, funds);
    const others = terms.currencies.filter((each) => each !== currency);
    const { usdCurrency } = funds.account;
    if (others.length > 0) {
      const why = usdCurrency
        ? 'as usdCurrency says'
        : 'going by what the account has now; usdCurrency fixes the choice';
      return [ok('currency', `${id} is paid in ${currency} rather than ${others.join(' or ')}, ${why}`)];
    }
    if (name.kind === 'spot' && usdCurrency && usdCurrency !== currency) {
      return [ok('currency', `${id} takes only ${currency}, so usdCurrency does not apply to it`)];
    }
    return currency === name.settleCurrency ? [] : [ok('currency', `${id} is paid in ${currency} on this account`)];
  });
}

/** One finding for each currency that pays for the bots. Little money is no failure, since exits need none. */
export function judgeBalance(bots: readonly Bot[], funds: Funds): Finding[] {
  const { account, balance, termsOf } = funds;
  const { ok, warning, failure } = findingsOn(`account ${account.name}`);
  const isPaper = account.mode === 'dry-run';
  const paidIn = (bot: Bot): string[] => instrumentIdsOf(bot).map((id) => currencyOn(id, funds));
  const currencies = [...new Set(bots.flatMap(paidIn))];
  const hasOtherCollateral = bots.flatMap(instrumentIdsOf).some((id) => termsOf(id).hasOtherCollateral);
  const ownOnly = (spent: string): string =>
    `OKX would lend against the account's other coins, but the bridge spends only the settlement currency (${spent}), and never borrows`;

  const findings = currencies.map((currency): Finding => {
    const odd = balance.oddRows.find(
      ({ subject }) => subject === currency || (subject === null && !balance.currencies.has(currency)),
    );
    if (odd) return failure('balance', `${currency} could not be read: ${odd.failure.message}`);
    const { available, equity } = balance.currencies.get(currency) ?? { available: ZERO, equity: ZERO };
    const move = isPaper ? `raise paperBalance.${currency}` : `move ${currency} to the trading account`;
    const remedy = hasOtherCollateral ? `${move}. ${ownOnly(currency)}` : move;
    if (available.lte(0)) return warning('balance', `no ${currency} is available, so entries are denied: ${remedy}`);
    const pots = sum(
      bots.flatMap((bot) => (bot.investment !== 'account' && paidIn(bot).includes(currency) ? [bot.investment] : [])),
    );
    if (pots.gt(equity)) {
      const message = `the bots' investments come to ${money(pots, currency)}, but the account has ${money(equity, currency)}: lower investment, or ${remedy}`;
      return warning('balance', message);
    }
    return ok('balance', `${money(available, currency)} ${isPaper ? 'on paper at the start' : 'is available'}`);
  });
  return hasOtherCollateral ? [...findings, ok('collateral', ownOnly(currencies.join(', ')))] : findings;
}
