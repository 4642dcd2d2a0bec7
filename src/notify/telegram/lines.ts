import type { OtherPosition, PositionView, RestingOrderView } from '../../domain/bridge.js';
import { counted, price, signedMoney, worth } from '../../domain/figures.js';
import { totalsOf } from '../../domain/position-totals.js';
import type { Mode } from '../../domain/settings.js';
import { MODES_LIVE_FIRST } from '../../domain/settings.js';
import { sizeInWords } from '../../domain/size-text.js';
import { MODES } from '../wording.js';

// The lines that several answers share.

/** Real money comes first, so that it is never what is left out of a long answer. */
export function liveFirst<T extends { mode: Mode }>(items: readonly T[]): T[] {
  return MODES_LIVE_FIRST.flatMap((mode) => items.filter((item) => item.mode === mode));
}

/** `🔴 LIVE · trend`, as a notification starts. */
export function marked(mode: Mode, name: string): string {
  return `${MODES[mode]} · ${name}`;
}

/** `BTC-USDT-SWAP long 0.02 BTC (1,000 USDT, 2 contracts)` */
export function holdingText(position: PositionView | OtherPosition): string {
  return `${position.instrument} ${position.side} ${sizeInWords(position.instrument, position)}`;
}

export function openProfitText({ openProfit, currency }: PositionView): string {
  return `Open profit ${openProfit === null ? 'not known: there is no price just now' : signedMoney(openProfit, currency)}`;
}

/** `BTC-USDT-SWAP entry: buy 0.01 BTC (495 USDT, 1 contract) at 49,500` */
export function orderText(order: RestingOrderView): string {
  const limit = order.price === null ? '' : ` at ${price(order.price)}`;
  return `${order.instrument} ${order.purpose}: ${order.side} ${sizeInWords(order.instrument, order)}${limit}`;
}

export function otherPositionLine(bot: string, position: OtherPosition): string {
  return `Also on OKX, and not ${bot}'s to protect or close: ${holdingText(position)}`;
}

/** A paragraph for each mode and currency. */
export function totalBlocks(positions: readonly PositionView[]): string[][] {
  return totalsOf(positions).map(({ mode, currency, count, unpriced, withoutStop, ...total }) => [
    marked(mode, counted(count, 'position')),
    ...(unpriced < count
      ? [`Worth ${worth(total.worth, total.worthCurrency)}`, `Open profit ${signedMoney(total.openProfit, currency)}`]
      : []),
    ...(unpriced > 0 ? [`⚠️ Worth and open profit leave out ${counted(unpriced, 'position')} with no price`] : []),
    ...(withoutStop < count ? [`At the stops ${signedMoney(total.profitAtStops, currency)}`] : []),
    ...(withoutStop > 0 ? [`⚠️ ${counted(withoutStop, 'position')} with no stop-loss`] : []),
  ]);
}
