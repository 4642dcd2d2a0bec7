import { Decimal, type DecimalText, decimal, roundDown } from '../domain/decimal.js';
import type { Instrument, InstrumentName } from '../domain/instrument.js';
import { closingSide, type Order, positionSideOf, type Trigger } from '../domain/order.js';
import { openExits, unfilledSize } from '../domain/order-lists.js';
import type { PositionRecord, PositionState } from '../domain/position-record.js';
import type { Reason } from '../domain/reason.js';
import type { Bot } from '../domain/settings.js';
import type { Position } from '../position/explain.js';
import { CLOCK_ERROR_MS } from '../position/sequence.js';
import { marketSlice, type StopIntent } from './plan.js';
import type { Snapshot } from './snapshot.js';
import { activationPrice, hasReached, purposeOf, stopLossPrice, takeProfitPrice } from './stop-prices.js';

/** OKX lets an account rest 50 trailing stops, so no position is spread over more. */
const MAX_SLICES = 50;

/** How long a stop that has fired may go without a fill or an order to show for it. On spot a second sale would be of the user's coins. */
const FILL_WAIT_MS = { spot: 30 * 60_000, linear: 10_000, inverse: 10_000 } as const;

/** A stop that was given up as lost is expected to turn up within this long, if at all. */
export const LOST_STOP_WATCH_MS = 60_000;

export const TIME_UP = 'time_up';
export const POSITION_CLOSED: Reason = { code: 'position_closed', message: 'its position has closed' };

type Ground = Pick<Snapshot, 'bot' | 'state' | 'orders' | 'quote'>;

export function wantsProtection(bot: Bot): boolean {
  return bot.stopLoss !== null || bot.takeProfit !== null || bot.trailingStop !== null;
}

/** The stops that should rest for a position. Each executes as one market order, so a large position gets several. */
export function wantedStops(ground: Ground, instrument: Instrument, position: Position): StopIntent[] {
  const triggers = triggersOf(ground, instrument, position);
  let rest = position.size;
  if (instrument.kind === 'spot') {
    // A stop and a resting exit could both sell the same coins.
    rest = roundDown(rest.minus(unfilledSize(openExits(ground.orders))), instrument.lotSize);
    if (rest.lt(instrument.minSize)) return [];
  }
  // The spot cap is money, and coins are worth more by the time a take-profit sells them.
  const profitPrices = triggers.map((trigger) => (trigger.kind === 'bracket' && trigger.takeProfitPrice) || 0);
  const highestPrice = Decimal.max(position.entryPrice, ...profitPrices);
  const sizes: Decimal[] = [];
  while (rest.gt(0)) {
    const size = sizes.length + 1 < MAX_SLICES ? marketSlice(instrument, rest, highestPrice) : rest;
    sizes.push(size);
    rest = rest.minus(size);
  }
  const side = closingSide(position.side);
  return triggers.flatMap((trigger) => sizes.map((size) => ({ purpose: purposeOf(trigger), side, size, trigger })));
}

/** Whether halving a stop that OKX finds too large would still let the stops cover the position. */
export function canSplitStop(size: Decimal, position: { size: DecimalText }): boolean {
  return size.times(MAX_SLICES / 2).gte(position.size);
}

/** Where the user has moved it to, or else where the settings put it. */
export function wantedStopLoss(
  { bot, state }: Pick<Snapshot, 'bot' | 'state'>,
  instrument: Instrument,
  position: Position,
): DecimalText | null {
  const moved = onTick(state.position?.movedStopLossPrice, instrument);
  return bot.stopLoss && (moved ?? stopLossPrice(bot, instrument, position));
}

/** A price that was moved by hand is off the tick once the contract has been rescaled. */
function onTick(price: DecimalText | null | undefined, { tickSize }: Instrument): DecimalText | null {
  return price ? decimal(price).toNearest(tickSize, Decimal.ROUND_HALF_UP).toFixed() : null;
}

