import { Decimal, decimal, ONE, percentOf, roundDown, shown, ZERO } from '../../domain/decimal.js';
import type { AccountTerms } from '../../domain/exchange.js';
import { money, price as priceText } from '../../domain/figures.js';
import { type Denomination, type Instrument, settleValue } from '../../domain/instrument.js';
import type { Bot } from '../../domain/settings.js';
import type { OrderType, Sizing } from '../../domain/signal.js';
import { amountText, belowMinimum, type Ending, ending, sizeText } from '../plan.js';

/** OKX's risk check asks this much more of a market order. */
const MARKET_RESERVE = decimal('1.05');

/** In the settlement currency. */
export interface Funds {
  /** The account's, less what entries on their way will take. */
  available: Decimal;
  equity: Decimal;
  /** What is left of the bot's own pot, if it has one. */
  pot: Decimal | null;
}

export interface EntryTerms {
  instrument: Instrument;
  type: OrderType;
  price: Decimal;
  funds: Funds;
  account: AccountTerms;
  /** An entry that takes all there is leaves this factor of room, as OKX values an order at a price of its own. */
  headroom: Decimal;
}

export interface EntrySize {
  kind: 'size';
  size: Decimal;
  workings: string[];
  /** A little more or less in the account would have given another size. */
  followsBalance: boolean;
}

export function defaultSizing(bot: Bot): Sizing {
  const isSingle = Array.isArray(bot.instruments) && bot.instruments.length === 1;
  return { investmentType: 'percentage_balance', amount: isSingle ? '100' : '50' };
}

export function marginOf(instrument: Denomination, size: Decimal, price: Decimal, leverage: Decimal): Decimal {
  return settleValue(instrument, size, price).div(leverage);
}

/** What an entry takes out of the available balance once it has filled. */
export function costOf(
  instrument: Instrument,
  size: Decimal,
  price: Decimal,
  leverage: Decimal,
  fee: Decimal,
): Decimal {
  return settleValue(instrument, size, price).times(costRate(instrument, leverage, ONE, fee));
}

export function sizeEntry(sizing: Sizing, bot: Bot, terms: EntryTerms): EntrySize | Ending {
  const { instrument, price } = terms;
  if (instrument.kind === 'spot' && sizing.investmentType === 'contract') {
    return ending(
      'denied',
      'invalid_size',
      `${instrument.id} is spot, which has no contracts: use investmentType base`,
    );
  }
  const workings: string[] = [];
  const asked = askedSize(sizing, bot, terms, workings);
  const size = roundDown(asked, instrument.lotSize);
  if (!size.eq(asked)) workings.push(`Rounded down to lots of ${instrument.lotSize}: ${sizeText(instrument, size)}.`);

  if (!isShare(sizing)) {
    if (size.lt(instrument.minSize)) return belowMinimum(instrument, asked, price);
    return shortfall(size, bot, terms) ?? { kind: 'size', size, workings, followsBalance: false };
  }

  const { available, pot } = terms.funds;
  const reserve = terms.type === 'market' ? MARKET_RESERVE : ONE;
  const rate = costRate(instrument, bot.leverage, reserve, terms.account.fees.taker);
  const byAccount = available.div(rate.times(terms.headroom));
  const value = Decimal.max(ZERO, pot ? Decimal.min(byAccount, pot.times(bot.leverage)) : byAccount);
  const most = roundDown(sizeWorth(instrument, value, price), instrument.lotSize);
  if (most.lt(instrument.minSize))
    return shortfall(instrument.minSize, bot, terms) ?? belowMinimum(instrument, most, price);
  if (size.lt(instrument.minSize)) return belowMinimum(instrument, asked, price);
  if (size.gt(most)) {
    workings.push(
      `Shrunk to ${sizeText(instrument, most)}, which is what the funds cover after fees and OKX's reserve.`,
    );
    return { kind: 'size', size: most, workings, followsBalance: true };
  }
  const followsBalance = sizing.investmentType === 'percentage_balance' && (!pot || available.lt(pot));
  return { kind: 'size', size, workings, followsBalance };
}

