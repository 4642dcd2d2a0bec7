import { type Decimal, type DecimalText, decimal, shown } from '../../domain/decimal.js';
import type { StrategyPosition } from '../../domain/position-record.js';
import type { Warning } from '../../domain/reason.js';
import { isStrategyReversal, moveOf, type Sizing, type StrategySignal } from '../../domain/signal.js';
import { fillsGap, gapAfter, SIZE_TOLERANCE } from './size-fields.js';

export interface StrategyStep {
  next: StrategyPosition;
  /** The alert's sizing, less the closing leg where it is a reversal. */
  entrySizing: Sizing | null;
  working: string | null;
  warning: Warning | null;
  /** For a partial exit that is a part of the strategy's position: that position, in the exit's unit. */
  sizeBefore: Sizing | null;
}

interface NewSide {
  size: Decimal;
  why: string;
  isGuess: boolean;
}

/**
 * Follows the strategy's own position through one alert. `coinsPerContract` is null where contracts and coins
 * cannot be converted without a price.
 */
export function followStrategy(
  last: StrategyPosition | null,
  signal: StrategySignal,
  coinsPerContract: Decimal | null,
): StrategyStep {
  const { sizing, marketPosition, prevMarketPosition, marketPositionSize, prevMarketPositionSize } = signal;
  const stated = coins(marketPositionSize);
  const openedByStamp = prevMarketPosition === marketPosition ? last?.openedByStamp : signal.stampedAt;
  const gap = gapAfter(last, signal);
  const step = (size: Sizing | null): StrategyStep => ({
    next: { position: marketPosition, size: stated ?? size, stampedAt: signal.stampedAt, openedByStamp, gap },
    entrySizing: sizing,
    working: null,
    warning: null,
    sizeBefore: null,
  });
  if (!sizing || (sizing.investmentType !== 'base' && sizing.investmentType !== 'contract')) return step(null);
  if (prevMarketPosition === 'flat') return step(sizing);

  const inUnit = (size: Sizing | null): Decimal | null => convert(size, sizing, coinsPerContract);
  const sized = (size: Decimal): Sizing => ({ investmentType: sizing.investmentType, amount: size.toFixed() });
  const amount = decimal(sizing.amount);
  // A late alert of an earlier position on the same side has nothing to do with the size of this one.
  const isOfLast = last?.position === prevMarketPosition && signal.stampedAt >= (last.openedByStamp ?? 0);
  const tracked = isOfLast ? inUnit(last.size) : null;
  const before = inUnit(coins(prevMarketPositionSize));

  if (!isStrategyReversal(signal)) {
    const { kind } = moveOf(signal);
    const held = before ?? tracked;
    const after = held?.plus(kind === 'enter' ? amount : amount.neg());
    // An amount that the size fields do not bear out is a fixed size, and no part of the strategy's position.
    const statedAfter = inUnit(stated);
    const isPart = kind === 'exit' && held?.gt(amount) && (!statedAfter || areLegs(held, amount, statedAfter));
    // An add that overtook this exit has traded already, and the share must not take a part of that too.
    const hasGrown = last && fillsGap(last, signal) && statedAfter && tracked?.gt(statedAfter);
    const whole = hasGrown ? tracked?.plus(amount) : held;
    return { ...step(after?.gt(0) ? sized(after) : null), sizeBefore: whole && isPart ? sized(whole) : null };
  }

  // A strategy that trades in contracts may fill its size fields with contracts too.
  const isInOwnUnit =
    marketPositionSize && prevMarketPositionSize && areLegs(amount, marketPositionSize, prevMarketPositionSize);
  const side = isInOwnUnit
    ? newSide(amount, decimal(marketPositionSize), decimal(prevMarketPositionSize), tracked)
    : newSide(amount, inUnit(stated), before, tracked);
  const working = `Reversal: of the amount ${shown(amount)}, the new side is ${shown(side.size)} (${side.why}).`;
  const warning: Warning = {
    isProblem: true,
    code: 'reversal_size_guessed',
    message: `the strategy's position before this reversal is not known, so half of the amount ${shown(amount)} is the new side: add marketPositionSize and prevMarketPositionSize to the alert`,
  };
  return {
    ...step(side.isGuess ? null : sized(side.size)),
    entrySizing: sized(side.size),
    working,
    warning: side.isGuess ? warning : null,
  };
}

function newSide(amount: Decimal, after: Decimal | null, before: Decimal | null, tracked: Decimal | null): NewSide {
  const fixed = { size: amount, why: 'the amount cannot be both legs, so it is a fixed size', isGuess: false };
  if (after) {
    const fits = after.gt(0) && after.lte(amount) && (!before || areLegs(amount, after, before));
    return fits ? { size: after, why: 'marketPositionSize', isGuess: false } : fixed;
  }
  const closed = before ?? tracked;
  if (!closed) return { size: amount.div(2), why: 'half, as the old side is not known', isGuess: true };
  if (closed.gte(amount)) return fixed;
  const source = before ? 'prevMarketPositionSize' : "the strategy's position";
  return { size: amount.minus(closed), why: `less ${source} of ${shown(closed)}`, isGuess: false };
}

function areLegs(amount: Decimal, after: Decimal | DecimalText, before: Decimal | DecimalText): boolean {
  return amount.minus(after).minus(before).abs().lte(amount.times(SIZE_TOLERANCE));
}

function coins(amount: DecimalText | null): Sizing | null {
  return amount === null ? null : { investmentType: 'base', amount };
}

function convert(size: Sizing | null, unit: Sizing, coinsPerContract: Decimal | null): Decimal | null {
  if (!size) return null;
  const amount = decimal(size.amount);
  if (size.investmentType === unit.investmentType) return amount;
  if (!coinsPerContract) return null;
  return unit.investmentType === 'base' ? amount.times(coinsPerContract) : amount.div(coinsPerContract);
}
