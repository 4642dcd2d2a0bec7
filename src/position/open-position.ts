import { Decimal, decimal, ZERO } from '../domain/decimal.js';
import { averagePrice } from '../domain/instrument.js';
import type { OpenPosition, Swing } from '../domain/position-record.js';
import { gain, type Lot, money, type Units } from './arithmetic.js';

type Identity = Pick<OpenPosition, 'id' | 'side' | 'leg' | 'openedAt' | 'openedByStamp' | 'currency'>;

export function opened(identity: Identity, { size, price }: Lot): OpenPosition {
  return {
    ...identity,
    size: size.toFixed(),
    entryPrice: price.toFixed(),
    closedSize: '0',
    closedEntryPrice: null,
    closedExitPrice: null,
    grossProfit: '0',
    settledProfit: '0',
    fees: '0',
    funding: '0',
    runUp: '0',
    drawdown: '0',
    movedStopLossPrice: null,
    movedTakeProfitPrice: null,
    isTrailingActive: false,
    firedStop: null,
  };
}

export function enlarged(units: Units, position: OpenPosition, lot: Lot): OpenPosition {
  const held = { size: decimal(position.size), price: decimal(position.entryPrice) };
  return {
    ...position,
    ...widened(units, position, position, lot.price),
    size: held.size.plus(lot.size).toFixed(),
    entryPrice: averagePrice(units.kind, held, lot).toFixed(),
  };
}

/** `reportedProfit` is the exchange's figure for `lot`, which stands in where the contract's size is not known. */
export function reduced(
  units: Units,
  position: OpenPosition,
  lot: Lot,
  reportedProfit: Decimal = ZERO,
): { position: OpenPosition; profit: Decimal } {
  const entryPrice = decimal(position.entryPrice);
  const settled = decimal(position.settledProfit).times(lot.size).div(position.size);
  const profit = gain(units, position.side, lot.size, entryPrice, lot.price)?.minus(settled) ?? reportedProfit;
  const average = (soFar: string | null, price: Decimal): string =>
    averagePrice(
      units.kind,
      { size: decimal(position.closedSize), price: decimal(soFar ?? price) },
      { size: lot.size, price },
    ).toFixed();
  return {
    profit,
    position: {
      ...position,
      ...widened(units, position, position, lot.price),
      size: decimal(position.size).minus(lot.size).toFixed(),
      closedSize: lot.size.plus(position.closedSize).toFixed(),
      closedEntryPrice: average(position.closedEntryPrice, entryPrice),
      closedExitPrice: average(position.closedExitPrice, lot.price),
      grossProfit: profit.plus(position.grossProfit).toFixed(),
      settledProfit: decimal(position.settledProfit).minus(settled).toFixed(),
    },
  };
}

export function charged(position: OpenPosition, fee: Decimal): OpenPosition {
  return fee.isZero() ? position : { ...position, fees: fee.plus(position.fees).toFixed() };
}

/** Before fees, and including what settlements have paid ahead. Null where the contract's size is not known. */
export function openProfit(units: Units, position: OpenPosition, price: Decimal): Decimal | null {
  return gain(units, position.side, decimal(position.size), decimal(position.entryPrice), price);
}

/** The run-up and drawdown once the position has been seen at `price`. */
export function widened(units: Units, position: OpenPosition, { runUp, drawdown }: Swing, price: Decimal): Swing {
  const profit = openProfit(units, position, price) ?? ZERO;
  return { runUp: profit.gt(runUp) ? money(profit) : runUp, drawdown: profit.lt(drawdown) ? money(profit) : drawdown };
}

export function widest(first: Swing, second: Swing = first): Swing {
  return {
    runUp: Decimal.max(first.runUp, second.runUp).toFixed(),
    drawdown: Decimal.min(first.drawdown, second.drawdown).toFixed(),
  };
}