/** Denies a fixed size that the account or the pot cannot pay for. */
export function shortfall(size: Decimal, bot: Bot, terms: EntryTerms): Ending | null {
  const { instrument, price, funds, account } = terms;
  const cash = (amount: Decimal): string => money(Decimal.max(amount, ZERO), instrument.settleCurrency);
  const denied = (needs: string, has: string, remedy: string): Ending =>
    ending(
      'denied',
      'insufficient_funds',
      `${amountText(instrument, size, price)} needs ${needs}, and ${has}: lower the amount or ${remedy}`,
    );

  const margin = marginOf(instrument, size, price, bot.leverage);
  if (funds.pot && margin.gt(funds.pot)) {
    const potRemedy = `raise investment. If losses have used the pot up, run "reset-pot ${bot.name}"`;
    return denied(cash(margin), `the bot's pot has ${cash(funds.pot)} left`, potRemedy);
  }
  const reserve = terms.type === 'market' && instrument.kind !== 'spot' ? MARKET_RESERVE : ONE;
  const needed = settleValue(instrument, size, price).times(
    costRate(instrument, bot.leverage, reserve, account.fees.taker),
  );
  if (needed.lte(funds.available)) return null;
  const has = `the account has ${cash(funds.available)} available`;
  const currency = instrument.settleCurrency;
  const remedy = account.hasOtherCollateral
    ? `add ${currency} to the trading account. OKX counts your other coins as collateral, but the bridge spends only the settlement currency, ${currency}, so that it never borrows`
    : 'add funds to the trading account';
  return denied(`${cash(needed)} with fees and OKX's reserve`, has, remedy);
}

function askedSize(sizing: Sizing, bot: Bot, terms: EntryTerms, workings: string[]): Decimal {
  const { instrument, price, funds } = terms;
  const amount = decimal(sizing.amount);
  const cash = (value: Decimal): string => money(value, instrument.settleCurrency);
  const each = (currency: string): string =>
    instrument.kind === 'spot' ? '' : ` of ${shown(instrument.contractValue)} ${currency}`;
  const unit = each(instrument.kind === 'inverse' ? instrument.quoteCurrency : instrument.baseCurrency);

  let margin = amount;
  switch (sizing.investmentType) {
    case 'contract':
      workings.push(`contract ${shown(amount)}: that many contracts${unit}.`);
      return amount;
    case 'base': {
      const size = (instrument.kind === 'inverse' ? amount.times(price) : amount).div(instrument.contractValue);
      workings.push(`base ${shown(amount)} ${instrument.baseCurrency} is ${sizeText(instrument, size)}${unit}.`);
      return size;
    }
    case 'margin':
      break;
    case 'percentage_balance':
    case 'percentage_investment': {
      const [name, whole] = shareBase(sizing, bot, funds);
      margin = percentOf(Decimal.max(whole, ZERO), amount);
      workings.push(`${sizing.investmentType}: ${shown(amount)}% of ${name}, ${cash(whole)}, is ${cash(margin)}.`);
      break;
    }
    case 'percentage_position':
      throw new Error('an entry sized by percentage_position is refused on arrival');
    default:
      return sizing.investmentType satisfies never;
  }
  const value = margin.times(bot.leverage);
  const size = sizeWorth(instrument, value, price);
  workings.push(
    `Margin of ${cash(margin)} at ${bot.leverage}x is worth ${cash(value)}; at ${priceText(price)} that is ${sizeText(instrument, size)}${unit}.`,
  );
  return size;
}

/** A share shrinks to what the funds cover, while a fixed size that does not fit is denied. */
function isShare({ investmentType }: Sizing): boolean {
  switch (investmentType) {
    case 'base':
    case 'contract':
    case 'margin':
      return false;
    case 'percentage_balance':
    case 'percentage_investment':
    case 'percentage_position':
      return true;
  }
}

export function shareBase(sizing: Sizing, bot: Bot, funds: Funds): [string, Decimal] {
  if (sizing.investmentType === 'percentage_investment') {
    return bot.investment === 'account' ? ["the account's equity", funds.equity] : ['the investment', bot.investment];
  }
  return funds.pot?.lt(funds.available)
    ? ['what is left in the pot', funds.pot]
    : ['the available balance', funds.available];
}

/** Divides last, so that an exact result stays exact and loses no lot. */
function sizeWorth(instrument: Instrument, value: Decimal, price: Decimal): Decimal {
  const { kind, contractValue } = instrument;
  return kind === 'inverse' ? value.times(price).div(contractValue) : value.div(contractValue.times(price));
}

/** On spot the fee comes out of the coins bought. A rebate is not counted on. */
function costRate(instrument: Instrument, leverage: Decimal, reserve: Decimal, fee: Decimal): Decimal {
  return instrument.kind === 'spot' ? reserve : reserve.div(leverage).plus(Decimal.max(ZERO, fee));
}
