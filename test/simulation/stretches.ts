import { Decimal, sum, ZERO } from '../../src/domain/decimal.js';
import { type Instrument, profit } from '../stand-in/instruments.js';
import { averagePrice } from '../stand-in/ledger.js';
import type { Bill, Fill, Order, PosSide } from '../stand-in/records.js';

export type Direction = 'long' | 'short';

/** A position from the fill that made it the bot's until it is flat. */
export interface Stretch {
  direction: Direction;
  openedAt: number;
  size: Decimal;
  /** The average of its entries, where what the user held counts at the price of the fill that took it over. */
  entryPrice: Decimal;
  /** What that was before each add. */
  earlierEntryPrices: Decimal[];
  closedSize: Decimal;
  isTakenOver: boolean;
  /** What the user had gained by the takeover, and the exchange has not paid out yet. */
  usersGain: Decimal;
  /** `order` is null where the user took the last coins, or the bot turned to the other side and left this one. */
  end: { at: number; order: Order | null } | null;
}

/** Money that a stretch has made or lost. `order` is null for funding and settlements. */
export interface Earning {
  /** Null for the fee of a stop that outlived its position and traded the user's, or of an exit on the user's other side. */
  stretch: Stretch | null;
  at: number;
  amount: Decimal;
  order: Order | null;
}

/** What a fill did. Sizes are negative when short, and on spot they are the bot's coins. */
export interface Effect {
  before: Decimal;
  after: Decimal;
  /** In long/short mode, what the account holds in the other direction. */
  otherSide: Decimal;
  /** False where it traded only what was the user's. */
  isTheBots: boolean;
  /** What an order by hand traded beyond the bot's position, which is the user's. */
  usersPart: Decimal;
}

export type Stretches = ReturnType<typeof createStretches>;

export const signed = (direction: Direction, size: Decimal) => (direction === 'long' ? size : size.neg());
const directionOf = (size: Decimal): Direction => (size.gt(0) ? 'long' : 'short');

