import type { CandlesView } from '../../domain/candle.js';
import { type DecimalText, decimal } from '../../domain/decimal.js';
import type { OrderSide, StopPurpose } from '../../domain/order.js';
import type { TradeDetail, TradeStop } from '../../domain/trade-detail.js';
import { fillName } from './wording.js';

const HALF_HOUR_MS = 30 * 60_000;
/** Without candles: the places that the trade takes up, and the empty ones on either side. */
const PLAIN_PLACES = 40;
const PLAIN_MARGIN = 8;

type Candle = CandlesView['candles'][number];

export interface Mark {
  place: number;
  price: DecimalText;
  side: OrderSide;
  isEntry: boolean;
  name: string;
}

export interface Line {
  kind: StopPurpose | 'entry';
  points: { place: number; price: DecimalText }[];
  /** Its price is written on the axis. */
  isLabelled: boolean;
}

/** A trade laid out for the chart. A place is an index into `times`, and into `candles` where there are any. */
export interface Picture {
  times: number[];
  candles: Candle[];
  marks: Mark[];
  lines: Line[];
}

/** The time to show: the trade, and a quarter as much on either side. `until` is null while it is open. */
export function spanOf({ openedAt, closedAt }: TradeDetail, now: number): { since: number; until: number | null } {
  const [start, end] = [Date.parse(openedAt), closedAt === null ? null : Date.parse(closedAt)];
  const marginMs = Math.max(HALF_HOUR_MS, Math.round(((end ?? now) - start) / 4));
  return { since: start - marginMs, until: end === null ? null : end + marginMs };
}

/** OKX keeps candles for some years only. */
export function isCovered(trade: TradeDetail, candles: readonly Candle[]): boolean {
  return candles[0] !== undefined && candles[0].at <= trade.openedAt;
}

/** An open position is drawn a little past the last thing that happened to it. */
function plainTimes({ openedAt, closedAt, fills, stops }: TradeDetail): number[] {
  const start = Date.parse(openedAt);
  const last = Math.max(
    start,
    ...fills.map(({ at }) => Date.parse(at)),
    ...stops.map(({ since }) => Date.parse(since)),
  );
  const spanMs = closedAt === null ? Math.max(60_000, 1.25 * (last - start)) : Date.parse(closedAt) - start;
  const stepMs = Math.max(1, spanMs) / PLAIN_PLACES;
  const length = PLAIN_PLACES + 2 * PLAIN_MARGIN + 1;
  return Array.from({ length }, (_, place) => start + (place - PLAIN_MARGIN) * stepMs);
}

/**
 * OKX does not say where a trailing stop stood, so each candle's level is worked out from the best price before it.
 * Only the close of the first counts, since its extreme may have come before the stop was placed.
 */
function trailOf(trade: TradeDetail, stop: TradeStop, candles: readonly Candle[], from: number): Line['points'] {
  const sign = trade.side === 'long' ? 1 : -1;
  const factor = decimal(stop.trailingPercent ?? 0)
    .times(-sign)
    .div(100)
    .plus(1);
  const isBetter = (one: DecimalText, other: DecimalText): boolean => decimal(one).cmp(other) * sign >= 0;
  let best =
    stop.price === null ? (trade.fills.findLast(({ at }) => at <= stop.since)?.price ?? trade.entryPrice) : null;
  return candles.flatMap((candle, index) => {
    const level = best === null ? [] : [{ place: from + index, price: factor.times(best).toFixed() }];
    const reached = index === 0 ? candle.close : sign > 0 ? candle.high : candle.low;
    if (isBetter(reached, best ?? stop.price ?? reached)) best = reached;
    return level;
  });
}

export function pictureOf(trade: TradeDetail, offered: readonly Candle[]): Picture {
  const candles = isCovered(trade, offered) ? [...offered] : [];
  const times = candles.length > 0 ? candles.map(({ at }) => Date.parse(at)) : plainTimes(trade);
  const last = times.length - 1;
  const placeOf = (at: string | null): number =>
    at === null
      ? last
      : Math.max(
          0,
          times.findLastIndex((time) => time <= Date.parse(at)),
        );

  /** A line needs two places, even for what lasted less than one candle. */
  function level(price: DecimalText, since: string, until: string | null): Line['points'] {
    const from = Math.max(0, Math.min(placeOf(since), last - 1));
    const to = Math.min(last, Math.max(placeOf(until), from + 1));
    return [...new Set([from, to])].map((place) => ({ place, price }));
  }

  function lineOf(stop: TradeStop): Line {
    const { purpose: kind, price, since, until } = stop;
    if (kind === 'trailing_stop') {
      const from = placeOf(since);
      return { kind, points: trailOf(trade, stop, candles.slice(from, placeOf(until) + 1), from), isLabelled: false };
    }
    const isLabelled = stop === trade.stops.findLast(({ purpose }) => purpose === kind);
    return { kind, points: price === null ? [] : level(price, since, until), isLabelled };
  }

  const entry: Line = {
    kind: 'entry',
    points: level(trade.entryPrice, trade.openedAt, trade.closedAt),
    isLabelled: true,
  };
  return {
    times,
    candles,
    marks: trade.fills.map((fill, index) => ({
      place: placeOf(fill.at),
      price: fill.price,
      side: fill.side,
      isEntry: fill.closedBy === null,
      name: fillName(fill, index),
    })),
    lines: [entry, ...trade.stops.map(lineOf)].filter(({ points }) => points.length > 0),
  };
}
