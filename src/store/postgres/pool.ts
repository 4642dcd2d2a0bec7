import type pg from 'pg';
import { Pool as Connections, TimeoutError } from 'tarn';
import { DatabaseAwayError, DatabaseError, LOCK_WAIT_MS, type Sql, type TransactionOptions } from '../database.js';
import { FORMAT } from '../migrations.js';
import type { Connector } from './connector.js';
import { FORMAT_SETTING } from './dialect.js';
import { explainFailure, SilenceError } from './failure.js';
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

/** Says goodbye, and does not let a silent server keep the process alive. */
function dismiss(client: pg.Client): void {
  void client.end();
  (client as pg.Client & { unref(): void }).unref();
}

export function createPool({ name, connect }: Connector, { size, isolation, opening, isReadOnly }: PoolOptions): Pool {
  const begin = `BEGIN ISOLATION LEVEL ${isolation}${isReadOnly ? ' READ ONLY' : ''};`;
  const fresh = new WeakSet<pg.Client>();
  const idle = new Set<pg.Client>();
  let isClosed = false;
  // The client library's own pool knows only one host, and one way to it.
  const pool = new Connections<pg.Client>({
    async create(): Promise<pg.Client> {
      const client = await connect();
      fresh.add(client);
      return client.on('error', () => sever(client));
    },
    validate: (client: pg.Client): boolean => !client.connection.stream.destroyed,
    destroy(client: pg.Client): void {
      idle.delete(client);
      dismiss(client);
    },
    max: size,
    min: 1,
    // A call gives up after this, while the search for a server that answers goes on for the next one.
    acquireTimeoutMillis: SILENCE_MS,
    createTimeoutMillis: LONG_MS,
    createRetryIntervalMillis: 1,
    propagateCreateError: true,
    idleTimeoutMillis: IDLE_CONNECTION_MS,
    reapIntervalMillis: IDLE_CONNECTION_MS,
  });

  async function acquire(): Promise<pg.Client> {
    if (isClosed) throw new DatabaseError(`the database ${name} is closed`);
    try {
      const client = await pool.acquire().promise;
      idle.delete(client);
      return client;
    } catch (error) {
      if (isClosed) throw new DatabaseError(`the database ${name} is closed`);
      throw error instanceof TimeoutError ? explainFailure(new SilenceError(), name) : error;
    }
  }

  /** Never reused, since what it was sent after the failure is unknown. Closing it rolls back. */
  function discard(client: pg.Client, error: unknown): void {
    sever(client);
    // After a fail-over the others lead nowhere too, and each would cost a call its two seconds.
    if (error instanceof DatabaseAwayError) for (const other of idle) sever(other);
    pool.release(client);
  }

  async function commit(client: pg.Client, session: Session): Promise<void> {
    try {
      await session.query('COMMIT');
    } catch (error) {
      discard(client, error);
      throw error;
    }
    idle.add(client);
    pool.release(client);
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
      if (isClosed) return;
      isClosed = true;
      await pool.destroy();
    },
  };
}
