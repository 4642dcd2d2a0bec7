import type { Execution } from '../../domain/execution.js';
import type { Failure } from '../../domain/market.js';
import { CLOSE_PATIENCE_MS, heldUpClose } from '../../planning/signals/overtaking.js';
import type { Lane } from './lane.js';

/** How long a routine read may go on once an alert or a flatten waits for its lane. */
const ROUTINE_GRACE_MS = 750;
/** An answer that comes in ordinary time is always waited for. */
const LEAST_WAIT_MS = 500;
const LOOK_AGAIN_MS = 60_000;

export const TOO_SLOW: Failure = { kind: 'unavailable', code: 'okx_slow', message: 'OKX is slow to answer' };

/** When to stop waiting for something, on the clock's `elapsedMs`. It is asked again whenever the lane has news. */
export type GiveWayAt = () => number;

type QueueParts = Pick<Lane, 'executions' | 'bot' | 'link'>;

/** For routine work that begins now. */
export function whenAlertWaits({
  executions,
  flattens,
  clock,
}: Pick<Lane, 'executions' | 'flattens' | 'clock'>): GiveWayAt {
  let noticedMs: number | null = null;
  return (): number => {
    if (executions.queue.length > 0 || flattens.length > 0) noticedMs ??= clock.elapsedMs();
    return (noticedMs ?? Number.POSITIVE_INFINITY) + ROUTINE_GRACE_MS;
  };
}

/** For the entry at the head of the queue. */
export function whenCloseWaits(parts: QueueParts): GiveWayAt {
  return (): number => {
    const close = waitingClose(parts);
    return close ? parts.executions.arrivalMs(close) + CLOSE_PATIENCE_MS : Number.POSITIVE_INFINITY;
  };
}

/** While the whole account is cut off, a close would gain nothing by going first. */
export function waitingClose({ executions, bot, link }: QueueParts): Execution | null {
  const [head] = executions.queue;
  if (!head || executions.overtakenBy(head) || !link.isReachable) return null;
  return heldUpClose(executions.queue, bot);
}

/** The result of `work`, or null where it gave way. It then goes on alone, so it must be safe beside the lane's own. */
export async function unlessGivingWay<T>(
  { wakeup, clock }: Pick<Lane, 'wakeup' | 'clock'>,
  giveWayAt: GiveWayAt,
  work: Promise<T>,
): Promise<{ result: T } | null> {
  let isOver = false;
  const end = (): void => {
    isOver = true;
    wakeup.fire();
  };
  work.then(end, end);
  const earliestMs = clock.elapsedMs() + LEAST_WAIT_MS;
  while (!isOver) {
    const leftMs = Math.max(earliestMs, giveWayAt()) - clock.elapsedMs();
    if (leftMs <= 0) return null;
    await wakeup.wait(Math.ceil(Math.min(leftMs, LOOK_AGAIN_MS)));
  }
  return { result: await work };
}
