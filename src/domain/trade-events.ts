import type { EventView } from './audit.js';
import type { Trade } from './trade.js';
import { type Close, closeText, flattenText, type Lot } from './trade-words.js';

// Reads the events about trades, for the feed, the log and notifications. Older events lack the optional fields.

export type TradeClosedData = Pick<
  Trade,
  'id' | 'instrument' | 'side' | 'size' | 'exitPrice' | 'closedBy' | 'currency' | 'profit'
> & {
  close?: Close;
  /** When the first and the last fill of `close` were made. */
  firstFillAt?: string;
  closedAt?: string;
  isEstimate?: boolean;
};

type Told = Pick<EventView, 'at' | 'bot' | 'message' | 'data'>;

/** When it traded or was paid, which is long before the event where the bridge was down. Otherwise the event's time. */
export function happenedAt({ at, data }: Pick<EventView, 'at' | 'data'>): number {
  const own = data.filledAt ?? data.paidAt ?? data.closedAt;
  return Date.parse(typeof own === 'string' ? own : at);
}

/** `at 03:12:05 UTC`, with the date where that is not today's. Null for what has only just happened. */
export function lateTimeText(at: number, now: number): string | null {
  if (now - at < 60_000) return null;
  const time = new Date(at).toISOString();
  const isToday = time.slice(0, 10) === new Date(now).toISOString().slice(0, 10);
  return `${isToday ? '' : `on ${time.slice(0, 10)} `}at ${time.slice(11, 19)} UTC`;
}

export function tradeClosedData({ data }: Pick<EventView, 'data'>): TradeClosedData {
  return data as TradeClosedData;
}

/** For an older event, `lastLot` is what is known of its last fills. Without that it tells of the whole trade. */
export function closeOf(event: Pick<EventView, 'data'>, lastLot?: Lot): Close {
  const { close, id, side, size, exitPrice, profit, currency } = tradeClosedData(event);
  if (close) return close;
  const lot = { size: lastLot?.size ?? size, price: lastLot?.price ?? exitPrice, coins: null, notional: null };
  return { ...lot, kind: 'closed', side, tradeId: id, profit, currency, isRest: lot.size !== size };
}

export function tradeClosedText(event: Pick<EventView, 'data'>, close: Close = closeOf(event)): string {
  const { instrument, closedBy, isEstimate = false } = tradeClosedData(event);
  return closeText(instrument, closedBy, close, isEstimate);
}

/** A `flatten_ended` event, with the profit of each trade that it closed. */
export function flattenEndedText(ended: Told, closes: readonly { instrument: string; close: Close }[]): string {
  if (closes.length === 0) return ended.message;
  const data = ended.data as { instrument?: string | null; canceledOrders?: number; left?: string[] };
  const { instrument = null, canceledOrders = 0, left = [] } = data;
  return flattenText({ bot: ended.bot ?? '', instrument, closes, canceledOrders, left });
}
