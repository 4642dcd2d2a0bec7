import { type Decimal, shown } from './decimal.js';
import { instrumentName, sizeUnitOf } from './instrument.js';
import type { OrderSide } from './order.js';
import type { Closer } from './trade.js';

const CAUSES: Record<Closer, string> = {
  exit: 'An exit',
  flatten: 'A flatten',
  stop_loss: 'The stop-loss',
  take_profit: 'The take-profit',
  trailing_stop: 'The trailing stop',
  liquidation: 'A liquidation',
  delivery: "The contract's delivery",
  manual: 'An order placed outside the bridge',
};

/** What a stop, the exchange or the user's own order traded of a bot's position, in one fill or in several. */
export interface OutsideFill {
  cause: Closer;
  instrument: string;
  side: OrderSide;
  size: Decimal;
  price: Decimal;
  /** It stands for fills at different prices. */
  isAverage: boolean;
}

export function outsideFillText({ cause, instrument, side, size, price, isAverage }: OutsideFill): string {
  const traded = `${side === 'buy' ? 'bought' : 'sold'} ${shown(size)} ${sizeUnitOf(instrumentName(instrument))}`;
  return `${CAUSES[cause]} ${traded} of ${instrument} at ${isAverage ? 'an average of ' : ''}${shown(price)}.`;
}
