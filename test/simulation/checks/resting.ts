import { SPOT } from '../bots.js';
import type { Check, Evidence } from '../evidence.js';
import type { Direction } from '../stretches.js';
import { isEntry } from '../witness.js';
import { AUDIT_MS, dueAfter, seconds } from './timing.js';

/** Whether the bot held that side at `at`, or it is too soon to know that it has closed, or that an entry opened none. */
function mayThinkItHolds(evidence: Evidence, instrument: string, direction: Direction, at: number): boolean {
  const stretch = evidence.witness.stretchesOf(instrument).latest(direction, at);
  const entry = evidence.witness.fills.findLast(
    (fill) =>
      fill.instrument === instrument &&
      fill.ts <= at &&
      isEntry(fill.order) &&
      (fill.order.side === 'buy') === (direction === 'long'),
  );
  if (entry && at <= dueAfter(evidence, entry.ts)) return true;
  return stretch !== undefined && (!stretch.end || at <= dueAfter(evidence, stretch.end.at));
}

export const RESTING_CHECKS: Record<string, Check> = {
  "a position on which no order of the bot's has filled is never protected or flattened"(evidence, expect) {
    const { scripts, witness, placed } = evidence;
    for (const { instrument } of scripts) {
      if (!witness.enlargedByHand.has(instrument)) continue;
      const stops = witness.stops.on(instrument).filter(({ isAttached }) => !isAttached);
      for (const { direction, algo } of stops) {
        expect(
          mayThinkItHolds(evidence, instrument, direction, algo.cTime),
          () => `${instrument}: a stop was placed at ${seconds(algo.cTime)}`,
        );
      }
      for (const { order, stored } of placed) {
        const isUnasked = stored?.purpose !== 'entry' && (stored?.purpose !== 'exit' || stored.alertId === null);
        if (order.instrument.instId !== instrument || !isUnasked) continue;
        expect(
          mayThinkItHolds(evidence, instrument, order.side === 'sell' ? 'long' : 'short', order.cTime - 1),
          () => `${instrument}: a close that no alert asked for was sent at ${seconds(order.cTime)}`,
        );
      }
    }
  },

  'an entry that rested when its position closed is canceled'(evidence, expect) {
    for (const { order, closedAt, isByTakenCoins } of evidence.witness.outlivedEntries) {
      const dueAt = dueAfter(evidence, closedAt + (isByTakenCoins ? AUDIT_MS : 0));
      // Coins that the bot buys before it has looked at the wallet keep its position open.
      const isRefilled = evidence.witness.fills.some(
        (fill) => fill.instrument === SPOT && isEntry(fill.order) && fill.ts >= closedAt && fill.ts <= dueAt,
      );
      if (isByTakenCoins && isRefilled) continue;
      expect(
        !evidence.account.parts.orders.register.isOpen(order) && order.uTime <= dueAt,
        () => `order ${order.ordId} still rested at ${seconds(dueAt)}, after a close at ${seconds(closedAt)}`,
      );
    }
  },

  'resting exits add up to no more than the position for long'(evidence, expect) {
    for (const { instrument, from, to } of evidence.witness.excessExits) {
      const dueAt = dueAfter(evidence, from + (instrument === SPOT ? AUDIT_MS : 0));
      expect(to !== null && to <= dueAt, () => `${instrument}: they did from ${seconds(from)} to ${seconds(dueAt)}`);
    }
  },
};
