import { openOrders } from '../domain/order-lists.js';
import { FLATTENED } from '../domain/request.js';
import { closeAll } from './closing.js';
import type { Snapshot } from './snapshot.js';
import { cancelFailureOf, read, type Step, tryCanceling, tryReading, wait } from './step.js';

/** Cancels the bot's orders, then closes its position at market. What it never traded on is left alone. */
export function flatten(snapshot: Snapshot): Step {
  const { attempts, outage, holdings } = snapshot;
  if (outage) return wait(outage);
  const orders = openOrders(snapshot.orders);
  const canceling = tryCanceling(attempts, orders, {
    code: FLATTENED,
    message: 'you closed its instrument or flattened the bot',
  });
  if (canceling) return canceling;
  if (!snapshot.positionSource) return read(attempts, 'position');

  const step = holdings.own && closeAll(snapshot, holdings.own, 'exit', 'The operator asked to close it.');
  if (step && step.kind !== 'end') return step;
  if (snapshot.positionFailure && !step) return wait(snapshot.positionFailure);
  // A silent stream may have hidden an add by hand, so the bot is called flat only after a look at OKX.
  const confirming = step ? null : tryReading(attempts, 'position_again', 'fills');
  if (confirming) return confirming;
  const refusal = cancelFailureOf(attempts, orders);
  if (refusal && refusal.kind !== 'refused') return wait(refusal);
  const failure = step?.reason ?? refusal;
  if (!failure) return { kind: 'finish', status: 'filled', endedAs: 'filled', reason: null };
  return {
    kind: 'finish',
    status: 'rejected',
    endedAs: 'rejected',
    reason: { code: failure.code, message: failure.message },
  };
}
