import { Decimal, roundDown, roundUp, sum, ZERO } from '../../../domain/decimal.js';
import type { OrderReport } from '../../../domain/exchange.js';
import type { OrderSide } from '../../../domain/order.js';
import type { MarginMode } from '../../../domain/settings.js';
import type { Journal, SentOrder } from './journal.js';
import { MOST_MINIMUMS, minimums, type Subject } from './subject.js';

/** What the trial's own orders have made of one position, or of one coin. Sizes are negative when short or owed. */
export interface Holding {
  subject: Subject;
  marginMode: MarginMode;
  /** By the fills that are known. */
  known: Decimal;
  /** The ends of what it can be, whatever became of the orders whose fate is not known. */
  least: Decimal;
  most: Decimal;
}

function signed(side: OrderSide, size: Decimal): Decimal {
  return side === 'buy' ? size : size.neg();
}

function changeBy({ instrument }: Subject, { side, filledSize, fee, feeCurrency }: OrderReport): Decimal {
  const isFeeInCoins = instrument.kind === 'spot' && feeCurrency === instrument.baseCurrency;
  return signed(side, filledSize).minus(isFeeInCoins ? fee : ZERO);
}

export function holdingsOf({ orders, stops }: Pick<Journal, 'orders' | 'stops'>): Holding[] {
  const holdings = new Map<string, Holding>();
  function holdingFor({ subject, marginMode }: SentOrder): Holding {
    // Two pairs of one coin share its place in the wallet.
    const { kind, baseCurrency, id } = subject.instrument;
    const key = kind === 'spot' ? baseCurrency : `${id} ${marginMode}`;
    const holding = holdings.get(key) ?? { subject, marginMode, known: ZERO, least: ZERO, most: ZERO };
    holdings.set(key, Object.assign(holding, { subject }));
    return holding;
  }
  function add(sent: SentOrder, known: Decimal, otherwise: Decimal): void {
    const holding = holdingFor(sent);
    holding.known = holding.known.plus(known);
    holding.least = holding.least.plus(Decimal.min(known, otherwise));
    holding.most = holding.most.plus(Decimal.max(known, otherwise));
  }
  const traded = ({ subject, ended }: SentOrder): Decimal => sum((ended ?? []).map((each) => changeBy(subject, each)));

  for (const stop of stops.filter(({ isCleared }) => !isCleared)) {
    if (stop.isUntraced) add(stop, signed(stop.side, stop.size), ZERO);
    else add(stop, traded(stop), traded(stop));
  }
  for (const order of orders.filter(({ isCleared }) => !isCleared)) {
    add(order, traded(order), order.ended ? traded(order) : signed(order.side, order.size));
  }
  return [...holdings.values()];
}

/** As much of what OKX reports as can be the trial's. Anything beyond that is somebody else's. */
export function ownPartOf(reported: Decimal, { least, most }: Holding): Decimal {
  return reported.clamp(Decimal.min(least, 0), Decimal.max(most, 0));
}

/** The order that undoes `size`. Null where there is nothing, or too little to trade. */
export function undoing(subject: Subject, size: Decimal): { side: OrderSide; size: Decimal } | null {
  const { kind, lotSize, minSize } = subject.instrument;
  const largest = minimums(subject, MOST_MINIMUMS);
  if (kind === 'spot' && size.lt(0)) {
    // The fee comes out of the coins, so more is bought than is owed, and enough more that the rest can be sold.
    return { side: 'buy', size: Decimal.min(roundUp(size.neg(), lotSize).plus(minimums(subject, 2)), largest) };
  }
  const whole = Decimal.min(roundDown(size.abs(), lotSize), largest);
  return whole.lt(minSize) ? null : { side: size.gt(0) ? 'sell' : 'buy', size: whole };
}
