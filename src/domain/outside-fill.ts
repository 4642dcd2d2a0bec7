import type { EventView } from './audit.js';
import { type DecimalText, decimal, stored } from './decimal.js';
import { price } from './figures.js';
import { averagePrice, instrumentName } from './instrument.js';
import type { OrderSide } from './order.js';
import type { Closer } from './trade.js';
import { CLOSERS, type Lot, leftText, lotText } from './trade-words.js';

/** Fills of one cause that are further apart than this are separate happenings. */
export const SAME_CLOSE_MS = 120_000;

/** What a stop, the exchange or the user's own order traded of a bot's position, in one fill or in several. */
export interface OutsideFill extends Lot {
  cause: Closer;
  instrument: string;
  side: OrderSide;
  /** It stands for fills at different prices. */
  isAverage: boolean;
  /** The position after it. Null where there is none, or the event does not say. */
  left: Lot | null;
}

/** Reads an `outside_fill` event. An older one has neither coins nor what was left. */
export function outsideFillOf({ data }: Pick<EventView, 'data'>): OutsideFill {
  const fill = data as Pick<OutsideFill, 'cause' | 'instrument' | 'side' | 'size' | 'price'> & Partial<OutsideFill>;
  const { cause, instrument, side, size, coins = null, notional = null, left = null } = fill;
  return { cause, instrument, side, size, price: fill.price, coins, notional, left, isAverage: false };
}

export function sumOfFills(total: OutsideFill, fill: OutsideFill): OutsideFill {
  const plus = (first: DecimalText | null, second: DecimalText | null): DecimalText | null =>
    first && second && decimal(first).plus(second).toFixed();
  const first = { size: decimal(total.size), price: decimal(total.price) };
  const second = { size: decimal(fill.size), price: decimal(fill.price) };
  return {
    ...fill,
    size: first.size.plus(second.size).toFixed(),
    price: stored(averagePrice(instrumentName(fill.instrument).kind, first, second)),
    coins: plus(total.coins, fill.coins),
    notional: plus(total.notional, fill.notional),
    isAverage: total.isAverage || !first.price.eq(second.price),
  };
}

export function outsideFillText(fill: OutsideFill): string {
  const { cause, instrument, side, isAverage, left } = fill;
  const traded = `${side === 'buy' ? 'bought' : 'sold'} ${lotText(instrument, fill)}`;
  const at = `at ${isAverage ? 'an average of ' : ''}${price(fill.price)}`;
  return `${CLOSERS[cause]} ${traded} ${at}${leftText(instrument, left)}.`;
}
