import { Decimal, type DecimalText, decimal } from '../../domain/decimal.js';
import type { SizeGap, StrategyPosition } from '../../domain/position-record.js';
import type { MarketPosition, StrategySignal } from '../../domain/signal.js';

/** TradingView rounds its sizes, so two that differ by no more than this share are the same. */
export const SIZE_TOLERANCE = '0.001';

/** Where a strategy stands between two orders. `size` is null when it is flat, or the size is not known. */
export interface Standing {
  position: MarketPosition;
  size: DecimalText | null;
}

export function hasSizeFields({ marketPositionSize, prevMarketPositionSize }: StrategySignal): boolean {
  return marketPositionSize !== null && prevMarketPositionSize !== null;
}

export function startOf(order: StrategySignal): Standing {
  return standing(order.prevMarketPosition, hasSizeFields(order) ? order.prevMarketPositionSize : null);
}

export function endOf(order: StrategySignal): Standing {
  return standing(order.marketPosition, order.marketPositionSize);
}

export function standingOf({ position, size }: StrategyPosition): Standing {
  return standing(position, size?.investmentType === 'base' ? size.amount : null);
}

/** A size that is not known agrees with any. */
export function agree(first: Standing, second: Standing): boolean {
  if (first.position !== second.position) return false;
  return first.size === null || second.size === null || isSameSize(first.size, second.size);
}

/** What is still untold of the present position, once `order` has had its turn. */
export function gapAfter(last: StrategyPosition | null, order: StrategySignal): SizeGap | undefined {
  if (!last || !staysOnSide(last, order)) return undefined;
  const [from, to] = [standingOf(last).size, startOf(order).size];
  return from && to && !isSameSize(from, to) ? { from, to, stampedAt: order.stampedAt } : last.gap;
}

/** Whether this is the add or the reduction that a later alert went ahead without. */
export function fillsGap(last: StrategyPosition, order: StrategySignal): boolean {
  const { gap } = last;
  if (!gap || !staysOnSide(last, order) || order.stampedAt > gap.stampedAt) return false;
  const [from, to] = [startOf(order).size, endOf(order).size];
  return from !== null && to !== null && isSameSize(from, gap.from) && isSameSize(to, gap.to);
}

function staysOnSide({ position }: StrategyPosition, order: StrategySignal): boolean {
  return order.prevMarketPosition === position && order.marketPosition === position;
}

/** A side with a size of zero is a field that nobody filled in. */
function standing(position: MarketPosition, size: DecimalText | null): Standing {
  return { position, size: position === 'flat' || size === null || decimal(size).isZero() ? null : size };
}

function isSameSize(first: DecimalText, second: DecimalText): boolean {
  return first === second || decimal(first).minus(second).abs().lte(Decimal.max(first, second).times(SIZE_TOLERANCE));
}
