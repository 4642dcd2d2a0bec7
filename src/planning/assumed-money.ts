import { Decimal, decimal, sum, ZERO } from '../domain/decimal.js';
import { type Instrument, profitOf } from '../domain/instrument.js';
import { activeStops, openEntries, openExits, unfilledSize } from '../domain/order-lists.js';
import { costOf, marginOf } from './sizing/entry-size.js';
import type { Balance, Snapshot } from './snapshot.js';

type Share = Pick<Balance, 'available' | 'equity'>;

/** What a fill has brought into the account: profit after fees, and spot coins. */
export interface Gain {
  money: Decimal;
  coins: Decimal;
}

/** `after`, with the balance and the coins that follow from how its positions, orders and price differ from `before`. */
export function rebalanced(before: Snapshot, after: Snapshot, gain: Gain = { money: ZERO, coins: ZERO }): Snapshot {
  const { instrument, balance, coins } = before;
  if (!instrument) return after;
  const [was, is] = [shareOf(before, instrument), shareOf(after, instrument)];
  const total = gain.coins.plus(coins?.total ?? 0);
  const freed = gain.coins.plus(offeredCoins(before)).minus(offeredCoins(after));
  return {
    ...after,
    balance: balance && {
      ...balance,
      available: unclamped(balance, was).plus(gain.money).plus(is.available).minus(was.available),
      equity: balance.equity.plus(gain.money).plus(is.equity).minus(was.equity),
    },
    coins: coins && { total, free: Decimal.min(total, coins.free.plus(freed)) },
  };
}

/** Where losses have eaten into the margin, the exchange shows nothing available. The equity tells by how much. */
function unclamped({ available, equity }: Balance, share: Share): Decimal {
  return available.isZero() ? Decimal.min(0, equity.minus(share.equity).plus(share.available)) : available;
}

/** What the instrument's positions and resting entries add to the account's balance, or take from it. */
function shareOf({ holdings, orders, quote, bot, terms }: Snapshot, instrument: Instrument): Share {
  const shares = [holdings.own ?? [], holdings.users].flat().map(({ side, size, entryPrice, leverage }): Share => {
    const marginAt = (price: Decimal): Decimal => marginOf(instrument, size, price, leverage ?? bot.leverage);
    if (instrument.kind === 'spot')
      return { available: marginAt(entryPrice).neg(), equity: marginAt(entryPrice).neg() };
    const last = quote?.last ?? entryPrice;
    const profit = profitOf(instrument, side, size, entryPrice, last);
    // In cross margin, open profit can be spent, and the margin follows the price.
    const available = bot.marginMode === 'cross' ? profit.minus(marginAt(last)) : marginAt(entryPrice).neg();
    return { available, equity: profit };
  });
  const reserved = openEntries(orders).map((order) =>
    order.price === null
      ? ZERO
      : costOf(instrument, unfilledSize([order]), decimal(order.price), bot.leverage, terms.fees.taker),
  );
  return {
    available: sum(shares.map(({ available }) => available)).minus(sum(reserved)),
    equity: sum(shares.map(({ equity }) => equity)),
  };
}

function offeredCoins({ orders }: Snapshot): Decimal {
  return unfilledSize([...openExits(orders), ...activeStops(orders)]);
}
