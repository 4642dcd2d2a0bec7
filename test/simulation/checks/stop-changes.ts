import type { Check, Evidence } from '../evidence.js';
import { LEGS, type Leg, type StopHistory } from '../stop-witness.js';
import type { Stretch } from '../stretches.js';
import { AUDIT_MS, afterQuiet, dueAfter, raceMs, seconds } from './timing.js';

/**
 * Whether the bridge had the chance to see what happened to a stop at `at`. It reads a stop before it replaces it, but
 * one that the user cancels, or that fires, is gone before that.
 */
function couldBeSeen(evidence: Evidence, stop: StopHistory, at: number): boolean {
  const goneAt = stop.settings.find((setting) => setting.at > at)?.at ?? stop.endedAt ?? Number.POSITIVE_INFINITY;
  const isReplaced = !stop.isCanceledByHand && stop.algo.triggerTime === '';
  return goneAt > afterQuiet(evidence, at, raceMs(evidence) + (isReplaced ? 0 : AUDIT_MS));
}

/** Where the user has moved one leg of a position's stops to by `at`. With `isBinding`, it can be nowhere else. */
export function movedPrices(evidence: Evidence, instrument: string, stretch: Stretch | null, leg: Leg, at: number) {
  const moves = evidence.witness.stops
    .on(instrument)
    .flatMap((stop) => stop.moves.map((move) => ({ ...move, isSeen: couldBeSeen(evidence, stop, move.at), stop })))
    .filter((move) => move.stretch === stretch && move.leg === leg && move.at <= at)
    .sort((first, second) => first.at - second.at);
  const last = moves.findLast(
    (move) => move.isSeen && !moves.some((later) => later.stop === move.stop && later.at > move.at),
  );
  // A large position has several stops. Of two that were moved apart, the bridge may keep either price.
  const kept = moves.filter((move) => !last || move.at >= last.at || move.stop !== last.stop);
  return { prices: kept.map(({ price }) => price), isBinding: last !== undefined };
}

/** Why the bridge should not have given a stop of `stretch` this price at `at`, or null. */
function complaintAbout(evidence: Evidence, instrument: string, stretch: Stretch, leg: Leg, at: number, price: string) {
  const stops = evidence.witness.stops.on(instrument);
  const moves = stops
    .flatMap((stop) => stop.moves.map((move) => ({ ...move, stop })))
    .filter((move) => move.leg === leg && move.at <= at);
  const origins = moves.filter((move) => move.price === price);
  const isOver = ({ end }: Stretch) => end !== null && at > dueAfter(evidence, end.at);
  if (origins.length > 0 && origins.every((move) => isOver(move.stretch)))
    return "where an earlier position's was moved to";
  // A stop that is placed beside the moved one, and not in its place, follows it only after the next audit.
  const isUnseen = moves.some(({ stop, ...move }) => {
    const isReplaced =
      (stop.endedAt ?? Number.POSITIVE_INFINITY) <= at + raceMs(evidence) ||
      stop.settings.some((each) => each.at === at);
    return at <= afterQuiet(evidence, move.at, raceMs(evidence) + (isReplaced ? 0 : AUDIT_MS));
  });
  const { prices, isBinding } = movedPrices(evidence, instrument, stretch, leg, at);
  return !isBinding || isUnseen || prices.includes(price) ? null : `although it was moved to ${prices.join(' or ')}`;
}

export const STOP_CHANGE_CHECKS: Record<string, Check> = {
  'a stop that was moved by hand stays there, for that position only'(evidence, expect) {
    for (const { instrument } of evidence.scripts) {
      const stops = evidence.witness.stops.on(instrument);
      const firstMovedAt = Math.min(...stops.flatMap(({ moves }) => moves.map(({ at }) => at)));
      for (const { stretch, settings, isAttached } of stops) {
        if (isAttached || !stretch) continue;
        for (const { at, ...prices } of settings.filter((each) => each.at > firstMovedAt)) {
          for (const leg of LEGS.filter((each) => prices[each])) {
            const complaint = complaintAbout(evidence, instrument, stretch, leg, at, prices[leg]);
            expect(!complaint, () => `${instrument}: at ${seconds(at)} ${leg} became ${prices[leg]}, ${complaint}`);
          }
        }
      }
    }
  },

  'an active trailing stop is never replaced by an inactive one'(evidence, expect) {
    for (const { instrument } of evidence.scripts) {
      const trailing = evidence.witness.stops
        .on(instrument)
        .filter(({ algo, stretch }) => algo.callbackRatio && stretch);
      for (const stop of trailing) {
        const { cTime } = stop.algo;
        const follows = trailing.some(
          (earlier) =>
            earlier.stretch === stop.stretch &&
            earlier.activeAt !== null &&
            couldBeSeen(evidence, earlier, earlier.activeAt) &&
            cTime > afterQuiet(evidence, earlier.activeAt, raceMs(evidence)),
        );
        if (follows) expect(stop.activeAt === cTime, () => `${instrument}: the one at ${seconds(cTime)} was inactive`);
      }
    }
  },

  'a stop-loss or trailing stop that has fired ends its position'({ scripts, witness }, expect) {
    for (const { instrument } of scripts) {
      for (const { algo, stretch } of witness.stops.on(instrument)) {
        if (!stretch || algo.triggerTime === '' || algo.actualSide === 'tp') continue;
        expect(stretch.end !== null, () => `${instrument} is still open after ${seconds(Number(algo.triggerTime))}`);
      }
    }
  },
};
