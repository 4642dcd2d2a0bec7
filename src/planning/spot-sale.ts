import { type Decimal, roundDown } from '../domain/decimal.js';
import type { Instrument } from '../domain/instrument.js';
import { openExits, openStops, unfilledSize } from '../domain/order-lists.js';
import type { Reason } from '../domain/reason.js';
import type { Position } from '../position/explain.js';
import { STOP_UNKNOWN, stepTowardStops } from './diff-stops.js';
import { rejection, sizeText } from './plan.js';
import { wantedStops } from './resting.js';
import type { Snapshot } from './snapshot.js';
import { cancelFailureOf, mustRead, type PartStep, tryReading, wait } from './step.js';

export const COINS_LOCKED = 'coins_locked';

/** OKX can take this long to free coins after a cancel, or to credit them after a purchase. */
export const FREED_WITHIN_MS = 10_000;
const LOOK_AGAIN_MS = 500;

export interface Sale {
  kind: 'sale';
  size: Decimal;
  /** Why that is less than was asked. */
  shortfall: Reason | null;
}

/** Has the bot's exits and stops claim no more than `left`, or they would go on to sell the user's own coins. */
export function makeRoomForSale(snapshot: Snapshot, instrument: Instrument, left: Position): PartStep | null {
  const { attempts, orders } = snapshot;
  const exits = openExits(orders);
  const unclaimed = left.size.minus(unfilledSize(exits));
  if (unclaimed.isNeg()) {
    return wait(
      cancelFailureOf(attempts, exits) ?? { code: 'cancel_pending', message: 'a resting exit is not canceled yet' },
    );
  }
  // A stop that has fired counts until its fill is in the record.
  const stops = openStops(orders);
  if (unfilledSize(stops).lte(unclaimed)) return null;
  const step = stepTowardStops(snapshot, wantedStops(snapshot, instrument, left));
  if (step.kind !== 'stops') return step;
  const reading = stops.some(({ state }) => state === 'triggered') ? tryReading(attempts, 'fills') : null;
  return reading ?? wait(step.failure ?? STOP_UNKNOWN);
}

/** As much of `size` as no order of the user's locks. The wallet is read only once OKX has refused a sale. */
export function coinsToSell(snapshot: Snapshot, instrument: Instrument, size: Decimal): Sale | PartStep {
  const { attempts, coins, now } = snapshot;
  const reading = attempts.refusals.reread_balance ? mustRead(attempts, 'coins') : null;
  if (reading) return reading;
  if (!coins) return { kind: 'sale', size, shortfall: null };

  const sleep: PartStep = { kind: 'sleep', until: now + LOOK_AGAIN_MS };
  const isRecent = (at: number | null): boolean => at !== null && now - at < FREED_WITHIN_MS;
  const free = roundDown(coins.free, instrument.lotSize);
  const { setback } = attempts;
  if (
    setback?.kind === 'refused' &&
    setback.remedy === 'reread_balance' &&
    free.gte(setback.size) &&
    size.gte(setback.size)
  ) {
    return isRecent(attempts.firstRefusedAt) ? sleep : rejection(setback.reason);
  }
  if (free.gte(size)) return { kind: 'sale', size, shortfall: null };

  const isMissing = coins.total.lt(size);
  const shortfall = shortfallOf(instrument, size.minus(free), isMissing);
  const mayBeLate = isRecent(snapshot.lastCancelAt) || (isMissing && isRecent(snapshot.lastFillAt));
  if (free.gte(instrument.minSize)) return { kind: 'sale', size: free, shortfall };
  // The balance may be wrong as well as late, and only OKX's answer to a sale can tell.
  if (mayBeLate && isMissing && !setback) return { kind: 'sale', size, shortfall: null };
  return mayBeLate ? sleep : { kind: 'end', status: 'denied', reason: shortfall };
}

function shortfallOf(instrument: Instrument, size: Decimal, isMissing: boolean): Reason {
  const coins = sizeText(instrument, size);
  return isMissing
    ? {
        code: 'coins_missing',
        message: `${coins} of the bot's coins are not in the trading account: move them back, and exit again`,
      }
    : { code: COINS_LOCKED, message: `${coins} are locked by your own orders on OKX: cancel those, and exit again` };
}
