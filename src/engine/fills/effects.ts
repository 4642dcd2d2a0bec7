import { type Decimal, type DecimalText, decimal, stored, sum, ZERO } from '../../domain/decimal.js';
import { averagePrice, instrumentName } from '../../domain/instrument.js';
import { type Order, positionSideOf } from '../../domain/order.js';
import { SAME_CLOSE_MS } from '../../domain/outside-fill.js';
import type { PositionRecord, PositionState } from '../../domain/position-record.js';
import { measuresOf } from '../../domain/size-text.js';
import type { Trade } from '../../domain/trade.js';
import type { Close, Effect, Lot } from '../../domain/trade-words.js';
import type { Closing } from '../../position/change.js';
import type { Folded, FoldStep } from '../../position/fold.js';
import { currencyOf, tradeOf } from '../../position/record.js';
import { isTraded } from '../../position/sequence.js';

// What fills did to a position, as the facts that its sentences are made of.

export type Sized = Pick<PositionRecord, 'instrument' | 'contract'>;
type Part = { size: Decimal | DecimalText; price: Decimal | DecimalText };

/** The parts together, at their average price. */
export function lotOf({ instrument, contract }: Sized, ...parts: readonly Part[]): Lot {
  const { kind } = instrumentName(instrument);
  const { size, price } = parts
    .map((part) => ({ size: decimal(part.size), price: decimal(part.price) }))
    .reduce((total, part) => ({ size: total.size.plus(part.size), price: averagePrice(kind, total, part) }));
  const measures = measuresOf({ kind, contractValue: contract?.value ?? null }, size, price);
  return { size: size.toFixed(), price: stored(price), ...measures };
}

/** The fills that ended a trade: the last, and those of the same cause that came just before it. */
export function closeIn(
  record: Sized,
  steps: readonly FoldStep[],
  closing: Closing,
  trade: Trade,
): { close: Close; firstFillAt: number } {
  const parts: Part[] = [];
  let firstFillAt = closing.closedAt;
  const end = steps.findIndex(({ closings }) => closings.includes(closing));
  for (const { fact, booking, before, state } of steps.slice(0, end + 1).reverse()) {
    if (before.position?.id !== trade.id) break;
    if (!booking?.price) continue;
    const isSameCause = !isTraded(fact) || fact.source.closer === closing.closedBy;
    const left = state.position?.id === trade.id ? state.position.size : closing.position.size;
    const size = decimal(before.position.size).minus(left);
    if (!isSameCause || size.lte(0) || firstFillAt - fact.at > SAME_CLOSE_MS) break;
    parts.push({ size, price: booking.price });
    firstFillAt = fact.at;
  }
  const lot = parts.length > 0 ? lotOf(record, ...parts) : lotOf(record, { size: trade.size, price: trade.exitPrice });
  return { close: closeOfTrade(lot, trade), firstFillAt };
}

function closeOfTrade(lot: Lot, { id, side, size, profit, currency }: Trade): Close {
  return { ...lot, kind: 'closed', side, tradeId: id, profit, currency, isRest: decimal(lot.size).lt(size) };
}

/** What the orders of one execution did, and when the last of them filled, where the record still has that. */
export function effectsOf(
  { record, folded }: { record: Readonly<PositionRecord>; folded: Folded },
  orders: readonly Order[],
): { effects: Effect[]; filledAt: number | null } {
  const filled = orders.filter(({ averagePrice }) => averagePrice !== null);
  const exits = filled.filter(({ purpose }) => purpose === 'exit');
  const entries = filled.filter(({ purpose }) => purpose === 'entry');
  const steps = stepsOf(folded, filled);
  const closes = steps
    .flatMap(({ closings }) => closings)
    .flatMap((closing) => {
      const trade = closing.closedBy === 'exit' && tradeOf(record, closing);
      return trade ? { closing, trade } : [];
    });
  const [exit, entry] = [exits[0], entries[0]];
  const effects: Effect[] = [];

  for (const { closing, trade } of closes) {
    // A limit exit may have begun to fill before the checkpoint, so the orders are asked where they can tell.
    const isOnlyClose = exit && closes.length === 1;
    effects.push(
      isOnlyClose ? closeOfTrade(lotOfOrders(record, exits), trade) : closeIn(record, steps, closing, trade).close,
    );
  }
  if (exit && closes.length === 0) {
    const isReversal = orders.some(({ purpose }) => purpose === 'entry');
    effects.push(exitEffect(record, folded, exit, exits, isReversal));
  }
  if (entry) {
    const lot = lotOfOrders(record, entries);
    const kind = hasOpened(folded.state, entries, lot) ? 'opened' : 'added';
    effects.push({ ...lot, kind, side: positionSideOf(entry) });
  }
  return { effects, filledAt: steps.at(-1)?.fact.at ?? null };
}

function stepsOf({ steps }: Folded, orders: readonly Order[]): FoldStep[] {
  const ids = new Set<string | null>(orders.map(({ clientOrderId }) => clientOrderId));
  return steps.filter(({ fact, booking }) => booking && isTraded(fact) && ids.has(fact.source.clientOrderId));
}

function lotOfOrders(record: Sized, orders: readonly Order[]): Lot {
  return lotOf(record, ...orders.map((order) => ({ size: order.filledSize, price: order.averagePrice ?? ZERO })));
}

/** Exits with no closing in the fold. The checkpoint has passed that of a reversal whose entry rested for long. */
function exitEffect(record: Sized, folded: Folded, first: Order, exits: readonly Order[], isReversal: boolean): Effect {
  const { state } = folded;
  const side = positionSideOf(first);
  const lot = lotOfOrders(record, exits);
  const currency = first.currency ?? currencyOf(state, instrumentName(record.instrument));
  const last = state.lastTrades[side];
  if (isReversal && last?.closedBy === 'exit' && last.id !== first.followsTradeId)
    return { ...lot, kind: 'closed', side, tradeId: last.id, profit: null, currency, isRest: false };
  const bookings = stepsOf(folded, exits).flatMap(({ booking }) => booking ?? []);
  const isAllAtHand = sum(bookings.map(({ size }) => size)).eq(lot.size);
  const profit = isAllAtHand ? sum(bookings.map((booking) => booking.profit)).toFixed() : null;
  const left = state.position?.side === side ? lotOf(record, { size: state.position.size, price: lot.price }) : null;
  return { ...lot, kind: 'reduced', side, profit, currency, left };
}

/** A position is named after the order that opened it. */
function hasOpened({ position, lastTrades }: PositionState, entries: readonly Order[], lot: Lot): boolean {
  const ids = [position?.id, lastTrades.long?.id, lastTrades.short?.id];
  const isNamed = entries.some(({ clientOrderId }) => ids.some((id) => id?.startsWith(clientOrderId)));
  return isNamed || (position !== null && decimal(position.size).eq(lot.size));
}
