import { createHash, randomUUID } from 'node:crypto';
import type { Clock } from '../../domain/clock.js';
import type { Cluster, Lease } from '../../domain/cluster.js';
import { sleep, stopwatch } from './waiting.js';

/** A dead holder is replaced well within the minute for which a command is good. */
const LEASE_MS = 8000;
const CLAIM_EVERY_MS = 2000;
/** The holder stops this long before another may start. */
const MARGIN_MS = 1000;

/** A stretch of time in which this instance is the one to poll. */
export interface Term {
  stop: AbortSignal;
  /** True even before `stop` says so, as when the process has been frozen and no timer has had its turn. */
  isOver(): boolean;
}

/**
 * Runs `work` whenever this instance is the one to poll that Telegram bot, until `stop`. With no cluster it always is.
 * `work` must not reject.
 */
export async function whileLeaseIsHeld(
  { cluster, clock, botToken }: { cluster: Cluster | null; clock: Clock; botToken: string },
  stop: AbortSignal,
  work: (term: Term) => Promise<void>,
): Promise<void> {
  if (!cluster) return work({ stop, isOver: (): boolean => stop.aborted });
  // The number before the colon stays when a token is replaced, and instances may get the new one at different times.
  const [botId = ''] = botToken.split(':');
  const name = `telegram ${createHash('sha256').update(botId).digest('hex').slice(0, 16)}`;
  const holder = randomUUID();
  let lease: Lease | undefined;
  let term = new AbortController();
  let working = Promise.resolve();
  let leftMs = (): number => 0;
  let cancelExpiry = (): void => {};
  const endTerm = (): void => term.abort();
  endTerm();
  stop.addEventListener('abort', endTerm);

  while (!stop.aborted) {
    const sinceAsked = stopwatch(clock);
    // A claim of one's own lease renews it. While the database is away, the lease that was held runs out.
    const claimed = await cluster.claim([name], 1, holder, LEASE_MS).catch((): null => null);
    if (claimed) {
      [lease] = claimed;
      cancelExpiry();
      leftMs = (): number => LEASE_MS - MARGIN_MS - sinceAsked();
      if (!lease || leftMs() <= 0 || stop.aborted) endTerm();
      else {
        cancelExpiry = clock.after(Math.floor(leftMs()), endTerm);
        if (term.signal.aborted) {
          term = new AbortController();
          const { signal } = term;
          working = working.then(
            (): Promise<void> => work({ stop: signal, isOver: (): boolean => signal.aborted || leftMs() <= 0 }),
          );
        }
      }
    }
    await sleep(clock, CLAIM_EVERY_MS, stop);
  }
  cancelExpiry();
  await working;
  // A lease that cannot be released runs out by itself.
  if (lease) await cluster.release(lease).catch((): void => {});
}
