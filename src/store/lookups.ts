import type { Lease } from '../domain/cluster.js';
import type { Sharing, Sql } from './database.js';
import type { TradeRow } from './position-rows.js';
import { findFirstAlertId } from './records.js';
import type { ExecutionRow, Sealed } from './rows.js';

/** What a transaction's jobs need to know of earlier commits. Each question goes to the database once. */
export interface Lookups {
  firstAlertId(bot: string, fingerprint: string): Promise<string | null>;
  execution(id: string): Promise<ExecutionRow | undefined>;
  hasOrderEnded(id: string): Promise<boolean>;
  trade(id: string): Promise<Sealed<TradeRow> | undefined>;
  isLeaseHeld(lease: Lease): Promise<boolean>;
  /** For a job that has changed the leases. */
  forgetLeases(): void;
}

function askOnce<T>(answers: Map<string, Promise<T>>, key: string, ask: () => Promise<T>): Promise<T> {
  let answer = answers.get(key);
  if (!answer) {
    answer = ask();
    // A question that was asked ahead may never be awaited.
    answer.catch(() => undefined);
    answers.set(key, answer);
  }
  return answer;
}

export function createLookups(sql: Sql, sharing: Sharing | null): Lookups {
  const alertIds = new Map<string, Promise<string | null>>();
  const executions = new Map<string, Promise<ExecutionRow | undefined>>();
  const orders = new Map<string, Promise<boolean>>();
  const trades = new Map<string, Promise<Sealed<TradeRow> | undefined>>();
  const leases = new Map<string, Promise<boolean>>();

  return {
    firstAlertId: (bot, fingerprint): Promise<string | null> =>
      askOnce(alertIds, `${bot}\n${fingerprint}`, () => findFirstAlertId(sql, bot, fingerprint)),
    execution: (id): Promise<ExecutionRow | undefined> =>
      askOnce(executions, id, () => sql.first<ExecutionRow>('SELECT * FROM executions WHERE id = ?', [id])),
    hasOrderEnded: (id): Promise<boolean> =>
      askOnce(orders, id, async () => {
        const row = await sql.first<{ is_open: number }>('SELECT is_open FROM orders WHERE id = ?', [id]);
        return row?.is_open === 0;
      }),
    trade: (id): Promise<Sealed<TradeRow> | undefined> =>
      askOnce(trades, id, () => sql.first<Sealed<TradeRow>>('SELECT * FROM trades WHERE id = ?', [id])),
    isLeaseHeld: ({ name, holder, epoch }): Promise<boolean> =>
      askOnce(leases, JSON.stringify([name, holder, epoch]), async () => {
        if (!sharing) throw new Error('a database that serves one process has no leases');
        const statement = `SELECT name FROM leases WHERE name = ? AND holder = ? AND epoch = ? AND expires_at > ${sharing.now}`;
        return (await sql.first(statement, [name, holder, epoch])) !== undefined;
      }),
    forgetLeases: (): void => leases.clear(),
  };
}
