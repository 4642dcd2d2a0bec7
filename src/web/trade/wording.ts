import { decimal } from '../../domain/decimal.js';
import { price, rounded, signedMoney } from '../../domain/figures.js';
import { PURPOSES } from '../../domain/order-words.js';
import { sizeInWords } from '../../domain/size-text.js';
import type { Closer } from '../../domain/trade.js';
import type { TradeDetail, TradeFill, TradeStop } from '../../domain/trade-detail.js';
import { duration } from '../format/time.js';

export const CLOSERS: Record<Closer, string> = {
  ...PURPOSES,
  exit: 'Alert',
  flatten: 'Flatten or Close',
  liquidation: 'Liquidation',
  delivery: 'Delivery',
  manual: 'Outside the bridge',
};

const ENDINGS: Record<Closer, string> = {
  exit: 'An alert closed it',
  stop_loss: 'The stop-loss closed it',
  take_profit: 'The take-profit closed it',
  trailing_stop: 'The trailing stop closed it',
  flatten: 'A Flatten or Close ended it',
  liquidation: 'It was liquidated',
  delivery: 'The contract was delivered',
  manual: 'It was closed outside the bridge',
};

const CAUSES: Partial<Record<Closer, string>> = {
  flatten: ', by Flatten or Close',
  manual: ', outside the bridge',
  stop_loss: ', as the stop fired',
  take_profit: ', as the target was reached',
  trailing_stop: ', as the stop fired',
};

function priceOf(fills: readonly TradeFill[], average: string): string {
  return `${new Set(fills.map((fill) => fill.price)).size > 1 ? 'an average of ' : ''}${price(average)}`;
}

/** The whole trade in two or three sentences. */
export function storyOf(trade: TradeDetail): string {
  const { instrument, side, fills, held, closedAt, closedBy, exitPrice, funding, coins, notional } = trade;
  const entries = fills.filter((fill) => !fill.closedBy);
  const exits = fills.filter((fill) => fill.closedBy);
  // An open position's entry price is of what it still holds, which an add after an exit sets apart from the average.
  const average = held && coins && notional ? decimal(notional).div(coins).toFixed() : trade.entryPrice;
  const opening = `${side === 'long' ? 'Bought' : 'Sold short'} ${sizeInWords(instrument, trade)} at ${priceOf(entries, average)}.`;
  if (closedAt === null || closedBy === null || exitPrice === null) {
    if (!held || exitPrice === null) return `${opening} It is still open.`;
    return `${opening} Part was closed at ${priceOf(exits, exitPrice)}, and ${sizeInWords(instrument, held)} is still open.`;
  }
  const after = `after ${duration(Date.parse(closedAt) - Date.parse(trade.openedAt))}`;
  const ending =
    exits.length > 1
      ? `Part was closed earlier. ${ENDINGS[closedBy]} ${after}, and the exits averaged ${price(exitPrice)}`
      : `${ENDINGS[closedBy]} at ${price(exitPrice)} ${after}`;
  const costs = decimal(funding ?? 0).isZero() ? 'fees' : 'fees and funding';
  return `${opening} ${ending}: ${signedMoney(trade.profit, trade.currency).replace('-', '−')} after ${costs}.`;
}

/** A word or two for a fill's mark. `index` is its place among the trade's fills. */
export function fillName({ closedBy }: TradeFill, index: number): string {
  if (closedBy === null) return index === 0 ? 'Entry' : 'Add';
  return ['exit', 'flatten', 'manual'].includes(closedBy) ? 'Exit' : CLOSERS[closedBy];
}

export function fillText(instrument: string, fill: TradeFill): string {
  const { side, closedBy, isInferred } = fill;
  const traded = `${side === 'buy' ? 'Bought' : 'Sold'} ${sizeInWords(instrument, fill)} at ${price(fill.price)}`;
  const cause = (closedBy && CAUSES[closedBy]) ?? '';
  return `${traded}${cause}.${isInferred ? ' No fill is on record for this: it is worked out from the position.' : ''}`;
}

/** `before` is the stop of its kind that it took over from, if any. */
export function stopText(stop: TradeStop, before: TradeStop | undefined): string {
  const level = stop.price === null ? null : price(stop.price);
  if (stop.trailingPercent !== null) {
    const trail = `Set ${rounded(stop.trailingPercent, 4)}% behind the best price`;
    return level ? `${trail}, once the price reaches ${level}.` : `${trail}.`;
  }
  if (!before?.price || before.price === stop.price) return `Set at ${level}.`;
  return `Moved ${stop.isMovedByHand ? 'by hand on OKX ' : ''}from ${price(before.price)} to ${level}.`;
}
