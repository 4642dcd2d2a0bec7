import { type Seal, sealAlert, sealExecution, sealFact, sealOrder, sealTrade } from './chain.js';
import type { Sql } from './database.js';
import type { FactRow, TradeRow } from './position-rows.js';
import type { AlertRow, EventRow, ExecutionRow, OrderRow, Sealed } from './rows.js';

export function sealsIn(event: Pick<EventRow, 'seals'> | undefined): Seal[] {
  try {
    return JSON.parse(event?.seals ?? '[]');
  } catch {
    // Only a changed event is unreadable, and its hash gives it away.
    return [];
  }
}

/** `sealedBy` is the event that the row names as its own, and null for a seal that the census checks. */
export type SealCheck = { problem: string } | { problem: null; sealedBy: number | null };

interface StoredSeal {
  seal: Seal;
  sealedBy: number | null;
}

async function sealAsStored(sql: Sql, [kind, id]: Seal): Promise<StoredSeal | 'removed' | 'in_census'> {
  async function find<Row>(table: string, sealOf: (row: Row) => Seal): Promise<StoredSeal | 'removed'> {
    const row = await sql.first<Sealed<Row>>(`SELECT * FROM ${table} WHERE id = ?`, [id]);
    return row ? { seal: sealOf(row), sealedBy: row.sealed_by } : 'removed';
  }
  switch (kind) {
    case 'alert': {
      const row = await sql.first<AlertRow>('SELECT * FROM alerts WHERE id = ?', [id]);
      return row ? { seal: sealAlert(row), sealedBy: row.sequence } : 'removed';
    }
    case 'execution':
      return find<ExecutionRow>('executions', sealExecution);
    case 'order':
      return find<OrderRow>('orders', sealOrder);
    case 'fact':
      return find<FactRow>('facts', sealFact);
    case 'trade':
      return find<TradeRow>('trades', (row) => sealTrade(row, 'trade'));
    case 'position':
    case 'open_trade':
    case 'earlier_trades':
      return 'in_census';
  }
}

/** Compares a finished row with its seal in the event `sequence`. */
export async function checkSeal(sql: Sql, seal: Seal, sequence: number): Promise<SealCheck> {
  const [kind, id] = seal;
  const stored = await sealAsStored(sql, seal);
  if (stored === 'in_census') return { problem: null, sealedBy: null };
  if (stored === 'removed') return { problem: `${kind} ${id} was removed` };
  const { sealedBy } = stored;
  let expected: Seal | undefined = seal;
  // A finished row that the bridge wrote again answers to its later seal.
  if (sealedBy !== null && sealedBy > sequence) {
    const later = await sql.first<EventRow>('SELECT * FROM events WHERE sequence = ?', [sealedBy]);
    expected = sealsIn(later).find((other) => other[0] === kind && other[1] === id);
  }
  return expected?.[2] === stored.seal[2] ? { problem: null, sealedBy } : { problem: `${kind} ${id} was changed` };
}
