import type { Push } from '../../src/domain/exchange.js';

/** What becomes of one request. */
export interface PlannedFault {
  /** It never reaches the exchange. */
  isLost?: boolean;
  arriveAfterMs?: number;
  replyAfterMs?: number;
  /** Comes back at once, in place of the exchange's own reply. */
  answer?: 'gateway page' | 'rate limit' | 'connection refused';
  /** Runs when the bridge has decided on the request, and the exchange does not have it yet. */
  onSent?(): void;
  onCarriedOut?(): void;
}

export type PlannedFaults = ReturnType<typeof createPlannedFaults>;

/** Faults that a story names, where a seed would draw them. */
export function createPlannedFaults() {
  const waiting = new Set<{ route: string; fault: PlannedFault; left: number }>();
  let pushDelayMs = (_push: Push) => 0;

  return {
    /** For the next `times` requests to a route such as `POST trade/order`, or until the result is called. */
    inject(route: string, fault: PlannedFault, times = 1): () => void {
      const entry = { route, fault, left: times };
      waiting.add(entry);
      return () => void waiting.delete(entry);
    },
    delayPushes(delayMs: number, isDelayed: (push: Push) => boolean): void {
      pushDelayMs = (push) => (isDelayed(push) ? delayMs : 0);
    },
    faultFor(route: string): PlannedFault | undefined {
      const entry = [...waiting].find((each) => each.route === route);
      if (entry && --entry.left === 0) waiting.delete(entry);
      return entry?.fault;
    },
    pushDelayMs: (push: Push) => pushDelayMs(push),
  };
}
