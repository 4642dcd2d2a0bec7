import { type Decimal, type DecimalText, ONE, roundDown, roundUp } from '../domain/decimal.js';
import type { Instrument } from '../domain/instrument.js';
import type { StopPurpose, Trigger } from '../domain/order.js';
import type { Bot, Distance } from '../domain/settings.js';
import type { Side } from '../domain/signal.js';
import type { Position } from '../position/explain.js';

type Priced = Omit<Position, 'size'>;

export function stopLossPrice(bot: Bot, instrument: Instrument, position: Priced): DecimalText | null {
  return bot.stopLoss && priceAt(bot.stopLoss, 'loss', bot, instrument, position);
}

export function takeProfitPrice(bot: Bot, instrument: Instrument, position: Priced): DecimalText | null {
  return bot.takeProfit && priceAt(bot.takeProfit, 'gain', bot, instrument, position);
}

export function activationPrice(bot: Bot, instrument: Instrument, position: Priced): DecimalText | null {
  const percent = bot.trailingStop?.activationPercent;
  return percent ? priceAt({ percent, basis: 'price' }, 'gain', bot, instrument, position) : null;
}

/** Whether `price` is at `level` or beyond it, in the direction of that result for a position on `side`. */
export function hasReached(side: Side, result: 'gain' | 'loss', price: Decimal, level: Decimal | DecimalText): boolean {
  return (side === 'long') === (result === 'gain') ? price.gte(level) : price.lte(level);
}

/** The leg of a bracket that the price has reached, if any. */
export function reachedLeg(side: Side, trigger: Trigger, price: Decimal): StopPurpose | null {
  if (trigger.kind !== 'bracket') return null;
  const { stopLossPrice: loss, takeProfitPrice: profit } = trigger;
  if (loss !== null && hasReached(side, 'loss', price, loss)) return 'stop_loss';
  return profit !== null && hasReached(side, 'gain', price, profit) ? 'take_profit' : null;
}

/** The leg that fired, told by which price the fill was nearer to. Null where that takes a price and there is none. */
export function firedLeg(trigger: Trigger, fillPrice: Decimal | null): StopPurpose | null {
  if (trigger.kind === 'trailing' || trigger.stopLossPrice === null || trigger.takeProfitPrice === null) {
    return purposeOf(trigger);
  }
  if (!fillPrice) return null;
  const isNearerLoss = fillPrice.minus(trigger.stopLossPrice).abs().lte(fillPrice.minus(trigger.takeProfitPrice).abs());
  return isNearerLoss ? 'stop_loss' : 'take_profit';
}

/** The leg whose order was refused, where the exchange does not say. A stop-loss must never be armed again, so doubt means that. */
export function failedLeg(side: Side, trigger: Trigger, price: Decimal | null): StopPurpose {
  return (price && reachedLeg(side, trigger, price)) ?? 'stop_loss';
}

/** What is left of a position is closed after a stop-loss or a trailing stop. A take-profit is only placed again. */
export function endsPosition(purpose: StopPurpose): boolean {
  return purpose !== 'take_profit';
}

export function purposeOf(trigger: Trigger): StopPurpose {
  if (trigger.kind === 'trailing') return 'trailing_stop';
  return trigger.stopLossPrice === null ? 'take_profit' : 'stop_loss';
}

/**
 * Rounds in the position's favour, so a stop never loses more and a take-profit never gains less than was set.
 * A stop-loss is never rounded onto or over the entry, where it would close the position as soon as it opened.
 * Null where no price gives that result, such as a gain of 100% on a short.
 */
function priceAt(
  distance: Distance,
  result: 'gain' | 'loss',
  bot: Bot,
  instrument: Instrument,
  { side, entryPrice, leverage }: Priced,
): DecimalText | null {
  const share = distance.percent.div(distance.basis === 'pnl' ? (leverage ?? bot.leverage).times(100) : 100);
  const move = (side === 'long') === (result === 'gain') ? share : share.neg();
  // An inverse contract's profit follows the reciprocal of the price.
  const isReciprocal = distance.basis === 'pnl' && instrument.kind === 'inverse';
  const factor = isReciprocal ? ONE.minus(move) : ONE.plus(move);
  if (factor.lte(0)) return null;
  const exact = (isReciprocal ? entryPrice.div(factor) : entryPrice.times(factor)).toSignificantDigits(14);
  const { tickSize } = instrument;
  const round = side === 'long' ? roundUp : roundDown;
  let price = round(exact, tickSize);
  if (result === 'loss' && price.eq(round(entryPrice, tickSize))) {
    price = side === 'long' ? price.minus(tickSize) : price.plus(tickSize);
  }
  return price.gt(0) ? price.toFixed() : null;
}
