import { type Decimal, decimal, ZERO } from '../domain/decimal.js';
import type { Leg } from '../domain/exchange.js';
import type { PositionState } from '../domain/position-record.js';
import type { Side } from '../domain/signal.js';
import type { Lot } from './arithmetic.js';
import type { Folded, FoldStep } from './fold.js';
import { compareIds, isTraded, type TradedFact } from './sequence.js';

/** A reading that lacks a fill is disbelieved for at most this long after it. */
export const TRAILING_MS = 10_000;

/** What the exchange says of one leg of an instrument, in the bot's margin mode. */
export interface Reading {
  leg: Leg;
  /** Negative when short, and zero when closed. */
  signedSize: Decimal;
  entryPrice: Decimal;
  leverage: Decimal | null;
  /** The last trade that it includes. A list of positions has no row, and so no id, for a closed one. */
  tradeId: string | null;
  /** Pushed fills were added to an earlier report, so it is wrong if that report trailed. */
  isDerived?: boolean;
}

export interface Position {
  side: Side;
  size: Decimal;
  entryPrice: Decimal;
  /** What it has on the exchange. Null on spot, and until a reading shows it. */
  leverage: Decimal | null;
}

export type Verdict =
  | { kind: 'agrees' }
  /** The reading lacks a fill that the record has, so the record is believed. */
  | { kind: 'trails' }
  /** Something has traded that the record lacks. `size` is what the reading has on the bot's side. */
  | { kind: 'differs'; side: Side; size: Decimal; tradeId: string | null }
  /** The position is back as it was before the adjustment with this key, with no trade since: that reading was wrong. */
  | { kind: 'recants'; key: string };

/** What there is to trade on. */
export interface Holdings {
  /** The bot's own position. */
  own: Position | null;
  /** What the account holds beside it in the same margin mode, which is the user's. */
  users: Position[];
  /** The reading trails, so `own` is the record's word alone. */
  isUnconfirmed: boolean;
}

/** Names the record's latest fill, and stays the same when the exchange's list replaces a running total. */
export function lastFillMark(folded: Folded): string | null {
  const fill = lastFill(folded)?.fact;
  return fill ? `${fill.exchangeOrderId} ${fill.at}` : null;
}

/** Sets the record against the exchange's readings. `shownMark` is the last fill that a reading was seen to have. */
export function explain(folded: Folded, readings: readonly Reading[], now: number, shownMark: string | null): Verdict {
  const { position } = folded.state;
  const lastLeg = position?.leg ?? lastFill(folded)?.fact.leg;
  if (readings.some((each) => each.leg === lastLeg && isStale(folded, each, now))) return { kind: 'trails' };
  if (predatesRescale(folded, readings, now)) return { kind: 'trails' };
  const recanted = recantedAdjustment(folded, readings);
  if (recanted) return { kind: 'recants', key: recanted };

  const last = lastFill(folded);
  const side = position?.side ?? last?.closings.at(-1)?.position.side;
  if (!side) return { kind: 'agrees' };
  const reading = readingOn(readings, side);
  const size = sizeOn(reading, side);
  const tradeId = reading?.tradeId ?? null;
  const isRecent = last !== null && now - last.fact.at < TRAILING_MS;
  const fillId = last?.fact.tradeId ?? null;
  if (size.eq(position?.size ?? folded.state.userSizes[side])) return { kind: 'agrees' };
  if (isRecent && (tradeId === null || fillId === null) && shownMark !== lastFillMark(folded))
    return { kind: 'trails' };
  return position ? { kind: 'differs', side, size, tradeId } : { kind: 'agrees' };
}

/**
 * Whether the exchange shows a position that the record lacks, where the bot's has closed since the checkpoint. The fills
 * alone tell whether that is the user's, or a trade by hand that kept the bot's from closing.
 */
export function isCloseInDoubt(folded: Folded, readings: readonly Reading[], now: number): boolean {
  const fill = lastFill(folded)?.fact;
  if (folded.state.position || !fill) return false;
  return withoutStale(folded, readings, now).some(
    ({ leg, signedSize }) =>
      leg === fill.leg && !signedSize.isZero() && !signedSize.eq(recordedSize(folded.state, leg)),
  );
}

/** The readings, with the record's size in each that shows a position which is known to be out of date. */
export function withoutStale(folded: Folded, readings: readonly Reading[], now: number): Reading[] {
  return readings.map((reading) =>
    isStale(folded, reading, now) ? { ...reading, signedSize: recordedSize(folded.state, reading.leg) } : reading,
  );
}

