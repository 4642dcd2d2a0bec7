import type { DecimalText } from './decimal.js';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;

/** The length of each size of candle, shortest first. Days and weeks begin at 00:00 UTC. */
export const BAR_MS = {
  '1m': MINUTE_MS,
  '3m': 3 * MINUTE_MS,
  '5m': 5 * MINUTE_MS,
  '15m': 15 * MINUTE_MS,
  '30m': 30 * MINUTE_MS,
  '1h': HOUR_MS,
  '2h': 2 * HOUR_MS,
  '4h': 4 * HOUR_MS,
  '6h': 6 * HOUR_MS,
  '12h': 12 * HOUR_MS,
  '1d': DAY_MS,
  '1w': 7 * DAY_MS,
} as const;

export type Bar = keyof typeof BAR_MS;

export interface Candle {
  /** When it began, on the exchange's clock. */
  at: number;
  open: DecimalText;
  high: DecimalText;
  low: DecimalText;
  close: DecimalText;
}

/** The candles that overlap the time from `since` to just before `until`. */
export interface CandleSpan {
  bar: Bar;
  since: number;
  until: number;
}

/** What the admin API gives. An account on builtin prices has no candles, and so no `bar`. */
export interface CandlesView {
  instrument: string;
  marketData: 'okx' | 'builtin';
  bar: Bar | null;
  candles: (Omit<Candle, 'at'> & { at: string })[];
}

/** 1 January 1970 was a Thursday, and a week's candle begins on Monday. */
const FIRST_MONDAY = 4 * DAY_MS;

/** When the candle that holds that moment began. */
export function barStart(bar: Bar, at: number): number {
  const origin = bar === '1w' ? FIRST_MONDAY : 0;
  return origin + Math.floor((at - origin) / BAR_MS[bar]) * BAR_MS[bar];
}

/** The finest candles of which `most` cover that time, widened to whole ones. Null where even weeks are too many. */
export function fittingSpan(since: number, until: number, most: number): CandleSpan | null {
  const spans = (Object.keys(BAR_MS) as Bar[]).map(
    (bar): CandleSpan => ({ bar, since: barStart(bar, since), until: barStart(bar, until - 1) + BAR_MS[bar] }),
  );
  return spans.find((span): boolean => (span.until - span.since) / BAR_MS[span.bar] <= most) ?? null;
}
