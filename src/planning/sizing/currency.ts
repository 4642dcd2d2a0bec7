import { Decimal } from '../../domain/decimal.js';
import type { AccountTerms, CurrencyBalance } from '../../domain/exchange.js';
import type { InstrumentName } from '../../domain/instrument.js';
import type { Order } from '../../domain/order.js';
import { openEntries } from '../../domain/order-lists.js';
import type { OpenPosition } from '../../domain/position-record.js';
import type { Account, MarginMode } from '../../domain/settings.js';
import { type Ending, ending } from '../plan.js';

export interface Wallet {
  /** The bot's position and orders on the instrument. */
  position: Pick<OpenPosition, 'currency'> | null;
  orders: readonly Order[];
  /** How much the account owns. */
  totalOf: (currency: string) => Decimal;
}

/** The currency that pays on an instrument. A position keeps the one that it was bought with. */
export function payingCurrency(
  name: InstrumentName,
  { currencies }: AccountTerms,
  { usdCurrency }: Pick<Account, 'usdCurrency'>,
  { position, orders, totalOf }: Wallet,
): string {
  if (name.kind !== 'spot') return currencies[0];
  const begun = position ?? openEntries(orders)[0];
  if (begun) return begun.currency ?? name.settleCurrency;
  if (usdCurrency && currencies.includes(usdCurrency)) return usdCurrency;
  const takesOwn = currencies.includes(name.quoteCurrency);
  if (takesOwn && totalOf(name.quoteCurrency).gt(0)) return name.quoteCurrency;
  return currencies.reduce(
    (most, each) => (totalOf(each).gt(totalOf(most)) ? each : most),
    takesOwn ? name.quoteCurrency : currencies[0],
  );
}

/** The user has chosen which dollar pays, so no other steps in where a pair does not take that one. */
export function currencyBlock(name: InstrumentName, { currencies }: AccountTerms, account: Account): Ending | null {
  const { usdCurrency } = account;
  if (!usdCurrency || currencies.length === 1 || currencies.includes(usdCurrency)) return null;
  const message = `${name.id} is paid in ${currencies.join(' or ')}, not in ${usdCurrency}: change accounts.${account.name}.usdCurrency`;
  return ending('denied', 'currency_not_taken', message);
}

/** Open profit backs cross margin only. Spot and isolated margin need cash. */
export function spendable({ available, free }: CurrencyBalance, name: InstrumentName, marginMode: MarginMode): Decimal {
  return name.kind !== 'spot' && marginMode === 'cross' ? available : Decimal.min(available, free);
}
