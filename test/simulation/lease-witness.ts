import type { Lease } from '../../src/domain/cluster.js';
import type { Changes, Store } from '../../src/domain/store.js';
import type { Sql } from '../../src/store/database.js';
import type { Timeline } from './timeline.js';

/** The leases as a transaction found them. All times here are true ones. */
interface Commit {
  at: number;
  leases: (Lease & { endsAt: number })[];
}

export interface LeasedWrite {
  at: number;
  /** Null where the write named no lease, or one that had changed hands. */
  leaseEndsAt: number | null;
  /** Of the orders that it stored for sending. */
  deadlines: number[];
}

export type LeaseWitness = ReturnType<typeof createLeaseWitness>;

/** Any instance may write these. Every other kind of record needs the account's lease. */
const WITHOUT_LEASE: readonly string[] = ['events', 'pauses', 'flattens', 'requests'] satisfies (keyof Changes)[];

function isTrading(changes: Changes): boolean {
  return Object.entries(changes).some(([kind, records]) => !WITHOUT_LEASE.includes(kind) && records?.length > 0);
}

/** Sets what each instance has written beside the table of leases, whatever the instance believed it held. */
export function createLeaseWitness(timeline: Timeline, databaseOffsetMs: number) {
  const writes: LeasedWrite[] = [];
  /** By order id and by alert id. The times in the log are on clocks that differ. */
  const [plannedAt, storedAt] = [new Map<string, number>(), new Map<string, number>()];
  let holder: string | null = null;

  /** For one process. Its writer commits one transaction at a time, so a write that resolves was in the latest. */
  function watch(host: string) {
    let latest: Commit = { at: 0, leases: [] };

    async function noteTransaction(sql: Sql): Promise<void> {
      const query = 'SELECT name, holder, epoch, expires_at - ? AS endsAt FROM leases';
      latest = { at: timeline.now(), leases: await sql.all(query, [databaseOffsetMs]) };
    }

    const observe = (store: Store): Store => ({
      ...store,
      admit: (alert, executions, onStaged) =>
        store.admit(alert, executions, (admitted) => {
          storedAt.set(alert.id, timeline.now());
          onStaged(admitted);
        }),
      openJournal(lease) {
        const journal = store.openJournal(lease);
        if (lease) holder = host;
        return {
          async write(changes) {
            const fresh = (changes.orders ?? []).filter(({ clientOrderId }) => !plannedAt.has(clientOrderId));
            for (const { clientOrderId } of fresh) plannedAt.set(clientOrderId, timeline.now());
            const deadlines = fresh.flatMap(({ state, trigger, deadline }) =>
              state === 'sending' && !trigger ? deadline : [],
            );
            await journal.write(changes);
            if (!lease && !isTrading(changes)) return;
            const row = latest.leases.find(({ name, epoch }) => name === lease?.name && epoch === lease.epoch);
            writes.push({ at: latest.at, leaseEndsAt: row?.endsAt ?? null, deadlines });
          },
        };
      },
    });
    return { noteTransaction, observe };
  }

  return { writes, plannedAt, storedAt, watch, latestHolder: () => holder };
}
