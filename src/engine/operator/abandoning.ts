import type { NewEvent } from '../../domain/audit.js';
import type { Clock } from '../../domain/clock.js';
import type { Cluster, Lease } from '../../domain/cluster.js';
import type { Owner } from '../../domain/owner.js';
import type { Bot } from '../../domain/settings.js';
import type { Journal, Store } from '../../domain/store.js';
import { UserError } from '../../domain/user-error.js';
import { ChangeSet } from '../account/change-set.js';
import { leaseNameOf } from '../cluster/leases.js';
import { RecordKeeper } from '../fills/keeper.js';
import { createNote } from '../note.js';
import { Wakeup } from '../wakeup.js';
import { describeRealOrphans, findOrphans, type Orphans } from './orphans.js';

/** Long enough for a dead instance's lease to run out. */
const CLAIM_WAIT_MS = 7000;
const CLAIM_RETRY_MS = 250;

export interface AbandonDependencies {
  store: Store;
  bots: readonly Bot[];
  clock: Clock;
  instanceId: string;
}

/**
 * Orphaned paper work is abandoned. Real work stops start-up, unless `mayAbandon`, which leaves it on the exchange as
 * it is. Work that another instance is still trading is never abandoned under it.
 */
export async function settleOrphans(dependencies: AbandonDependencies, mayAbandon: boolean): Promise<void> {
  const { store, bots, clock } = dependencies;
  const orphans = findOrphans(await store.openWork(), bots);
  const refusal = describeRealOrphans(orphans);
  if (refusal && !mayAbandon) throw new UserError(refusal);
  const owners: Owner[] = [...orphans.lines.map(({ record }) => record), ...orphans.flattens];
  if (owners.length === 0) return;
  const { cluster } = store;
  if (!cluster) return abandon(store.openJournal(), orphans, clock);

  const leases = await claimAll(cluster, [...new Set(owners.map(leaseNameOf))], dependencies);
  try {
    const traded = owners.find((owner) => owner.mode !== 'dry-run' && !leases.has(leaseNameOf(owner)));
    if (traded)
      throw new UserError(
        `another instance is still trading account ${traded.account}: stop it before "serve --abandon"`,
      );
    const work = await store.openWork();
    for (const lease of leases.values()) {
      await abandon(
        store.openJournal(lease),
        findOrphans(work, bots, (owner) => leaseNameOf(owner) === lease.name),
        clock,
      );
    }
  } finally {
    await Promise.all([...leases.values()].map((lease) => cluster.release(lease)));
  }
}

async function claimAll(
  cluster: Cluster,
  names: string[],
  { clock, instanceId }: AbandonDependencies,
): Promise<Map<string, Lease>> {
  const endMs = clock.elapsedMs() + CLAIM_WAIT_MS;
  for (;;) {
    // Claiming one's own lease renews it, so the last round gives them all.
    const leases = await cluster.claim(names, names.length, instanceId, CLAIM_WAIT_MS);
    if (leases.length === names.length || clock.elapsedMs() >= endMs)
      return new Map(leases.map((lease) => [lease.name, lease]));
    await new Wakeup(clock).wait(CLAIM_RETRY_MS);
  }
}

function abandon(
  journal: Journal,
  { positions, orders, executions, flattens, lines }: Orphans,
  clock: Clock,
): Promise<void> {
  const reason = {
    code: 'abandoned',
    message: 'the settings changed before it was over, so whatever it had placed was left as it was',
  };
  const events = lines.map(({ record, alertId, text }): NewEvent => {
    const data = { account: record.account, mode: record.mode, instrument: record.instrument };
    return { at: clock.now(), type: 'abandoned', alertId, bot: record.bot, message: `Abandoned: ${text}.`, data };
  });
  const records = new ChangeSet();
  for (const { key, stored } of positions)
    new RecordKeeper(stored, records, createNote(records, clock, key)).abandon(clock.now());
  return journal.write({
    ...records.changes,
    orders: orders.map((order) => ({ ...order, state: 'abandoned' })),
    executions: executions.map((execution) => ({ ...execution, status: 'abandoned', reason })),
    flattens: flattens.map((flatten) => ({ ...flatten, isDone: true })),
    events: [...(records.changes.events ?? []), ...events],
  });
}