export function holdingsOf(folded: Folded, readings: readonly Reading[], verdict: Verdict): Holdings {
  const { position } = folded.state;
  const shown = readings.flatMap(({ leg, signedSize, entryPrice, leverage }) => {
    const side: Side = signedSize.isNeg() ? 'short' : 'long';
    return signedSize.isZero() ? [] : { leg, position: { side, size: signedSize.abs(), entryPrice, leverage } };
  });
  const isUnconfirmed = verdict.kind === 'trails';
  const lastLeg = lastFill(folded)?.fact.leg;
  const isBelieved = (leg: Leg, { side, size }: Position): boolean =>
    !isUnconfirmed || leg !== lastLeg || size.eq(folded.state.userSizes[side]);
  const users = shown
    .filter((each) => each.position.side !== position?.side && isBelieved(each.leg, each.position))
    .map((each) => each.position);
  const recorded = recordedPosition(folded.state);
  const size = verdict.kind === 'differs' ? verdict.size : recorded?.size;
  const leverage = shown.find((each) => each.position.side === position?.side)?.position.leverage ?? null;
  return { own: recorded && size?.gt(0) ? { ...recorded, size, leverage } : null, users, isUnconfirmed };
}

export function recordedPosition({ position }: PositionState): Position | null {
  if (!position) return null;
  const entryPrice = decimal(position.entryPrice).toSignificantDigits(24);
  return { side: position.side, size: decimal(position.size), entryPrice, leverage: null };
}

/** Whether a reading shows by its trade id that it lacks a recent fill on its leg. It may have the right size by chance. */
function isStale({ steps, state }: Folded, { leg, signedSize, tradeId, isDerived }: Reading, now: number): boolean {
  const fill = steps.findLast(({ fact }) => isTraded(fact) && fact.leg === leg && fact.tradeId !== null)?.fact;
  if (!fill || !isTraded(fill) || tradeId === null || now - fill.at >= TRAILING_MS) return false;
  const order = compareIds(tradeId, fill.tradeId ?? '');
  return order < 0 || (order === 0 && isDerived === true && !signedSize.eq(recordedSize(state, leg)));
}

/** Whether a reading still has the size from before a rescaling that has only just been entered. */
function predatesRescale({ steps }: Folded, readings: readonly Reading[], now: number): boolean {
  const step = steps.findLast(({ fact }) => fact.kind === 'rescale');
  const before = step && now - step.fact.at < TRAILING_MS ? step.before.position : null;
  return before !== null && shownOn(readings, before.side).size.eq(before.size);
}

/** All that the account holds on a leg, whoever's it is. Negative when short. */
function recordedSize({ position, userSizes }: PositionState, leg: Leg): Decimal {
  const sizeOf = (side: Side): Decimal =>
    leg !== 'net' && leg !== side ? ZERO : decimal(position?.side === side ? position.size : userSizes[side]);
  return sizeOf('long').minus(sizeOf('short'));
}

/** The last fill that changed the bot's position, unless an adjustment has since. */
function lastFill({ steps }: Folded): (FoldStep & { fact: TradedFact }) | null {
  const step = steps.findLast(({ booking }) => booking?.price != null);
  return step && isTraded(step.fact) ? { ...step, fact: step.fact } : null;
}

/** What the exchange shows on one side. Its size is zero where that is nothing. */
export function shownOn(readings: readonly Reading[], side: Side): Lot {
  const reading = readingOn(readings, side);
  return { size: sizeOn(reading, side), price: reading?.entryPrice ?? ZERO };
}

function readingOn(readings: readonly Reading[], side: Side): Reading | undefined {
  const net = readings.find(({ leg }) => leg === 'net');
  return net?.signedSize.isZero() === false ? net : (readings.find(({ leg }) => leg === side) ?? net);
}

function sizeOn(reading: Reading | undefined, side: Side): Decimal {
  const size = side === 'long' ? reading?.signedSize : reading?.signedSize.neg();
  return size?.gt(0) ? size : ZERO;
}

function recantedAdjustment({ steps }: Folded, readings: readonly Reading[]): string | null {
  const step = steps.findLast(({ booking }) => booking?.price != null);
  if (step?.fact.kind !== 'adjustment' || !step.before.position) return null;
  const { key, side, throughTradeId } = step.fact;
  const reading = readingOn(readings, side);
  const hasTraded =
    reading?.tradeId != null && throughTradeId !== null && compareIds(reading.tradeId, throughTradeId) > 0;
  return !hasTraded && sizeOn(reading, side).eq(step.before.position.size) ? key : null;
}
