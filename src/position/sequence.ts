import type { AdjustmentFact, Fact, FillFact, OrderTotalFact, PaymentFact, TakeoverFact } from '../domain/fact.js';

/** How far the bridge's estimate of the exchange's clock may be out. */
export const CLOCK_ERROR_MS = 2000;
/** A penalty that names no order belongs to a liquidation at most this far from it. */
export const PENALTY_REACH_MS = 60_000;
/** Above every real trade id. */
const LAST_TRADE = '9'.repeat(40);

/** The order of facts that share a millisecond and a trade id. */
const RANKS = { justBefore: 0, fill: 1, total: 2, billed: 3, justAfter: 4 } as const;

export type TradedFact = FillFact | OrderTotalFact;

/** Compared field by field, in this order. */
interface Place {
  at: number;
  tradeId: string;
  rank: number;
  billId: string;
  /** Tells apart facts that were moved to the same place. */
  nudge: number;
}

export function isTraded(fact: Fact): fact is TradedFact {
  return fact.kind === 'fill' || fact.kind === 'order_total';
}

/** Compares ids that are digits, of any length. */
export function compareIds(first: string, second: string): number {
  if (first.length !== second.length) return first.length - second.length;
  return first === second ? 0 : first < second ? -1 : 1;
}

/** The facts in the exchange's order, each key once, whatever order they are given in. */
export function inSequence(facts: Iterable<Fact>): Fact[] {
  const byKey = new Map<string, Fact>();
  for (const fact of facts) byKey.set(fact.key, fact);
  const unique = [...byKey.values()];
  const traded = unique.filter(isTraded);
  const numbered = traded
    .filter((fact) => fact.tradeId !== null)
    .sort(
      (first, second) => compareIds(first.tradeId ?? '', second.tradeId ?? '') || (first.key < second.key ? -1 : 1),
    );
  return unique
    .map((fact) => ({ fact, place: placeOf(fact, traded, numbered) }))
    .sort((first, second) => compare(first.place, second.place) || (first.fact.key < second.fact.key ? -1 : 1))
    .map(({ fact }) => fact);
}

function compare(first: Place, second: Place): number {
  return (
    first.at - second.at ||
    compareIds(first.tradeId, second.tradeId) ||
    first.rank - second.rank ||
    compareIds(first.billId, second.billId) ||
    first.nudge - second.nudge
  );
}

/** `numbered` are the traded facts that have a trade id, in its order. */
function placeOf(fact: Fact, traded: readonly TradedFact[], numbered: readonly TradedFact[]): Place {
  switch (fact.kind) {
    case 'fill':
    case 'order_total':
      return placeOfTraded(fact, traded);
    case 'funding':
    case 'settlement':
      return placeOfBilled(fact, traded);
    case 'penalty': {
      // Ahead of the liquidation that it is charged for, so that it falls inside that trade.
      const liquidation = liquidationOf(fact, traded);
      return liquidation ? { ...placeOfTraded(liquidation, traded), nudge: -1 } : placeOfBilled(fact, traded);
    }
    case 'takeover':
    case 'adjustment':
      return placeOfReading(fact, traded, numbered);
    case 'rescale':
    case 'stop_fired':
    case 'stop_activated':
    case 'stop_moved':
    case 'pot_reset':
    case 'abandoned':
      return endOf(fact.at);
  }
}

function endOf(at: number): Place {
  return { at, tradeId: LAST_TRADE, rank: RANKS.justAfter, billId: '', nudge: at };
}

function placeOfTraded(fact: TradedFact, traded: readonly TradedFact[]): Place {
  if (fact.kind === 'fill' && fact.tradeId === null) return placeOfBilled(fact, traded);
  const rank = fact.kind === 'fill' ? RANKS.fill : RANKS.total;
  return { at: fact.at, tradeId: fact.tradeId ?? LAST_TRADE, rank, billId: '', nudge: 0 };
}

/** Payments and liquidations have no trade id, so within a millisecond their bill ids place them among the fills. */
function placeOfBilled({ at, billId }: PaymentFact | FillFact, traded: readonly TradedFact[]): Place {
  let tradeId = '';
  for (const other of traded) {
    if (other.at !== at || other.kind !== 'fill' || other.tradeId === null) continue;
    if (compareIds(other.billId, billId) < 0 && compareIds(other.tradeId, tradeId) > 0) tradeId = other.tradeId;
  }
  return { at, tradeId, rank: RANKS.billed, billId, nudge: 0 };
}

function liquidationOf(penalty: PaymentFact, traded: readonly TradedFact[]): TradedFact | undefined {
  const distanceMs = (fact: TradedFact): number => Math.abs(fact.at - penalty.at);
  return traded
    .filter(
      ({ source, exchangeOrderId }) =>
        source.closer === 'liquidation' && (penalty.exchangeOrderId ?? exchangeOrderId) === exchangeOrderId,
    )
    .filter((fact) => distanceMs(fact) <= PENALTY_REACH_MS)
    .sort((first, second) => distanceMs(first) - distanceMs(second) || (first.key < second.key ? -1 : 1))[0];
}

/** At its own time, but after the last fill that it includes and before the first that it does not. */
function placeOfReading(
  reading: TakeoverFact | AdjustmentFact,
  traded: readonly TradedFact[],
  numbered: readonly TradedFact[],
): Place {
  const firstLater = indexAfter(numbered, reading.throughTradeId ?? '');
  const included = numbered[firstLater - 1];
  const excluded = reading.isLastTrade ? numbered[firstLater] : nextOwnFill(reading, numbered, firstLater);
  const takenBy =
    reading.kind === 'takeover' && numbered.length < traded.length
      ? traded.filter(({ tradeId, source }) => tradeId === null && source.clientOrderId === reading.clientOrderId)
      : [];
  // An adjustment is made before the order whose takeover shares its place.
  const nudge = reading.at + (reading.kind === 'takeover' ? 0.5 : 0);
  let place = { ...endOf(reading.at), nudge };
  if (included) {
    const earliest = { ...placeOfTraded(included, traded), rank: RANKS.justAfter, nudge };
    if (compare(earliest, place) > 0) place = earliest;
  }
  for (const fact of excluded ? [excluded, ...takenBy] : takenBy) {
    const latest = { ...placeOfTraded(fact, traded), rank: RANKS.justBefore, nudge };
    if (compare(latest, place) < 0) place = latest;
  }
  return place;
}

function nextOwnFill(reading: { at: number }, numbered: readonly TradedFact[], from: number): TradedFact | undefined {
  for (let index = from; index < numbered.length; index++) {
    const fact = numbered[index];
    const isOwnOrder = fact?.source.by === 'entry' || fact?.source.by === 'exit';
    if (isOwnOrder && fact.at >= reading.at - CLOCK_ERROR_MS) return fact;
  }
  return undefined;
}

function indexAfter(numbered: readonly TradedFact[], tradeId: string): number {
  let [low, high] = [0, numbered.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareIds(numbered[middle]?.tradeId ?? '', tradeId) <= 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
