import { type Decimal, type DecimalText, percentOf, roundDown, roundUp } from '../../domain/decimal.js';
import { price as priceText } from '../../domain/figures.js';
import type { Instrument, Quote } from '../../domain/instrument.js';
import type { OrderSide } from '../../domain/order.js';
import type { Bot } from '../../domain/settings.js';
import type { Signal } from '../../domain/signal.js';
import { type Ending, ending } from '../plan.js';

/** Null means a market order. */
export function limitTerms(signal: Signal, bot: Bot): { offset: DecimalText | null } | null {
  if (signal.format === 'strategy' || (bot.orderType ?? signal.orderType) !== 'limit') return null;
  return { offset: bot.orderPriceOffset ?? signal.orderPriceOffset };
}

/** A buy rests below the bid and a sell above the ask, rounded to the tick away from the market. */
export function limitPrice(
  instrument: Instrument,
  quote: Quote,
  side: OrderSide,
  offset: DecimalText | null,
): { kind: 'price'; price: Decimal; working: string } | Ending {
  if (offset === null) {
    const message =
      "the bot's orderType is limit, but no offset is given: set orderPriceOffset in the bot or the alert";
    return ending('denied', 'invalid_price', message);
  }
  const price =
    side === 'buy'
      ? roundDown(quote.bid.minus(percentOf(quote.bid, offset)), instrument.tickSize)
      : roundUp(quote.ask.plus(percentOf(quote.ask, offset)), instrument.tickSize);
  const from =
    side === 'buy'
      ? `${offset}% below the bid of ${priceText(quote.bid)}`
      : `${offset}% above the ask of ${priceText(quote.ask)}`;
  if (price.lte(0)) return ending('denied', 'invalid_price', `${from} leaves no price: lower orderPriceOffset`);
  return {
    kind: 'price',
    price,
    working: `Limit price: ${from} is ${priceText(price)}, to a tick of ${instrument.tickSize}.`,
  };
}
