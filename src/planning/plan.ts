import { Decimal, decimal, roundDown, roundUp, shown } from '../domain/decimal.js';
import type { EndStatus } from '../domain/execution.js';
import { type Instrument, sizeUnitOf } from '../domain/instrument.js';
import type { OrderSide, Purpose, StopPurpose, Trigger } from '../domain/order.js';
import type { Reason } from '../domain/reason.js';
import type { OrderType } from '../domain/signal.js';

export interface OrderIntent {
  purpose: Purpose;
  side: OrderSide;
  type: OrderType;
  size: Decimal;
  /** The limit price, or the price that a market order was valued at. */
  price: Decimal | null;
  reduceOnly: boolean;
}

export interface StopIntent {
  purpose: StopPurpose;
  side: OrderSide;
  size: Decimal;
  trigger: Trigger;
}

export interface Trading {
  kind: 'trade';
  /** Its size is all that is left to trade, which may take several orders. */
  order: OrderIntent;
  /** The arithmetic, a sentence a step. */
  workings: string[];
}

export interface Ending {
  kind: 'end';
  status: Exclude<EndStatus, 'filled' | 'partial'>;
  reason: Reason;
}

export type Plan = Trading | Ending;

export function ending(status: Ending['status'], code: string, message: string): Ending {
  return { kind: 'end', status, reason: { code, message } };
}

export function rejection({ code, message }: Reason): Ending {
  return ending('rejected', code, message);
}

export function sizeText(instrument: Instrument, size: Decimal): string {
  return `${shown(size)} ${sizeUnitOf(instrument) === 'coins' ? instrument.baseCurrency : 'contracts'}`;
}

export function belowMinimum(instrument: Instrument, size: Decimal): Ending {
  const coins = `${shown(instrument.minSize.times(instrument.contractValue))} ${instrument.baseCurrency}`;
  const minimum = sizeText(instrument, instrument.minSize) + (instrument.kind === 'linear' ? ` (${coins})` : '');
  const message = `the size comes to ${sizeText(instrument, size)} and OKX's minimum is ${minimum}: raise the amount`;
  return ending('denied', 'below_minimum', message);
}

/** How much of `size` one market order can carry. It never leaves a remainder below the minimum. */
export function marketSlice(instrument: Instrument, size: Decimal, price: Decimal): Decimal {
  const { marketCap, refusedSize, lotSize, minSize } = instrument;
  if (!marketCap && !refusedSize) return size;
  // The spot cap is money, so leave room for the price to move.
  const listed = marketCap && (instrument.kind === 'spot' ? marketCap.times('0.95').div(price) : marketCap);
  // A refusal that the listed cap explains says nothing more.
  const isUnexplained = refusedSize && !listed?.lt(refusedSize);
  const cap = isUnexplained
    ? Decimal.max(minSize, roundUp(decimal(refusedSize).div(2), lotSize))
    : roundDown(listed ?? size, lotSize);
  if (size.lte(cap) || cap.lt(minSize)) return size;
  if (size.minus(cap).gte(minSize)) return cap;
  return size.gte(minSize.times(2)) ? size.minus(minSize) : size;
}
