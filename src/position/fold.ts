import { decimal, stored } from '../domain/decimal.js';
import type { Booking, Fact } from '../domain/fact.js';
import type { Checkpoint, OrderTotal, PositionState } from '../domain/position-record.js';
import { applyFact } from './apply-fact.js';
import { applyFill } from './apply-fill.js';
import { addTotals, money, NO_TOTAL, totalBeyond, totalOf, type Units } from './arithmetic.js';
import { type Change, type Closing, withoutMoney } from './change.js';
import { inSequence, isTraded, type TradedFact } from './sequence.js';
import { addProfit } from './totals.js';

/** How much of an order the record has, and how much of that came from the exchange's list of fills. */
interface OrderProgress {
  counted: OrderTotal;
  listed: OrderTotal;
}

/** One fact, and what it did. */
export interface FoldStep {
  fact: Fact;
  before: PositionState;
  state: PositionState;
  /** Null where it moved none of the bot's money. */
  booking: Booking | null;
  closings: Closing[];
  /** Of a fill's order, after it. */
  progress: OrderProgress | null;
}

export interface Folded {
  state: PositionState;
  /** In the exchange's order. */
  steps: readonly FoldStep[];
}

/**
 * A position record: what the facts add up to from the checkpoint on, whatever order they are given in and however
 * often. `earlier`, a fold from the same checkpoint, changes nothing but saves working its first steps out again.
 */
export function fold(checkpoint: Checkpoint, facts: Iterable<Fact>, units: Units, earlier?: Folded): Folded {
  const orders = new Map<string, OrderProgress>();
  const steps: FoldStep[] = [];
  let { state } = checkpoint;
  let isAsEarlier = true;
  const sequence = inSequence(facts);
  for (const [index, fact] of sequence.entries()) {
    const next = sequence[index + 1];
    const known: FoldStep | undefined = isAsEarlier ? earlier?.steps[index] : undefined;
    isAsEarlier = known?.fact === fact && (fact.kind !== 'penalty' || earlier?.steps[index + 1]?.fact === next);
    const progressOf = (id: string): OrderProgress => orders.get(id) ?? progressAt(checkpoint, id);
    const step = known && isAsEarlier ? known : takeStep(state, fact, next, units, progressOf);
    if (isTraded(fact) && step.progress) orders.set(fact.exchangeOrderId, step.progress);
    steps.push(step);
    state = step.state;
  }
  return { state, steps };
}

/** When the last fill since the checkpoint was made, or 0 without one. */
export function lastFillAt({ steps }: Folded): number {
  return steps.findLast(({ fact }) => isTraded(fact))?.fact.at ?? 0;
}

/**
 * Moves the checkpoint over the first `count` steps, and on to the time `at`. It keeps the running totals only of
 * orders that can still be heard of: those in `openOrderIds`, and those with a later fact.
 */
export function advanced(
  checkpoint: Checkpoint,
  { steps }: Folded,
  { count, at, openOrderIds }: { count: number; at: number; openOrderIds: readonly string[] },
): Checkpoint {
  const later = steps.slice(count).flatMap(({ fact }) => (isTraded(fact) ? fact.exchangeOrderId : []));
  const passed = steps.slice(0, count);
  const next: Checkpoint = { at, state: passed.at(-1)?.state ?? checkpoint.state, counted: {}, listed: {} };
  const orders = new Map(
    passed.flatMap(({ fact, progress }) => (isTraded(fact) && progress ? [[fact.exchangeOrderId, progress]] : [])),
  );
  for (const id of [...openOrderIds, ...later]) {
    const { counted, listed } = orders.get(id) ?? progressAt(checkpoint, id);
    if (counted !== NO_TOTAL) next.counted[id] = counted;
    if (listed !== NO_TOTAL) next.listed[id] = listed;
  }
  return next;
}

function progressAt({ counted, listed }: Checkpoint, exchangeOrderId: string): OrderProgress {
  return { counted: counted[exchangeOrderId] ?? NO_TOTAL, listed: listed[exchangeOrderId] ?? NO_TOTAL };
}

function takeStep(
  state: PositionState,
  fact: Fact,
  next: Fact | undefined,
  units: Units,
  progressOf: (id: string) => OrderProgress,
): FoldStep {
  if (isUsersPenalty(state, fact, next)) return stepOf(fact, state, withoutMoney(state), null);
  if (!isTraded(fact)) return stepOf(fact, state, applyFact(state, fact, units), null);

  // Listed fills and running totals tell of the same trades, so each counts only for what it adds to the other.
  const before = progressOf(fact.exchangeOrderId);
  const listed = fact.kind === 'fill' ? addTotals(units.kind, before.listed, fact) : before.listed;
  const total = fact.kind === 'fill' ? listed : totalOf(fact);
  const isAllNew = fact.kind === 'fill' && before.listed.size === before.counted.size;
  const added = isAllNew ? totalOf(fact) : totalBeyond(units.kind, total, before.counted);
  if (!added) return stepOf(fact, state, withoutMoney(state), { counted: before.counted, listed });
  return stepOf(fact, state, applyAdded(state, fact, added, before.counted, units), { counted: total, listed });
}

/** A penalty names no side, but it is placed just ahead of its liquidation, which does. */
function isUsersPenalty({ position }: PositionState, fact: Fact, next: Fact | undefined): boolean {
  if (fact.kind !== 'penalty' || !next || !isTraded(next) || next.source.closer !== 'liquidation') return false;
  return next.leg !== 'net' && next.leg !== position?.side;
}

function applyAdded(
  state: PositionState,
  fact: TradedFact,
  added: OrderTotal,
  before: OrderTotal,
  units: Units,
): Change {
  const orderId = fact.source.clientOrderId ?? fact.exchangeOrderId;
  const fill = {
    ...fact,
    // An entry can open twice, if its first fills are stopped out while the rest of it rests.
    positionId: before === NO_TOTAL ? orderId : `${orderId}-${before.size}`,
    size: decimal(added.size),
    price: decimal(added.price),
    fee: decimal(added.fee),
    reportedProfit: decimal(added.reportedProfit),
  };
  return applyFill(state, fill, units);
}

function stepOf(
  fact: Fact,
  before: PositionState,
  { state, money: moved, closings }: Change,
  progress: OrderProgress | null,
): FoldStep {
  if (!moved) return { fact, before, state, booking: null, closings, progress };
  const profit = moved.profit.minus(moved.fee);
  const booking = {
    size: moved.lot?.size.toFixed() ?? '0',
    price: moved.lot && stored(moved.lot.price),
    fee: money(moved.fee),
    profit: money(profit),
  };
  return {
    fact,
    before,
    state: { ...state, totals: addProfit(state.totals, profit, fact.at) },
    booking,
    closings,
    progress,
  };
}
