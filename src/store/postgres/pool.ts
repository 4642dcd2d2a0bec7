import pg from 'pg';
import { DatabaseAwayError, DatabaseError, LOCK_WAIT_MS, type Sql, type TransactionOptions } from '../database.js';
import { FORMAT } from '../migrations.js';
import type { Address } from './address.js';
import { FORMAT_SETTING } from './dialect.js';
import { explainFailure } from './failure.js';
import { LONG_MS, SILENCE_MS, STALL_MS } from './limits.js';
import { createSession, type Session, sever } from './session.js';

const IDLE_CONNECTION_MS = 60_000;

// Every query is written for an index. Without the `enable_` lines, a plan that was prepared while a table was small
// would go on reading all of it. A stricter `synchronous_commit`, such as for replicas, is left as it is.
const SETTINGS = `
  SET idle_in_transaction_session_timeout = ${STALL_MS};
  SET lock_timeout = ${LOCK_WAIT_MS};
  SET statement_timeout = ${SILENCE_MS};
  SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off;
  SET jit = off;
  SET ${FORMAT_SETTING} = ${FORMAT};
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`;

const LONG_SETTINGS = ['idle_in_transaction_session_timeout', 'lock_timeout', 'statement_timeout']
  .map((setting) => `SET LOCAL ${setting} = ${LONG_MS};`)
  .join(' ');

/** The library leaves the socket open when it gives up on logging in, which would keep a command from exiting. */
class TidyClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    this.connection.on('error', () => sever(this));
  }
}

export interface PoolOptions {
  size: number;
  isolation: string;
  /** Runs first in each transaction. */
  opening?: string;
  /** Its results need not wait for the commit. */
  isReadOnly?: boolean;
}

/** Connections for one kind of transaction, so that no kind waits behind another. */
export interface Pool {
  transact<T>(work: (sql: Sql) => Promise<T>, options?: TransactionOptions): Promise<T>;
  close(): Promise<void>;
}

export function createPool({ name, config }: Address, { size, isolation, opening, isReadOnly }: PoolOptions): Pool {
  const pool = new pg.Pool({
    ...config,
    Client: TidyClient,
    max: size,
    min: 1,
    connectionTimeoutMillis: SILENCE_MS,
    idleTimeoutMillis: IDLE_CONNECTION_MS,
  });
  const begin = `BEGIN ISOLATION LEVEL ${isolation}${isReadOnly ? ' READ ONLY' : ''};`;
  const fresh = new WeakSet<pg.Client>();
  const idle = new Set<pg.Client>();
  // A broken connection leaves the pool by itself, and whoever was using it hears through their query.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => {
    fresh.add(client);
    client.on('error', () => idle.delete(client));
  });
  pool.on('acquire', (client) => idle.delete(client));
  pool.on('release', (error, client) => error || idle.add(client));
  pool.on('remove', (client) => idle.delete(client));

  async function acquire(): Promise<pg.PoolClient> {
    if (pool.ending) throw new DatabaseError(`the database ${name} is closed`);
    return pool.connect().catch((error: unknown) => Promise.reject(explainFailure(error, name)));
  }

  /** Never reused, since what it was sent after the failure is unknown. Closing it rolls back. */
  function discard(client: pg.PoolClient, error: unknown): void {
    sever(client);
    client.release(true);
    // After a fail-over the others lead nowhere too, and each would cost a call its two seconds.
    if (error instanceof DatabaseAwayError) for (const other of idle) sever(other);
  }

  async function commit(client: pg.PoolClient, session: Session): Promise<void> {
    try {
      await session.query('COMMIT');
    } catch (error) {
      discard(client, error);
      throw error;
    }
    client.release();
  }

  return {
    async transact<T>(work: (sql: Sql) => Promise<T>, { isLong }: TransactionOptions = {}): Promise<T> {
      const client = await acquire();
      const session = createSession(client, name, isLong ? LONG_MS : SILENCE_MS);
      let result: T;
      try {
        if (fresh.delete(client)) session.post(SETTINGS);
        session.post(`${begin} ${isLong ? LONG_SETTINGS : ''} ${opening ?? ''}`);
        result = await work(session.sql);
      } catch (error) {
        discard(client, error);
        throw error;
      }
      const committed = commit(client, session);
      if (isReadOnly) committed.catch(() => undefined);
      else await committed;
      return result;
    },
    async close(): Promise<void> {
      if (pool.ending) return;
      const clients = [...idle];
      await pool.end();
      // They have said goodbye, and a silent server must not keep the process alive.
      for (const client of clients) (client as pg.Client & { unref(): void }).unref();
    },
  };
}
