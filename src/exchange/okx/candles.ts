import { BAR_MS, type Bar, barStart, type Candle, type CandleSpan } from '../../domain/candle.js';
import { failed, type Outcome, succeeded } from '../../domain/market.js';
import type { Redact } from '../../domain/redaction.js';
import { CODES } from './codes.js';
import type { Endpoint } from './endpoints.js';
import { positiveAmount, type Row, time } from './fields.js';
import { hasCode, outcomeOf } from './reply.js';
import type { Rest } from './rest.js';

const PAGE_SIZE = 300;
/** Three weeks of minutes. */
const MAX_CANDLES = 30_000;
/** The quicker endpoint keeps the last 1,440 candles of each size, and only it is sure to have the newest. */
const RECENT_CANDLES = 1380;
/** A candle is a list, so its fields go by their place in it. */
const FIELDS = { at: '0', open: '1', high: '2', low: '3', close: '4' } as const;

/** From six hours up, OKX's candles follow Hong Kong's day unless their name ends in `utc`. */
const OKX_BARS: Record<Bar, string> = {
  '1m': '1m',
  '3m': '3m',
  '5m': '5m',
  '15m': '15m',
  '30m': '30m',
  '1h': '1H',
  '2h': '2H',
  '4h': '4H',
  '6h': '6Hutc',
  '12h': '12Hutc',
  '1d': '1Dutc',
  '1w': '1Wutc',
};

export function readCandle(row: Row): Candle {
  const price = (field: string): string => positiveAmount(row, field).toFixed();
  return {
    at: time(row, FIELDS.at),
    open: price(FIELDS.open),
    high: price(FIELDS.high),
    low: price(FIELDS.low),
    close: price(FIELDS.close),
  };
}

/** The endpoint that has candles of that size from `ageMs` ago. */
export function candleEndpoint(bar: Bar, ageMs: number): Endpoint {
  return ageMs < RECENT_CANDLES * BAR_MS[bar] ? 'publicGetMarketCandles' : 'publicGetMarketHistoryCandles';
}

/** `Market.candles`. OKX limits each endpoint by itself, so these requests take no room from an order's. */
export function createCandles(dependencies: {
  rest: Rest;
  /** OKX's time. */
  now(): number;
  redact: Redact;
}): (instId: string, span: CandleSpan) => Promise<Outcome<Candle[]>> {
  const { rest, now, redact } = dependencies;

  async function readPage(instId: string, { bar, since, until }: CandleSpan): Promise<Outcome<Candle[]>> {
    // OKX lists the newest first, so its `after` asks for older rows.
    const params = { instId, bar: OKX_BARS[bar], after: String(until), limit: String(PAGE_SIZE) };
    const reply = await rest.call(candleEndpoint(bar, now() - since), params);
    if (hasCode(reply, CODES.noSuchInstrument)) {
      const message = `OKX does not list ${instId}, and keeps no candles of an instrument that has expired or been delisted`;
      return failed({ kind: 'refused', code: 'unknown_instrument', message });
    }
    return outcomeOf(reply, (rows): Candle[] => rows.map(readCandle), redact);
  }

  return async (instId: string, { bar, since, until }: CandleSpan): Promise<Outcome<Candle[]>> => {
    const first = barStart(bar, since);
    if ((until - first) / BAR_MS[bar] > MAX_CANDLES) {
      const message = `that is over ${MAX_CANDLES} candles of ${bar}: ask for a shorter time`;
      return failed({ kind: 'refused', code: 'too_many_candles', message });
    }
    const candles = new Map<number, Candle>();
    const pageMs = PAGE_SIZE * BAR_MS[bar];
    for (let start = first; start < until; start += pageMs) {
      const end = Math.min(start + pageMs, Math.ceil(until));
      const page = await readPage(instId, { bar, since: start, until: end });
      if (!page.ok) return page;
      for (const candle of page.value) if (candle.at >= start && candle.at < end) candles.set(candle.at, candle);
    }
    return succeeded([...candles.values()].sort((one, other): number => one.at - other.at));
  };
}
