import { Decimal, type DecimalText, decimal } from '../domain/decimal.js';
import type { RescaleFact } from '../domain/fact.js';
import type { Contract, OpenPosition } from '../domain/position-record.js';
import type { Lot, Units } from './arithmetic.js';

/** No trade moves an average entry price this far. */
const JUMP = '1.5';
/** What rounding to lots and ticks can explain. */
const ROUNDING = '1.001';
const LEAST_FACTOR = '1.02';
/** A takeover or a daily settlement can put the exchange's entry price this far from the record's. */
const ENTRY_GAP = '1.25';

/** How the exchange now shows the contract and the position. */
export interface Restated extends Lot {
  contractValue: Decimal;
  /** Null where it cannot be had. */
  marketPrice: Decimal | null;
}

/** Whether two prices are so far apart that the contract may have been rescaled between them. */
export function hasPriceJumped(from: Decimal | DecimalText, to: Decimal): boolean {
  return to.times(JUMP).lt(from) || to.gt(decimal(from).times(JUMP));
}

/** Whether the exchange's position or its contract differs from the record's in a way that a rescaling would explain. */
export function looksRescaled(
  { entryPrice }: OpenPosition,
  contract: Contract | null,
  shown: Lot,
  contractValue: Decimal | null,
): boolean {
  if (shown.size.isZero()) return false;
  return hasPriceJumped(entryPrice, shown.price) || (contract !== null && contractValue?.eq(contract.value) === false);
}

/** What prices are divided by, where the position is the same one in other units. Null where it has really changed. */
export function rescaleFactor({ kind, contract }: Units, position: OpenPosition, shown: Restated): Decimal | null {
  if (!contract || shown.size.isZero()) return null;
  const factor = shown.size.times(shown.contractValue).div(decimal(position.size).times(contract.value));
  // Only the contracts are of another size, and prices are as they were.
  if (ratio(factor, 1).lt(ROUNDING)) return shown.contractValue.eq(contract.value) ? null : decimal(1);
  if (kind === 'inverse' || ratio(factor, 1).lt(LEAST_FACTOR)) return null;

  const entryPrice = decimal(position.entryPrice).div(factor);
  const gap = ratio(entryPrice, shown.price);
  if (gap.lt(ROUNDING)) return factor;
  const { marketPrice } = shown;
  const hasMarketFollowed = marketPrice && ratio(marketPrice, entryPrice).lt(ratio(marketPrice, position.entryPrice));
  // A contract of another size is proof enough, although the position's own report may still have the old price.
  const isLikely = !shown.contractValue.eq(contract.value) || (ratio(factor, 1).gte(JUMP) && gap.lt(ENTRY_GAP));
  return hasMarketFollowed && isLikely ? factor : null;
}

export function rescaled(position: OpenPosition, { size, factor }: RescaleFact): OpenPosition {
  const divided = (price: DecimalText | null): DecimalText | null => price && decimal(price).div(factor).toFixed();
  const entryPrice = decimal(position.entryPrice).div(factor);
  // A stop that the exchange has rescaled itself may have been noted, as moved, at its new price already.
  const moved = (price: DecimalText | null): DecimalText | null =>
    price && ratio(entryPrice, price).lt(ratio(position.entryPrice, price)) ? price : divided(price);
  return {
    ...position,
    size,
    entryPrice: entryPrice.toFixed(),
    closedSize: decimal(position.closedSize).times(size).div(position.size).toFixed(),
    closedEntryPrice: divided(position.closedEntryPrice),
    closedExitPrice: divided(position.closedExitPrice),
    movedStopLossPrice: moved(position.movedStopLossPrice),
    movedTakeProfitPrice: moved(position.movedTakeProfitPrice),
  };
}

/** The larger over the smaller. */
function ratio(first: Decimal | DecimalText, second: Decimal | DecimalText | number): Decimal {
  return Decimal.max(first, second).div(Decimal.min(first, second));
}
