import type { AlertView, ExecutionOrder, ExecutionView, PositionFate } from './audit.js';
import { decimal } from './decimal.js';
import { price, signedMoney } from './figures.js';
import { positionSideOf } from './order.js';
import type { TradeView } from './performance.js';
import type { Closer } from './trade.js';

const ENDINGS: Record<Closer, string> = {
  exit: 'was closed by a later alert',
  stop_loss: 'was stopped out',
  take_profit: 'was closed by its take-profit',
  trailing_stop: 'was closed by its trailing stop',
  flatten: 'was closed by you',
  liquidation: 'was liquidated',
  delivery: 'was closed by the contract’s delivery',
  manual: 'was closed outside the bridge',
};

/** The alert's own exit ended the position, so its outcome tells of that already. */
export function isClosedByAlert({ events }: AlertView, { bot }: ExecutionView, fate: PositionFate): boolean {
  const closes = events.filter((event) => event.type === 'trade_closed' && event.bot === bot);
  return (
    fate.purpose === 'exit' &&
    fate.trade?.closedBy === 'exit' &&
    closes.some(({ data }) => (data.side ?? fate.side) === fate.side)
  );
}

/** `The rest of the long was stopped out at 49,000`, with no full stop, so that a time can follow. */
export function fateText({ side, purpose, state, trade, closePrice }: PositionFate): string {
  const subject = purpose === 'exit' ? `The rest of the ${side}` : `The ${side}`;
  if (trade) return `${subject} ${ENDINGS[trade.closedBy]}${closePrice ? ` at ${price(closePrice)}` : ''}`;
  return `${subject} ${state === 'open' ? 'is still open' : 'is no longer the bot’s, and no close of it is on record'}`;
}

export function tradeResultText({ profit, currency }: TradeView): string {
  return `The whole trade came to ${signedMoney(profit, currency)}.`;
}

/** Why a stop that never fired no longer rests, as a clause. Null for any other order. */
export function stopEndText(stop: ExecutionOrder, { orders, positions }: ExecutionView): string | null {
  if (stop.purpose === 'entry' || stop.purpose === 'exit' || stop.state !== 'canceled') return null;
  if (!decimal(stop.filledSize).isZero()) return null;
  const fired = orders.find((each) => each.clientOrderId === stop.clientOrderId && each.averagePrice !== null);
  if (fired) return `no longer needed: the ${fired.purpose === 'stop_loss' ? 'stop-loss' : 'take-profit'} fired`;
  switch (stop.cancellation?.code) {
    case 'replaced':
      return `replaced: ${stop.cancellation.message}`;
    case 'position_closed':
      return 'no longer needed: the position closed';
    case undefined: {
      // OKX cancels a stop when its position closes, and does not say that this was why.
      const isLast = orders.findLast(({ purpose }) => purpose === stop.purpose) === stop;
      const isClosed = positions.some(({ side, trade }) => trade && side === positionSideOf(stop));
      return isLast && isClosed ? 'no longer needed: the position closed' : 'canceled by hand or by OKX';
    }
    default:
      return `canceled: ${stop.cancellation?.message}`;
  }
}