/** Whose one instrument's position is, and what it has earned, from the exchange's fills and bills alone. */
export function createStretches(instrument: Instrument) {
  const isSpot = instrument.instType === 'SPOT';
  const all: Stretch[] = [];
  const earnings: Earning[] = [];
  /** The account's, in the bot's margin mode. */
  const legs = new Map<PosSide, { size: Decimal; avgPx: Decimal }>();
  const legOf = (posSide: PosSide) => legs.get(posSide) ?? { size: ZERO, avgPx: instrument.last };
  const current = () => (all.at(-1)?.end === null ? (all.at(-1) as Stretch) : null);

  function begin(at: number, size: Decimal, entryPrice: Decimal, usersGain: Decimal | null): Stretch {
    const stretch = {
      ...{ direction: directionOf(size), openedAt: at, size: size.abs(), entryPrice, closedSize: ZERO, end: null },
      ...{ isTakenOver: usersGain !== null, usersGain: usersGain ?? ZERO, earlierEntryPrices: [] },
    };
    all.push(stretch);
    return stretch;
  }

  function reduce(stretch: Stretch, size: Decimal, at: number, order: Order | null): void {
    stretch.closedSize = stretch.closedSize.plus(size);
    stretch.size = stretch.size.minus(size);
    if (isSpot ? stretch.size.lt(instrument.minSz) : stretch.size.isZero()) stretch.end = { at, order };
  }

  function enlarge(direction: Direction, size: Decimal, { ts, price }: Fill): Stretch {
    const stretch = current();
    if (!stretch) return begin(ts, signed(direction, size), price, null);
    stretch.earlierEntryPrices.push(stretch.entryPrice);
    stretch.entryPrice = averagePrice(instrument, stretch.size, stretch.entryPrice, size, price);
    stretch.size = stretch.size.plus(size);
    return stretch;
  }

  function noteSpotFill(fill: Fill): Effect {
    const { order, size, price, fee, feeCcy, ts: at } = fill;
    const before = legOf('net').size;
    const coins = (order.side === 'buy' ? size : size.neg()).plus(feeCcy === instrument.base ? fee : 0);
    legs.set('net', { size: before.plus(coins), avgPx: price });
    const stretch = order.side === 'buy' ? enlarge('long', coins, fill) : current();
    if (stretch) {
      const gain = order.side === 'sell' ? price.minus(stretch.entryPrice).times(size) : ZERO;
      earnings.push({ stretch, at, order, amount: gain.plus(feeCcy === instrument.base ? fee.times(price) : fee) });
      if (order.side === 'sell') reduce(stretch, size, at, order);
    }
    return { before, after: before.plus(coins), otherSide: ZERO, isTheBots: true, usersPart: ZERO };
  }

  /** `avgPx` is the exchange's, after the fill. */
  function noteContractFill(fill: Fill, avgPx: Decimal): Effect {
    const { order, size, price, fee, pnl, ts: at } = fill;
    const { posSide } = order;
    const toward: Direction = order.side === 'buy' ? 'long' : 'short';
    const leg = legOf(posSide);
    const [before, after] = [leg.size, leg.size.plus(signed(toward, size))];
    const otherSide = posSide === 'net' ? ZERO : legOf(posSide === 'long' ? 'short' : 'long').size;
    legs.set(posSide, { size: after, avgPx });

    const isBotsEntry = order.clOrdId !== '' && !order.reduceOnly;
    const isOnLeg = (stretch: Stretch) => posSide === 'net' || posSide === stretch.direction;
    const held = current();
    if (held && isBotsEntry && !isOnLeg(held)) held.end = { at, order: null };
    if (!current() && order.clOrdId && !before.isZero()) {
      begin(at, before, price, profit(instrument, before, leg.avgPx, price));
    }
    const open = current();
    const stretch = open && isOnLeg(open) ? open : null;

    const closed = stretch && stretch.direction !== toward ? Decimal.min(size, stretch.size) : ZERO;
    const feeOn = (part: Decimal) => fee.times(part).div(size);
    if (stretch && closed.gt(0)) {
      const usersShare = stretch.usersGain.times(closed).div(stretch.size);
      stretch.usersGain = stretch.usersGain.minus(usersShare);
      earnings.push({ stretch, at, order, amount: pnl.minus(usersShare).plus(feeOn(closed)).minus(order.penalty) });
      reduce(stretch, closed, at, order);
    }
    const rest = size.minus(closed);
    if (rest.gt(0) && (isBotsEntry || stretch?.direction === toward)) {
      earnings.push({ stretch: enlarge(toward, rest, fill), at, order, amount: feeOn(rest) });
    }
    if (!stretch && (order.algoId || (order.clOrdId && !isBotsEntry)))
      earnings.push({ stretch, at, order, amount: fee });
    const usersPart = closed.gt(0) && !order.clOrdId && !order.algoId ? rest : ZERO;
    return { before, after, otherSide, isTheBots: stretch !== null || isBotsEntry, usersPart };
  }

  return {
    all,
    earnings,
    current,
    earnedBy: (stretch: Stretch) => sum(earnings.flatMap((each) => (each.stretch === stretch ? each.amount : []))),
    noteFill: (fill: Fill, avgPx: Decimal) => (isSpot ? noteSpotFill(fill) : noteContractFill(fill, avgPx)),
    /** Funding or a settlement. */
    notePayment({ type, slot, size, price, change, ts: at }: Bill): void {
      const posSide = slot?.posSide ?? 'net';
      const isSettlement = type === '34';
      if (isSettlement && price) legs.set(posSide, { ...legOf(posSide), avgPx: price });
      const stretch = current();
      if (!stretch) return;
      // A bill names no side, so one for the user's equal and opposite position counts too: see docs/positions.md.
      const isOwn = posSide === 'net' || posSide === stretch.direction;
      if (!isOwn && (isSettlement || !size.eq(stretch.size))) return;
      earnings.push({ stretch, at, order: null, amount: isSettlement ? change.minus(stretch.usersGain) : change });
      if (isSettlement) stretch.usersGain = ZERO;
    },
    /** The wallet has only `left` coins, since the user has sold or moved the others. */
    noteCoinsLeft(left: Decimal, at: number): void {
      const stretch = current();
      legs.set('net', { ...legOf('net'), size: Decimal.min(left, legOf('net').size) });
      if (stretch?.size.gt(left)) reduce(stretch, stretch.size.minus(left), at, null);
    },
    /** The bot's, negative when short. On spot it includes the dust of earlier trades. */
    position(): Decimal {
      const stretch = current();
      return isSpot ? legOf('net').size : stretch ? signed(stretch.direction, stretch.size) : ZERO;
    },
    /** What the account holds in one direction, whoever's it is. */
    heldIn: (direction: Direction) =>
      sum([...legs.values()].map(({ size }) => Decimal.max(0, signed(direction, size)))),
    /** The stretch in one direction that was open at a time, or else the last before it. */
    latest: (direction: Direction, at: number) =>
      all.findLast((stretch) => stretch.direction === direction && stretch.openedAt <= at),
  };
}
