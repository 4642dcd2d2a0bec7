import type { Cluster } from '../../domain/cluster.js';
import { messageOf } from '../../domain/user-error.js';
import { type HeldLease, leaseNameOf } from './leases.js';

export interface InboxReader {
  /** Calls made during a fetch lead to one more. A failed fetch is made up for by the next. */
  fetch(): void;
  /** Why the last fetch failed. Leases are renewed on another connection, so they can live on while no work arrives. */
  failure(): string | null;
}

/** Fetches what any instance has stored, and hands it to this one's supervisors in the order of the log. */
export function createInbox(
  cluster: Cluster,
  held: ReadonlyMap<string, HeldLease>,
  pausedBots: Set<string>,
): InboxReader {
  let failure: string | null = null;
  let sequence = 0;
  let state: 'idle' | 'fetching' | 'outdated' = 'idle';

  async function fetchOnce(): Promise<void> {
    state = 'fetching';
    const inbox = await cluster.inbox(sequence).catch((error: unknown): null => {
      failure = messageOf(error);
      return null;
    });
    if (!inbox) return;
    failure = null;
    sequence = inbox.sequence;
    pausedBots.clear();
    for (const bot of inbox.pausedBots) pausedBots.add(bot);
    for (const flatten of inbox.flattens) held.get(leaseNameOf(flatten))?.supervisor.offer(flatten);
    for (const entry of inbox.executions)
      held.get(leaseNameOf(entry.execution))?.supervisor.offer(entry.execution, entry.sequence);
    // Last, as a refused alert is judged after those that came before it.
    for (const request of inbox.requests) held.get(leaseNameOf(request))?.supervisor.offer(request);
  }

  async function fetchAll(): Promise<void> {
    do await fetchOnce();
    while (state === 'outdated');
    state = 'idle';
  }

  return {
    fetch(): void {
      if (state === 'idle') void fetchAll();
      else state = 'outdated';
    },
    failure: (): string | null => failure,
  };
}
