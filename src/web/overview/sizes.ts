import type { RestingOrderView } from '../../domain/bridge.js';
import type { DecimalText } from '../../domain/decimal.js';
import { coins, price, quantity, worth } from '../../domain/figures.js';
import { instrumentName, sizeUnitOf } from '../../domain/instrument.js';
import { sizeInWords } from '../../domain/size-text.js';

/** A position or an order. The API has no `coins` or `notional` where it lacks the contract's terms or a price. */
interface Sized {
  instrument: string;
  size: DecimalText;
  coins: DecimalText | null;
  notional: DecimalText | null;
}

/** `0.05 BTC`, or `5 contracts` where the coins are not known. */
export function inCoins(sized: Sized): string {
  const name = instrumentName(sized.instrument);
  const amount = sized.coins ?? (name.kind === 'spot' ? sized.size : null);
  return amount === null ? quantity(sized.size, sizeUnitOf(name)) : coins(amount, name.baseCurrency);
}

/** `2,358 USDT` */
export function inMoney({ instrument, notional }: Sized): string | null {
  return notional ? worth(notional, instrumentName(instrument).quoteCurrency) : null;
}

/** `5 contracts`. Null where `inCoins` has said it all. */
export function inContracts(sized: Sized): string | null {
  return sized.coins && instrumentName(sized.instrument).kind !== 'spot' ? quantity(sized.size, 'contracts') : null;
}

/** `buy 0.1 ETH (297 USDT, 1 contract) at 2,970` */
export function describeOrder(order: RestingOrderView): string {
  return `${order.side} ${sizeInWords(order.instrument, order)}${order.price === null ? '' : ` at ${price(order.price)}`}`;
}
