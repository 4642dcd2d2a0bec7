import { UserError } from '../../domain/user-error.js';
import { type Database, DatabaseLockedError, type Sql, type TransactionOptions } from '../database.js';
import { readAddress } from './address.js';
import { createConnector } from './connector.js';
import { POSTGRES_DIALECT } from './dialect.js';
import { STALL_MS } from './limits.js';
import { CHANNEL, listen } from './listener.js';
import { createPool } from './pool.js';

/** Any number that no other program is likely to lock. */
export const WRITERS_LOCK = 1_936_287_597;
const READ_CONNECTIONS = 4;

// An instance that freezes halfway through sending a statement is not idle, so the server's own limit misses it.
const EVICT_STALLED_WRITER = `SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
  WHERE locktype = 'advisory' AND granted AND classid = 0 AND objid = ${WRITERS_LOCK} AND datname = current_database()
    AND state = 'active' AND wait_event_type = 'Client' AND query_start < clock_timestamp() - interval '${STALL_MS} ms'`;

async function checkEncoding(sql: Sql, name: string): Promise<void> {
  const row = await sql.first<{ encoding: string }>("SELECT current_setting('server_encoding') AS encoding");
  if (row?.encoding === 'UTF8') return;
  throw new UserError(
    `the database ${name} stores text as ${row?.encoding}: create one with ENCODING 'UTF8' TEMPLATE template0`,
  );
}

/**
 * The writers of all instances take turns under one lock, so the chain stays whole and the log's order is that of the
 * commits. They read committed rows, since a snapshot would date from before the wait for the lock.
 */
export async function openPostgres(url: string): Promise<Database> {
  const address = readAddress(url);
  const connector = createConnector(address);
  const { name } = connector;
  // Finding the primary behind a silent host takes longer than a transaction may wait.
  if (address.hasStandbys) void (await connector.connect()).end();
  const readers = createPool(connector, { size: READ_CONNECTIONS, isolation: 'REPEATABLE READ', isReadOnly: true });
  // One connection, or a frozen instance could be handed the lock once for each that was waiting.
  const writers = createPool(connector, {
    size: 1,
    isolation: 'READ COMMITTED',
    opening: `SELECT pg_advisory_xact_lock(${WRITERS_LOCK})`,
  });
  const aside = createPool(connector, { size: 1, isolation: 'READ COMMITTED' });

  const database: Database = {
    name,
    dialect: POSTGRES_DIALECT,
    sharing: {
      now: 'CAST(floor(extract(epoch FROM clock_timestamp()) * 1000) AS BIGINT)',
      announce: (sql: Sql, message: string): void => sql.send('SELECT pg_notify(?, ?)', [CHANNEL, message]),
      listen: (listener): (() => void) => listen(connector, listener),
    },
    read: readers.transact,
    async write<T>(work: (sql: Sql) => Promise<T>, options?: TransactionOptions): Promise<T> {
      try {
        return await (options?.isAside ? aside : writers).transact(work, options);
      } catch (error) {
        if (error instanceof DatabaseLockedError) {
          readers.transact((sql) => sql.run(EVICT_STALLED_WRITER)).catch(() => undefined);
        }
        throw error;
      }
    },
    close: async (): Promise<void> => void (await Promise.all([readers.close(), writers.close(), aside.close()])),
  };

  try {
    await database.read((sql) => checkEncoding(sql, name));
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}
