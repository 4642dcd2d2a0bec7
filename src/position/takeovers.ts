import { Decimal, decimal, sum, ZERO } from '../domain/decimal.js';
import type { Leg } from '../domain/exchange.js';
import type { TakeoverFact } from '../domain/fact.js';
import type { Checkpoint } from '../domain/position-record.js';
import { type Reading, TRAILING_MS } from './explain.js';
import type { Folded, FoldStep } from './fold.js';
import { CLOCK_ERROR_MS, compareIds, isTraded } from './sequence.js';

/** The reading behind a takeover can be this old: it may trail, and the order may wait for other reads after it. */
export const TAKEOVER_REACH_MS = 30_000;

type Held = TakeoverFact['held'];

/** The takeovers whose reading may have missed a trade by hand, since one came shortly before. */
export function doubtfulTakeovers(checkpoint: Checkpoint, { steps }: Folded): TakeoverFact[] {
  const outside = steps.filter(({ fact }) => isTraded(fact) && fact.source.by === 'outside');
  return steps.flatMap(({ fact }) =>
    fact.kind === 'takeover' &&
    fact.at - TAKEOVER_REACH_MS >= checkpoint.at &&
    outside.some((each) => isInReach(each.fact.at, fact))
      ? fact
      : [],
  );
}

/**
 * The takeovers that must be put right. What the user held at each is worked out backwards from the present readings,
 * through the fills. That replaces a takeover's own reading only where it shows that reading to have been true a little
 * earlier, so a difference of any other kind is left to an adjustment.
 */
export function revisedTakeovers(
  checkpoint: Checkpoint,
  folded: Folded,
  readings: readonly Reading[],
  readAt: number,
): TakeoverFact[] {
  const doubtful = doubtfulTakeovers(checkpoint, folded);
  if (doubtful.length === 0 || !showsSameTrades(folded, readings, readAt)) return [];
  const history = heldBeforeEach(checkpoint, folded, readings);
  const revised: TakeoverFact[] = [];
  let isExplained = false;
  for (const [index, { fact }] of folded.steps.entries()) {
    const held = history[index]?.held;
    if (fact.kind !== 'takeover' || !held) continue;
    const reported = fact.reported ?? fact.held;
    const near = history.filter(({ at, held }, step) => isInReach(at, fact) && fitsRecord(held, folded.steps[step]));
    // A later takeover may have copied its size from the record, so it inherits this one's error.
    isExplained ||= doubtful.includes(fact) && near.some((each) => each.held && isSame(each.held, reported));
    if (isExplained && !isSame(held, fact.held)) revised.push({ ...fact, held, reported });
  }
  return revised;
}

/** Whether the readings include just the trades that the exchange has listed. */
function showsSameTrades({ steps }: Folded, readings: readonly Reading[], readAt: number): boolean {
  const traded = steps.flatMap(({ fact }) => (isTraded(fact) ? fact : []));
  const listedIds = traded.flatMap(({ kind, tradeId }) => (kind === 'fill' && tradeId) || []).sort(compareIds);
  const last = traded.at(-1);
  const lastListedId = listedIds.at(-1) ?? '';
  if (!last || readings.some(({ tradeId }) => compareIds(tradeId ?? '', lastListedId) > 0)) return false;
  if (compareIds(last.tradeId ?? '', lastListedId) > 0) return false;
  return (
    readAt - last.at >= TRAILING_MS || readings.some(({ tradeId }) => tradeId !== null && tradeId === last.tradeId)
  );
}

/** What the account held before each step. Null where that comes to less than nothing. */
function heldBeforeEach(
  checkpoint: Checkpoint,
  { steps }: Folded,
  readings: readonly Reading[],
): { at: number; held: Held | null }[] {
  const counted = new Map(Object.entries(checkpoint.counted).map(([id, { size }]) => [id, size]));
  const changes = steps.map(({ fact, progress }): { at: number; leg: Leg; size: Decimal } => {
    if (!isTraded(fact) || !progress) return { at: fact.at, leg: 'net', size: ZERO };
    const added = decimal(progress.counted.size).minus(counted.get(fact.exchangeOrderId) ?? 0);
    counted.set(fact.exchangeOrderId, progress.counted.size);
    return { at: fact.at, leg: fact.leg, size: fact.side === 'buy' ? added : added.neg() };
  });
  const sizeOf = (leg: Leg): Decimal => sum(readings.flatMap((each) => (each.leg === leg ? each.signedSize : [])));
  const sizes = { net: sizeOf('net'), long: sizeOf('long'), short: sizeOf('short') };
  return changes
    .toReversed()
    .map(({ at, leg, size }) => {
      sizes[leg] = sizes[leg].minus(size);
      const long = Decimal.max(0, sizes.net).plus(sizes.long).toFixed();
      const short = Decimal.min(0, sizes.net).plus(sizes.short).abs().toFixed();
      return { at, held: sizes.long.lt(0) || sizes.short.gt(0) ? null : { long, short } };
    })
    .reverse();
}

/** A size that was worked out backwards is in doubt where the bot is known to have held another. */
function fitsRecord(held: Held | null, step: FoldStep | undefined): boolean {
  const position = step?.before.position;
  return !position || (held !== null && decimal(held[position.side]).eq(position.size));
}

function isInReach(at: number, takeover: TakeoverFact): boolean {
  return at >= takeover.at - TAKEOVER_REACH_MS && at <= takeover.at + CLOCK_ERROR_MS;
}

function isSame(first: Held, second: Held): boolean {
  return decimal(first.long).eq(second.long) && decimal(first.short).eq(second.short);
}