function triggersOf(ground: Ground, instrument: Instrument, position: Position): Trigger[] {
  const { bot, state, quote } = ground;
  const triggers: Trigger[] = [];
  const loss = wantedStopLoss(ground, instrument, position);
  const profit =
    bot.takeProfit &&
    (onTick(state.position?.movedTakeProfitPrice, instrument) ?? takeProfitPrice(bot, instrument, position));
  if (loss !== null || profit !== null)
    triggers.push({ kind: 'bracket', stopLossPrice: loss, takeProfitPrice: profit });
  if (bot.trailingStop) {
    const from = state.position?.isTrailingActive ? null : activationPrice(bot, instrument, position);
    // OKX refuses an activation price that has been passed, so such a stop starts trailing at once.
    const isPassed = from !== null && quote !== undefined && hasReached(position.side, 'gain', quote.last, from);
    triggers.push({
      kind: 'trailing',
      percent: bot.trailingStop.percent.toFixed(),
      activationPrice: isPassed ? null : from,
    });
  }
  return triggers;
}

/** Whether a position of the order's side has closed since it was placed. It must not trade on a later one. */
export function hasOutlived(order: Order, { lastTrades, position }: PositionState): boolean {
  const side = positionSideOf(order);
  if (order.trigger && position?.side !== side) return true;
  // A fill that is listed late can show that the trade which the order was thought to follow never ended.
  const heldFrom = position?.side === side ? Math.max(position.openedAt, lastTrades[side]?.closedAt ?? 0) : null;
  if (heldFrom !== null && heldFrom < order.createdAt - CLOCK_ERROR_MS) return false;
  // An attached stop comes into being with its entry's fill, which may have opened the present position.
  return order.parentOrderId === null && order.followsTradeId !== (lastTrades[side]?.id ?? null);
}

/** Whether a stop that was given up as lost may have sold something after the fills were last read. */
export function mayLostStopHaveFired({ stopLostAt, checkpoint }: PositionRecord, fillsReadAt: number | null): boolean {
  return stopLostAt !== undefined && Math.max(checkpoint.at, fillsReadAt ?? 0) < stopLostAt + LOST_STOP_WATCH_MS;
}

/** Whether a stop's order is the only one that it placed. It matters on spot, where a second sale would be of the user's coins. */
export function isOnlyOrderOf(stop: Order, orderSize: Decimal | null, { kind }: InstrumentName): boolean {
  return kind !== 'spot' || orderSize === null || Decimal.max(orderSize, stop.filledSize).gte(stop.size);
}

/** Whether the wait for a fired stop's fill is over. */
export function isFillOverdue({ state, firedAt }: Order, { kind }: InstrumentName, now: number): boolean {
  return state === 'triggered' && now >= (firedAt ?? 0) + FILL_WAIT_MS[kind];
}

/** When a limit order's time is up. It runs from its execution's first, so shrinking or replacing it changes nothing. */
export function timeLimitOf(order: Order, { bot, orders }: Pick<Snapshot, 'bot' | 'orders'>): number | null {
  const first =
    orders.find(
      ({ executionId, type }) => executionId !== null && executionId === order.executionId && type === 'limit',
    ) ?? order;
  return bot.limitOrderTtlSeconds === null ? null : first.createdAt + bot.limitOrderTtlSeconds * 1000;
}

/** Why a limit order should no longer rest, as far as the record and the time tell. */
export function whyCanceled(order: Order, snapshot: Pick<Snapshot, 'bot' | 'state' | 'now' | 'orders'>): Reason | null {
  const { bot, state, now } = snapshot;
  if (hasOutlived(order, state)) return POSITION_CLOSED;
  if (order.cancellation) return order.cancellation;
  const isUp = now >= (timeLimitOf(order, snapshot) ?? Number.POSITIVE_INFINITY);
  return isUp ? { code: TIME_UP, message: `limitOrderTtlSeconds (${bot.limitOrderTtlSeconds}) passed` } : null;
}
