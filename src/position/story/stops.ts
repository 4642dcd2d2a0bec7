import { type DecimalText, decimal } from '../../domain/decimal.js';
import { isOrderOpen, type Order, positionSideOf, type StopPurpose } from '../../domain/order.js';
import type { OrderHistory, StopPrices, TradeStop } from '../../domain/trade-detail.js';
import { CLOCK_ERROR_MS } from '../sequence.js';
import type { Outline, StoryFill } from './fills.js';

/** A stop that is replaced at the same price within this time, as when its size changes, is shown as one. */
const REPLACED_WITHIN_MS = 5000;
const NEVER = Number.POSITIVE_INFINITY;
const LEGS = [
  ['stop_loss', 'stopLossPrice'],
  ['take_profit', 'takeProfitPrice'],
] as const;

/** `until` is infinite while it rests. */
export interface StoryStop extends Omit<TradeStop, 'since' | 'until'> {
  since: number;
  until: number;
}

type Level = Pick<StoryStop, 'price' | 'since' | 'isMovedByHand'>;

function isSameAmount(one: DecimalText | null, other: DecimalText | null): boolean {
  return one === null || other === null ? one === other : decimal(one).eq(other);
}

/** When the stop began to protect this position. Null for one that never rested, or was another position's. */
function startOf(stop: Order, outline: Outline, fills: readonly StoryFill[], earliest: number): number | null {
  const { state, createdAt, parentOrderId, followsTradeId, clientOrderId } = stop;
  if (['sending', 'rejected', 'absent', 'attached'].includes(state) || positionSideOf(stop) !== outline.side)
    return null;
  if (parentOrderId !== null) {
    const filledAt = fills.findLast(({ orderId }) => orderId === parentOrderId)?.at;
    return stop.exchangeOrderId === null ? null : (filledAt ?? null);
  }
  const isMeanwhile =
    createdAt >= earliest && createdAt <= (outline.closedAt ?? NEVER) && followsTradeId !== outline.id;
  const hasTraded = fills.some(({ orderId }) => orderId === clientOrderId);
  return isMeanwhile || hasTraded ? Math.max(createdAt, outline.openedAt) : null;
}

/** The log can miss a change, so the last level is always the stop's own price. */
function levelsOf(changes: readonly StopPrices[], leg: (typeof LEGS)[number][1], last: DecimalText | null): Level[] {
  const levels = changes
    .filter((change) => change[leg] !== null)
    .map((change): Level => ({ price: change[leg], since: change.at, isMovedByHand: change.isByHand }));
  if (last === null || isSameAmount(levels.at(-1)?.price ?? null, last)) return levels;
  return [...levels, { price: last, since: changes.at(-1)?.at ?? 0, isMovedByHand: false }];
}

function spellsOf(history: OrderHistory, start: number, outline: Outline, fills: readonly StoryFill[]): StoryStop[] {
  const { order, prices, endedAt } = history;
  const { trigger } = order;
  const fired = fills.find(({ orderId }) => orderId === order.clientOrderId);
  const seenEnd = isOrderOpen(order) ? NEVER : (endedAt ?? order.firedAt ?? outline.closedAt ?? start);
  const end = Math.min(fired?.at ?? seenEnd, outline.closedAt ?? NEVER);
  // A move is noted when the bridge learns of it, which can be after the stop has fired.
  const within = (at: number): number => Math.min(Math.max(at, start), end);
  const spells = (purpose: StopPurpose, levels: readonly Level[], trailingPercent: DecimalText | null): StoryStop[] =>
    levels.map((level, index) => {
      const next = levels[index + 1];
      return {
        ...level,
        purpose,
        trailingPercent,
        since: within(index === 0 ? start : level.since),
        until: next ? within(next.since) : end,
        hasFired: !next && fired?.closedBy === purpose,
      };
    });
  if (trigger?.kind === 'trailing') {
    return spells(
      'trailing_stop',
      [{ price: trigger.activationPrice, since: start, isMovedByHand: false }],
      trigger.percent,
    );
  }
  return LEGS.flatMap(([purpose, leg]) => spells(purpose, levelsOf(prices, leg, trigger?.[leg] ?? null), null));
}

function joined(spells: readonly StoryStop[]): StoryStop[] {
  const rows: StoryStop[] = [];
  for (const spell of spells.toSorted((one, other) => one.since - other.since)) {
    const index = rows.findLastIndex(({ purpose }) => purpose === spell.purpose);
    const same = rows.findLast(
      ({ purpose, price, trailingPercent, until }, place) =>
        purpose === spell.purpose &&
        isSameAmount(price, spell.price) &&
        isSameAmount(trailingPercent, spell.trailingPercent) &&
        spell.since <= until + (place === index ? REPLACED_WITHIN_MS : 0),
    );
    if (!same) rows.push({ ...spell });
    else Object.assign(same, { until: Math.max(same.until, spell.until), hasFired: same.hasFired || spell.hasFired });
  }
  return rows;
}

/** Where a trade's stops stood and for how long, oldest first. `orders` may include other trades'. */
export function stopsOf(outline: Outline, orders: readonly OrderHistory[], fills: readonly StoryFill[]): StoryStop[] {
  const openerId = fills.find(({ orderId }) => orderId !== null)?.orderId;
  const opener = orders.find(({ order }) => order.clientOrderId === openerId && order.purpose === 'entry')?.order;
  // A stop is timed by the bridge's estimate of the exchange's clock, which can put it just before its entry's fill.
  const earliest = Math.max(Math.min(opener?.createdAt ?? NEVER, outline.openedAt), outline.openedAt - CLOCK_ERROR_MS);
  return joined(
    orders.flatMap((history) => {
      const start = history.order.trigger ? startOf(history.order, outline, fills, earliest) : null;
      return start === null ? [] : spellsOf(history, start, outline, fills);
    }),
  );
}
