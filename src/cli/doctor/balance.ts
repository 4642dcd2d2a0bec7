import { shown, sum, ZERO } from '../../domain/decimal.js';
import type { BalanceReport } from '../../domain/exchange.js';
import { instrumentName } from '../../domain/instrument.js';
import type { Account, Bot } from '../../domain/settings.js';
import { type Finding, findingsOn } from './finding.js';
import { instrumentIdsOf } from './instruments.js';

type Currencies = BalanceReport['currencies'];

/** What a dry run starts with. */
export function paperCurrencies({ paperBalance }: Account): Currencies {
  return new Map(
    Object.entries(paperBalance).map(([currency, total]) => [
      currency,
      { available: total, free: total, equity: total, total },
    ]),
  );
}

/** One finding for each currency that the bots settle in. Little money is no failure, since exits need none. */
export function judgeBalance(account: Account, bots: readonly Bot[], currencies: Currencies): Finding[] {
  const { ok, warning } = findingsOn(`account ${account.name}`);
  const isPaper = account.mode === 'dry-run';
  const settledIn = (bot: Bot): string[] => instrumentIdsOf(bot).map((id) => instrumentName(id).settleCurrency);
  return [...new Set(bots.flatMap(settledIn))].map((currency): Finding => {
    const { available, equity } = currencies.get(currency) ?? { available: ZERO, equity: ZERO };
    const remedy = isPaper ? `raise paperBalance.${currency}` : `move ${currency} to the trading account`;
    if (available.lte(0)) return warning('balance', `no ${currency} is available, so entries are denied: ${remedy}`);
    const pots = sum(
      bots.flatMap((bot) =>
        bot.investment !== 'account' && settledIn(bot).includes(currency) ? [bot.investment] : [],
      ),
    );
    if (pots.gt(equity)) {
      const message = `the bots' investments come to ${shown(pots)} ${currency}, but the account has ${shown(equity)}: lower investment, or ${remedy}`;
      return warning('balance', message);
    }
    return ok('balance', `${shown(available)} ${currency} ${isPaper ? 'on paper at the start' : 'is available'}`);
  });
}
