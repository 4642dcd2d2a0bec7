import { Decimal } from '../../src/domain/decimal.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const UNITS: Record<string, number> = { m: MINUTE, H: HOUR, D: DAY, W: 7 * DAY };
const BARS = /^(?:(?:1|3|5|15|30)m|(?:1|2|4)H|(?:6H|12H|1D|1W)(?:utc)?)$/;

export interface Bar {
  lengthMs: number;
  /** A moment at which one begins. */
  origin: number;
}

/** Null for a size that OKX does not have. Without `utc`, a day is Hong Kong's. Weeks begin on Monday. */
export function barOf(name: string): Bar | null {
  const [, count, unit = '', utc] = /^(\d+)(\w)(utc)?$/.exec(name) ?? [];
  if (!BARS.test(name)) return null;
  return { lengthMs: Number(count) * Number(UNITS[unit]), origin: 4 * DAY - (utc ? 0 : 8 * HOUR) };
}

/** Candles as `[start, open, high, low, close]`, newest first, from each minute's prices in their order. */
export function candlesOf(minutes: readonly [number, string][], { lengthMs, origin }: Bar): [number, ...string[]][] {
  const bars = new Map<number, string[]>();
  for (const [at, prices] of minutes.toSorted(([first], [second]) => first - second)) {
    const start = origin + Math.floor((at - origin) / lengthMs) * lengthMs;
    bars.set(start, [...(bars.get(start) ?? []), ...prices.split(' ')]);
  }
  return [...bars].reverse().map(([start, prices]) => {
    const [high, low] = [Decimal.max(...prices), Decimal.min(...prices)];
    return [start, String(prices[0]), high.toFixed(), low.toFixed(), String(prices.at(-1))];
  });
}
