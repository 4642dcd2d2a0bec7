import type { CheckedOrder } from './bridge.js';
import { price } from './figures.js';
import type { Purpose } from './order.js';
import { type Measures, sizeInWords } from './size-text.js';

export const PURPOSES: Record<Purpose, string> = {
  entry: 'Entry',
  exit: 'Exit',
  stop_loss: 'Stop-loss',
  take_profit: 'Take-profit',
  trailing_stop: 'Trailing stop',
};

export type Intent = Pick<CheckedOrder, 'purpose' | 'side' | 'type' | 'size' | 'price'> & Partial<Measures>;

/** `buy 0.02 BTC (1,000 USDT, 2 contracts) at market` */
export function intentText(instrument: string, order: Intent): string {
  const what = `${order.side} ${sizeInWords(instrument, order)}`;
  const at = order.price && price(order.price);
  if (order.purpose === 'trailing_stop') return at ? `${what}, trailing from ${at}` : what;
  if (!at) return `${what} at market`;
  return order.type === 'limit' ? `${what} at a limit of ${at}` : `${what} at ${at}`;
}
