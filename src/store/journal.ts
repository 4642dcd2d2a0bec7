import type { Lease } from '../domain/cluster.js';
import type { Changes, Journal } from '../domain/store.js';
import { type EncodedChanges, encodeChanges } from './changes.js';
import type { Lookups } from './lookups.js';
import type { Lineage, Writer } from './writer.js';

function lookUp({ executions, orders, trades }: EncodedChanges, lookups: Lookups): void {
  for (const { id } of executions) lookups.execution(id);
  for (const { id, execution_id, is_open } of orders) {
    if (execution_id !== null) lookups.execution(execution_id);
    if (is_open) lookups.hasOrderEnded(id);
  }
  for (const id of [...trades.removed, ...trades.written.map((row) => row.id), ...trades.final]) lookups.trade(id);
}

export function createJournal(writer: Writer, lease: Lease | null): Journal {
  const lineage: Lineage = { failure: null, lease: lease && { ...lease }, isFenced: false };
  return {
    write(changes: Changes): Promise<void> {
      try {
        const encoded = encodeChanges(changes);
        const lookAhead = (lookups: Lookups): void => lookUp(encoded, lookups);
        return writer.submit(({ batch }) => batch.apply(encoded), { lineage, lookAhead });
      } catch (error) {
        lineage.failure ??= { error };
        return Promise.reject(error);
      }
    },
  };
}
