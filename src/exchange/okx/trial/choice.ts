import { ZERO } from '../../../domain/decimal.js';
import type { BalanceReport, Exchange } from '../../../domain/exchange.js';
import { type Instrument, leverageKey, parseInstrumentId, settleValue } from '../../../domain/instrument.js';
import { MOST_MINIMUMS, type Subject } from './subject.js';
import type { Role } from './trial.js';

/** Most traded first. A stop can only be seen to fire where the price moves. */
const LIVELY_COINS = ['BTC', 'ETH', 'SOL', 'XRP', 'DOGE', 'LTC', 'ADA', 'LINK'];
const MAX_PRICES_ASKED = 8;
/** Covers fees, and OKX's reserve on market orders. */
const HEADROOM = '1.1';
const EXPIRES_SOON_MS = 24 * 3_600_000;

export interface Circumstances {
  /** The instruments that the account may trade. */
  listed: readonly string[];
  busy: ReadonlySet<string>;
  balance: BalanceReport;
  canTradeDerivatives: boolean;
  usdCurrency: string | null;
  /** A bot's instrument is used only where no other will do, and never while a bridge may be trading it. */
  isOfBot(instrument: string): boolean;
  mayBridgeTrade: boolean;
}

const NOUNS: Record<Role, string> = {
  contract: 'contract',
  pair: 'spot pair',
  dollarPair: 'spot pair that takes a second kind of dollar',
};

/** The pairs of a coin share its place in the wallet, and the dated futures of an underlying their leverage. */
function familyOf(id: string): string {
  const name = parseInstrumentId(id);
  return name?.kind === 'spot' ? name.baseCurrency : leverageKey(id, 'cross');
}

/** With none of a pair's coin in the wallet, no mistake can sell the user's. */
function holdsCoinOf({ kind, baseCurrency, minSize }: Instrument, { currencies, oddRows }: BalanceReport): boolean {
  if (kind !== 'spot') return false;
  const isUnread = oddRows.some(({ subject }) => subject === null || subject === baseCurrency);
  return isUnread || (currencies.get(baseCurrency)?.total ?? ZERO).abs().gte(minSize);
}

/** Lower is better, the first place counting most. */
function rankOf(
  { baseCurrency, settleCurrency, term }: Instrument,
  isOfBot: boolean,
  busy: ReadonlySet<string>,
): number[] {
  const liveliness = LIVELY_COINS.indexOf(baseCurrency);
  const isCoinInUse = [...busy].some((other) => other.startsWith(`${baseCurrency}-`));
  const isPaidInCoins = !settleCurrency.startsWith('USD');
  return [isPaidInCoins, isOfBot, isCoinInUse, liveliness < 0, term === 'dated', liveliness].map(Number);
}

function compareRanks(first: readonly number[], second: readonly number[]): number {
  return first.map((place, index) => place - (second[index] ?? 0)).find((gap) => gap !== 0) ?? 0;
}

/** The instrument to test on, or why there is none. */
export async function chooseSubject(
  role: Role,
  exchange: Exchange,
  circumstances: Circumstances,
): Promise<Subject | string> {
  const { market } = exchange;
  const { listed, busy, balance, isOfBot, mayBridgeTrade, usdCurrency } = circumstances;
  if (role === 'contract' && !circumstances.canTradeDerivatives)
    return 'the account is in Spot mode, which has no contracts';

  const fundedCurrencies = ({ id, quoteCurrency }: Instrument): string[] =>
    exchange
      .terms(id)
      .currencies.filter((currency) => role === 'contract' || (currency === quoteCurrency) === (role === 'pair'))
      .filter((currency) => balance.currencies.get(currency)?.free.gt(0))
      .sort((first, second) => Number(second === usdCurrency) - Number(first === usdCurrency));
  const inUse = new Set([...busy].map(familyOf));
  const ofBots = new Set(listed.filter(isOfBot).map(familyOf));
  const fitting = listed
    .flatMap((id) => market.knownInstrument(id) ?? [])
    .filter(({ kind, state }) => (kind !== 'spot') === (role === 'contract') && state === 'live')
    .filter(({ expiresAt }) => expiresAt === null || expiresAt - market.now() > EXPIRES_SOON_MS)
    .filter((instrument) => !inUse.has(familyOf(instrument.id)) && !holdsCoinOf(instrument, balance))
    .filter((instrument) => fundedCurrencies(instrument).length > 0);
  const allowed = fitting.filter(({ id }) => !mayBridgeTrade || !ofBots.has(familyOf(id)));
  if (allowed.length === 0 && fitting.length > 0) {
    return 'every instrument that would do belongs to a bot: stop the bridge, and run the trial again';
  }

  const ranked = allowed
    .map((instrument) => ({ instrument, rank: rankOf(instrument, ofBots.has(familyOf(instrument.id)), busy) }))
    .sort((first, second) => compareRanks(first.rank, second.rank));
  let trouble = '';
  for (const { instrument } of ranked.slice(0, MAX_PRICES_ASKED)) {
    const quote = await market.quote(instrument.id);
    if (!quote.ok) {
      trouble = ` (${instrument.id} has no price: ${quote.failure.message})`;
      continue;
    }
    const cost = settleValue(instrument, instrument.minSize.times(MOST_MINIMUMS), quote.value.ask).times(HEADROOM);
    const currency = fundedCurrencies(instrument).find((each) => balance.currencies.get(each)?.free.gte(cost));
    const coinsBefore = (role !== 'contract' && balance.currencies.get(instrument.baseCurrency)?.total) || ZERO;
    if (currency) return { instrument, currency, firstQuote: quote.value, chosenAt: market.now(), coinsBefore };
  }
  const unheld = role === 'contract' ? 'no position' : 'none of its coin in the account';
  return `there is no ${NOUNS[role]} with ${unheld}, no orders, and the money to pay for it${trouble}`;
}
