import { type Decimal, decimal, sum, ZERO } from '../../domain/decimal.js';
import { notional } from '../../domain/instrument.js';
import type { Failure } from '../../domain/market.js';
import { type Funds, marginOf } from '../../planning/entry-size.js';
import type { Position } from '../../planning/plan.js';
import type { Exposure } from '../../planning/risk.js';
import { heldPosition, isBookedAs } from './bookkeeping.js';
import { type Lane, lanesOfBot, openOrders } from './lane.js';
import { catchUp } from './outside-fills.js';
import { believedPosition } from './position.js';
import { isUnsettled } from './settling.js';

interface Lot {
  size: Decimal;
  price: Decimal;
}

/** The money that an entry on this lane may use. `position` is the lane's own, which the book may not have yet. */
export function fundsOf(lane: Lane, position: Position | null): Funds {
  const { session, bot, instrument } = lane;
  const { available, equity } = session.balance.of(instrument.settleCurrency);
  if (bot.investment === 'account') return { available, equity, pot: null };
  const others = lanesOfBot(session, bot.name).filter((other) => other !== lane);
  const margins = [marginIn(lane, position), ...others.map((other) => marginIn(other, heldPosition(other)))];
  return {
    available,
    equity,
    pot: bot.investment.plus(session.ledgers.profit(bot.name, instrument.settleCurrency)).minus(sum(margins)),
  };
}

export function exposureOf(lane: Lane, position: Position | null): Exposure {
  const { session, bot, instrument } = lane;
  const { market } = session.exchange;
  const listed = market.knownInstrument(instrument.id);
  const isHeld = (other: Lane): boolean =>
    other !== lane && (other.book.holding !== null || pendingEntries(other).length > 0);
  return {
    positionSize: position?.size ?? ZERO,
    pendingNotional: listed ? sum(pendingEntries(lane).map(({ size, price }) => notional(listed, size, price))) : ZERO,
    otherPositions: bot.risk.maxOpenPositions === null ? 0 : lanesOfBot(session, bot.name).filter(isHeld).length,
    dayProfit: bot.risk.maxDailyLoss
      ? session.ledgers.dayProfit(bot.name, instrument.settleCurrency, market.now())
      : ZERO,
  };
}

/** A pot and the risk limits span instruments, so a stop-out on any of them is booked before an entry is judged. */
export async function catchUpBot(lane: Lane): Promise<Failure | null> {
  const { session, bot } = lane;
  if (bot.investment === 'account' && !bot.risk.maxDailyLoss && bot.risk.maxOpenPositions === null) return null;
  const staked = lanesOfBot(session, bot.name).filter((other) => other.book.fillCursor.since !== null);
  // A derivative's own position has just been read, and with it all the others.
  const isUnread = lane.instrument.kind === 'spot' && !session.positions.isCurrent;
  const read =
    isUnread && staked.some((other) => other.instrument.kind !== 'spot') ? await session.positions.refresh() : null;
  if (read && !read.ok) return read.failure;
  await Promise.all(staked.map((other) => other.catchingUp));
  for (const outcome of await Promise.all(staked.filter(mayBeBehind).map(catchUp)))
    if (!outcome.ok) return outcome.failure;
  return null;
}

function mayBeBehind(lane: Lane): boolean {
  if (lane.isBehind) return true;
  const orders = openOrders(lane);
  if (orders.some(isUnsettled)) return false;
  if (!lane.session.isStreaming && (orders.length > 0 || (lane.instrument.kind === 'spot' && lane.orders.size > 0)))
    return true;
  return lane.book.holding !== null && !isBookedAs(lane, believedPosition(lane));
}

function pendingEntries(lane: Lane): Lot[] {
  return openOrders(lane).flatMap(({ size, filledSize, plannedPrice }) =>
    plannedPrice === null ? [] : [{ size: decimal(size).minus(filledSize), price: decimal(plannedPrice) }],
  );
}

function marginIn(lane: Lane, position: Position | null): Decimal {
  const lots = [...pendingEntries(lane), ...(position ? [{ size: position.size, price: position.entryPrice }] : [])];
  const instrument = lots.length > 0 ? lane.session.exchange.market.knownInstrument(lane.instrument.id) : null;
  return instrument ? sum(lots.map(({ size, price }) => marginOf(instrument, size, price, lane.bot.leverage))) : ZERO;
}
