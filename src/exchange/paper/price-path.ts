import { Decimal, decimal, roundDown, roundUp } from '../../domain/decimal.js';
import type { Quote } from '../../domain/instrument.js';
import { quoteAt } from './builtin-market.js';
import type { Ledger, PaperStop } from './ledger.js';
import { liquidationPrice } from './liquidation.js';
import { matchPrice, trailingTrigger } from './matching.js';
import type { Step } from './trading.js';

function triggerPrices(stop: PaperStop): (Decimal | string | null)[] {
  const { trigger } = stop;
  return trigger.kind === 'bracket' ? [trigger.stopLossPrice, trigger.takeProfitPrice] : [trailingTrigger(stop)];
}

/** The first tick after `from` and before `to` at which an order, a stop or a liquidation waits. */
function nextLevel(ledger: Ledger, id: string, from: Decimal, to: Decimal): Decimal | null {
  const isHere = ({ instrument }: { instrument: string }): boolean => instrument === id;
  const { tickSize } = ledger.instrument(id);
  const isRising = to.gt(from);
  const toTick = (price: Decimal): Decimal => (isRising ? roundUp : roundDown)(price, tickSize);
  const levels = [
    ...ledger.restingOrders
      .rows()
      .filter(isHere)
      .map(({ price }) => price),
    ...ledger.restingStops.rows().filter(isHere).flatMap(triggerPrices),
    ...ledger.positions
      .rows()
      .filter(isHere)
      .map((position) => liquidationPrice(ledger, position, from, to)),
  ];
  const [low, high] = isRising ? [from, to] : [to, from];
  const ahead = levels
    .flatMap((level) => (level === null ? [] : [toTick(decimal(level))]))
    .filter((level) => level.gt(low) && level.lt(high));
  if (ahead.length === 0) return null;
  return isRising ? Decimal.min(...ahead) : Decimal.max(...ahead);
}

/**
 * Takes the market to a new price. Prices that come only from alerts are far apart, so the market is taken to have
 * passed through all those between, and whatever waits there trades at its own price, nearest first.
 */
export function movePrice(step: Step, id: string, quote: Quote): void {
  const { ledger } = step;
  let from = ledger.hasSparsePrices ? ledger.quotes.get(id)?.last : null;
  while (from && !from.eq(quote.last)) {
    // Looked for afresh each time, since a fill can attach a stop, cancel one or move the liquidation price.
    from = nextLevel(ledger, id, from, quote.last);
    if (from) matchPrice(step, id, quoteAt(from));
  }
  matchPrice(step, id, quote);
}
