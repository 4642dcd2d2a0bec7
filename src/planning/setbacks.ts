import { type OrderIntent, rejection } from './plan.js';
import type { Attempts, Snapshot } from './snapshot.js';
import { mustRead, type PartStep, tryReading, wait } from './step.js';

/** Refusals of one kind that are answered by reading and planning again. */
const MAX_REPLANS = 3;

export function replansOf({ refusals }: Attempts): number {
  return (refusals.reread_balance ?? 0) + (refusals.reread_instrument ?? 0) + (refusals.reread_position ?? 0);
}

/** What follows an order that came to nothing: a wait, a read, or the end. Null goes on to plan it again. */
export function afterSetback(snapshot: Snapshot): PartStep | null {
  const { attempts, name, holdings } = snapshot;
  const { setback } = attempts;
  if (!setback) return null;
  if (setback.kind !== 'refused') return wait(setback.reason);

  const { remedy, reason, reduceOnly } = setback;
  const isWornOut = (attempts.refusals[remedy] ?? 0) > MAX_REPLANS;
  switch (remedy) {
    case 'retry':
      return wait(reason);
    case 'fix_key':
      return reduceOnly ? wait(reason) : rejection(reason);
    case 'reread_position': {
      const reading = mustRead(attempts, 'position_again');
      if (reading) return reading;
      // The order was sized by the record, against a reading that seemed to trail. One of the two will give way.
      if (holdings.isUnconfirmed) return tryReading(attempts, 'stops', 'fills') ?? wait(reason);
      return isWornOut ? rejection(reason) : null;
    }
    case 'split':
      // The list may show a new cap. If not, each refusal halves the order, until `repeatedRefusal` ends that.
      return attempts.refusals.split === 1 ? tryReading(attempts, 'instrument_again') : null;
    case 'reread_instrument':
      return isWornOut ? rejection(reason) : mustRead(attempts, 'instrument_again');
    case 'reread_balance':
      if (name.kind === 'spot' && reduceOnly) return null;
      return isWornOut ? rejection(reason) : mustRead(attempts, 'balance_again');
    case 'reread_price':
    case 'none':
      return rejection(reason);
  }
}

/** Refusals that were waited out because the position could not be told must not use up the tries for when it can. */
export function refusalsAfterWait({ setback, refusals }: Attempts): Attempts['refusals'] {
  const wasUntold = setback?.kind === 'refused' && setback.remedy === 'reread_position';
  return wasUntold ? { ...refusals, reread_position: 0 } : refusals;
}

/** Ends the task where planning again has led to the very order that was just refused. */
export function repeatedRefusal({ setback }: Attempts, order: OrderIntent): PartStep | null {
  if (setback?.kind !== 'refused' || setback.remedy === 'reread_position') return null;
  // The instrument may have opened again between the refusal and the read.
  if (order.reduceOnly && setback.reason.code === 'instrument_not_trading') return null;
  const isSame = order.size.eq(setback.size) && (setback.price === null || order.price?.eq(setback.price) === true);
  return isSame ? rejection(setback.reason) : null;
}
