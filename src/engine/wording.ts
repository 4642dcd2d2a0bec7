import type { OtherPosition } from '../domain/bridge.js';
import { type Decimal, type DecimalText, shown } from '../domain/decimal.js';
import { instrumentName, sizeUnitOf } from '../domain/instrument.js';
import type { Order, Trigger } from '../domain/order.js';
import type { PositionChange, RecordKey } from '../domain/position-record.js';
import type { Side } from '../domain/signal.js';

export function unitsText(instrument: string, size: Decimal | DecimalText): string {
  return `${shown(size)} ${sizeUnitOf(instrumentName(instrument))}`;
}

export function positionText(instrument: string, position: { side: Side; size: Decimal | DecimalText } | null): string {
  return position ? `${position.side} ${unitsText(instrument, position.size)}` : 'flat';
}

export function orderText({ side, size, price, instrument }: Order): string {
  return `${side} ${size} ${sizeUnitOf(instrumentName(instrument))} ${price === null ? 'at market' : `at a limit of ${price}`}`;
}

export function fillText({ side, filledSize, averagePrice, instrument }: Order): string {
  const verb = side === 'buy' ? 'bought' : 'sold';
  return `${verb} ${filledSize} ${sizeUnitOf(instrumentName(instrument))} at ${shown(averagePrice ?? '0')}`;
}

export function triggerText(trigger: Trigger): string {
  if (trigger.kind === 'trailing') {
    return `a trailing stop of ${trigger.percent}%${trigger.activationPrice ? ` from ${trigger.activationPrice}` : ''}`;
  }
  const { stopLossPrice: loss, takeProfitPrice: profit } = trigger;
  return [loss && `a stop-loss at ${loss}`, profit && `a take-profit at ${profit}`].filter(Boolean).join(' and ');
}

export function stopText(
  { side, size, instrument }: Pick<Order, 'side' | 'size' | 'instrument'>,
  trigger: Trigger,
): string {
  return `${triggerText(trigger)}, to ${side} ${size} ${sizeUnitOf(instrumentName(instrument))}`;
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
