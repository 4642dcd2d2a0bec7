import { Decimal, decimal, percentOf, roundDown, shown } from '../../domain/decimal.js';
import type { Instrument, Quote } from '../../domain/instrument.js';
import { closingSide, type Purpose } from '../../domain/order.js';
import type { Bot } from '../../domain/settings.js';
import { moveOf, type Signal, type Sizing } from '../../domain/signal.js';
import type { Position } from '../../position/explain.js';
import { belowMinimum, type Plan, sizeText, type Trading } from '../plan.js';
import { limitPrice, limitTerms } from './limit-price.js';

export interface CloseSnapshot {
  instrument: Instrument;
  position: Position;
  /** Needed only where `closeNeedsQuote` says so. */
  quote: Quote | null;
  /** The strategy's position before this exit, where the exit is a part of that. */
  strategySize?: Sizing | null;
}

/** Null closes all. */
export function exitSizing(signal: Signal, bot: Bot): Sizing | null {
  return moveOf(signal).kind === 'exit' ? (bot.exit ?? signal.sizing) : null;
}

export function closesAll(signal: Signal, bot: Bot): boolean {
  const sizing = exitSizing(signal, bot);
  return !sizing || (sizing.investmentType === 'percentage_position' && decimal(sizing.amount).gte(100));
}

export function closesAllAtMarket(signal: Signal, bot: Bot): boolean {
  return closesAll(signal, bot) && (moveOf(signal).kind !== 'exit' || limitTerms(signal, bot) === null);
}

export function closeNeedsQuote(signal: Signal, bot: Bot, instrument: Instrument): boolean {
  if (moveOf(signal).kind !== 'exit') return false;
  const isInCoins = exitSizing(signal, bot)?.investmentType === 'base';
  return limitTerms(signal, bot) !== null || (isInCoins && instrument.kind === 'inverse');
}

/** The first order of an exit, of a move to flat, or of the closing half of a reversal. */
export function planClose(signal: Signal, bot: Bot, snapshot: CloseSnapshot): Plan {
  const { instrument, position, quote } = snapshot;
  const side = closingSide(position.side);
  const terms = moveOf(signal).kind === 'exit' ? limitTerms(signal, bot) : null;
  const limit = terms && quote ? limitPrice(instrument, quote, side, terms.offset) : null;
  if (limit?.kind === 'end') return limit;

  const price = limit?.price ?? quote?.[side === 'buy' ? 'ask' : 'bid'] ?? position.entryPrice;
  const sizing = exitSizing(signal, bot);
  const share =
    sizing && snapshot.strategySize ? sameShare(sizing, snapshot.strategySize, instrument, position, price) : null;
  const asked = share?.size ?? (sizing ? exitSize(sizing, instrument, position, price) : position.size);
  const plan = closeAtMarket(instrument, position, 'exit', asked);
  if (asked.lt(position.size) && plan.order.size.lt(instrument.minSize)) return belowMinimum(instrument, asked, price);
  if (share) plan.workings.unshift(share.working);
  else if (sizing)
    plan.workings.unshift(`${sizing.investmentType} ${shown(sizing.amount)} is ${sizeText(instrument, asked)}.`);
  if (!limit) return plan;
  return { ...plan, order: { ...plan.order, type: 'limit', price }, workings: [...plan.workings, limit.working] };
}

export function closeAtMarket(instrument: Instrument, position: Position, purpose: Purpose, most?: Decimal): Trading {
  const isWhole = !most || most.gte(position.size);
  // Coins left over from fees need not be whole lots. Contracts always are, unless the lot has grown since.
  const isExact = isWhole && instrument.kind !== 'spot';
  const size = isExact
    ? position.size
    : roundDown(Decimal.min(most ?? position.size, position.size), instrument.lotSize);
  const held = `the ${position.side} position of ${sizeText(instrument, position.size)}`;
  return {
    kind: 'trade',
    order: { purpose, side: closingSide(position.side), type: 'market', size, price: null, reduceOnly: true },
    workings: [isWhole ? `Closes all of ${held}.` : `Closes ${sizeText(instrument, size)} of ${held}, in whole lots.`],
  };
}

/** Where the bot's position is not the strategy's, the strategy's amount means a share and not a size. */
function sameShare(
  sizing: Sizing,
  strategySize: Sizing,
  instrument: Instrument,
  position: Position,
  price: Decimal,
): { size: Decimal; working: string } | null {
  // An inverse position's worth in coins moves with the price, so the two are compared at its entry.
  const whole = exitSize(
    strategySize,
    instrument,
    position,
    instrument.kind === 'inverse' ? position.entryPrice : price,
  );
  if (whole.minus(position.size).abs().lte(instrument.lotSize)) return null;
  const size = position.size.times(sizing.amount).div(strategySize.amount);
  const percent = decimal(sizing.amount).times(100).div(strategySize.amount).toDecimalPlaces(2);
  const closes = `The strategy closes ${shown(sizing.amount)} of its ${shown(strategySize.amount)}, which is ${percent}%`;
  return { size, working: `${closes}. The same share of the bot's position is ${sizeText(instrument, size)}.` };
}

function exitSize(sizing: Sizing, instrument: Instrument, position: Position, price: Decimal): Decimal {
  const amount = decimal(sizing.amount);
  switch (sizing.investmentType) {
    case 'percentage_position':
      return percentOf(position.size, amount);
    case 'contract':
      return amount;
    case 'base':
      return (instrument.kind === 'inverse' ? amount.times(price) : amount).div(instrument.contractValue);
    case 'margin':
    case 'percentage_balance':
    case 'percentage_investment':
      // These size entries only. The alert was given a warning on arrival.
      return position.size;
  }
}
