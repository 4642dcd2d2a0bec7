import type { OtherPosition } from '../domain/bridge.js';
import { type Decimal, type DecimalText, decimal, shown } from '../domain/decimal.js';
import { price } from '../domain/figures.js';
import { instrumentName } from '../domain/instrument.js';
import type { Order, Trigger } from '../domain/order.js';
import type { Contract, PositionChange, RecordKey } from '../domain/position-record.js';
import type { Side } from '../domain/signal.js';
import { measuresOf, sizeInWords } from '../domain/size-text.js';

// Without the `contract` of the position record, a derivative's size is told in contracts alone.

/** `0.05 BTC (2,358 USDT, 5 contracts)`, with the money only where there is a price. */
export function unitsText(
  instrument: string,
  size: Decimal | DecimalText,
  contract: Contract | null = null,
  atPrice: Decimal | DecimalText | null = null,
): string {
  const { kind } = instrumentName(instrument);
  const measures = measuresOf({ kind, contractValue: contract?.value ?? null }, size, atPrice);
  return sizeInWords(instrument, { ...measures, size: decimal(size).toFixed() });
}

export function positionText(
  instrument: string,
  position: { side: Side; size: Decimal | DecimalText; entryPrice?: Decimal | DecimalText | null } | null,
  contract: Contract | null = null,
): string {
  return position ? `${position.side} ${unitsText(instrument, position.size, contract, position.entryPrice)}` : 'flat';
}

export function orderText(order: Order, contract: Contract | null = null): string {
  const size = unitsText(order.instrument, order.size, contract, order.price ?? order.plannedPrice);
  return `${order.side} ${size} ${order.price === null ? 'at market' : `at a limit of ${price(order.price)}`}`;
}

export function fillText(
  { side, filledSize, averagePrice, instrument }: Order,
  contract: Contract | null = null,
): string {
  const size = unitsText(instrument, filledSize, contract, averagePrice);
  return `${side === 'buy' ? 'bought' : 'sold'} ${size} at ${price(averagePrice ?? '0')}`;
}

export function triggerText(trigger: Trigger): string {
  if (trigger.kind === 'trailing') {
    const from = trigger.activationPrice ? ` from ${price(trigger.activationPrice)}` : '';
    return `a trailing stop of ${trigger.percent}%${from}`;
  }
  const { stopLossPrice: loss, takeProfitPrice: profit } = trigger;
  return [loss && `a stop-loss at ${price(loss)}`, profit && `a take-profit at ${price(profit)}`]
    .filter(Boolean)
    .join(' and ');
}

export function stopText(
  { side, size, instrument }: Pick<Order, 'side' | 'size' | 'instrument'>,
  trigger: Trigger,
  contract: Contract | null = null,
): string {
  return `${triggerText(trigger)}, to ${side} ${unitsText(instrument, size, contract)}`;
}

export function changeText(
  { bot, instrument }: RecordKey,
  change: PositionChange,
  unheld: readonly OtherPosition[],
): string {
  const list = unheld.map((each) => `${each.instrument} ${positionText(each.instrument, each)}`).join(', ');
  const others = list && ` The account has positions that no bot holds or protects: ${list}.`;
  return change.kind === 'rescaled'
    ? `OKX has rescaled ${instrument} with the position in it, dividing prices by ${shown(change.factor)}.${others} Its worth and profit are as they were, and the bridge is moving its stops.`
    : `the ${instrument} position (${positionText(instrument, change)}) is gone from OKX with no fill or bill, as happens when a contract is renamed.${others} Look at it on OKX, then run "close ${bot} ${instrument}" to end this warning.`;
}
