import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { type Database, LOCK_WAIT_MS, type Sql, type Value } from '../database.js';
import { SQLITE_DIALECT } from './dialect.js';
import { explainFailure, isBusy } from './failure.js';
import { CHECKPOINT_PAGES } from './write-ahead-log.js';

const LOCK_RETRY_MS = 10;

// `fullfsync` is for macOS, where a plain fsync leaves the data in the drive's cache.
const DURABLE_SETTINGS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA fullfsync = ON;
  PRAGMA wal_autocheckpoint = ${CHECKPOINT_PAGES};
  PRAGMA journal_size_limit = 33554432;
  PRAGMA cache_size = -4096;`;

export interface SqliteDatabase extends Database {
  /** Changes the file, so it waits until the file is known to be ours. */
  makeDurable(): Promise<void>;
  defineFunction(name: string, compute: () => number): void;
}

function createSql(connection: Sqlite.Database): Sql {
  // Bounded by the statements in the source, since none holds a value.
  const prepared = new Map<string, Sqlite.Statement<Value[]>>();

  function prepare(text: string): Sqlite.Statement<Value[]> {
    let statement = prepared.get(text);
    if (!statement) {
      statement = connection.prepare<Value[]>(text);
      prepared.set(text, statement);
    }
    return statement;
  }

  return {
    all: async <Row>(text: string, values: readonly Value[] = []): Promise<Row[]> =>
      prepare(text).all(...values) as Row[],
    first: async <Row>(text: string, values: readonly Value[] = []): Promise<Row | undefined> =>
      prepare(text).get(...values) as Row | undefined,
    run: async (text: string, values: readonly Value[] = []): Promise<number> => prepare(text).run(...values).changes,
    send: (text: string, values: readonly Value[] = []): void => void prepare(text).run(...values),
    script: async (text: string): Promise<void> => void connection.exec(text),
  };
}

/**
 * Reads and writes take turns on one connection. That hides uncommitted rows in a `:memory:` database too, and keeps
 * the page cache warm, which a commit on a second connection would empty.
 */
export function openSqlite(
  path: string,
  options: { isReadOnly?: boolean; onClosed?: () => void } = {},
): SqliteDatabase {
  // SQLite's own wait for a lock would block the event loop.
  const connection = new Sqlite(path, { readonly: options.isReadOnly ?? false, timeout: 0 });
  const sql = createSql(connection);
  let lastTurn: Promise<unknown> = Promise.resolve();

  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = lastTurn.then(work);
    lastTurn = turn.catch(() => undefined);
    return turn;
  }

  /** Gives up its turn between attempts, so reads go on while a write waits. */
  async function whenUnlocked<T>(attempt: () => Promise<T>, mayRepeat: () => boolean): Promise<T> {
    const deadline = performance.now() + LOCK_WAIT_MS;
    for (;;) {
      try {
        return await inTurn(attempt);
      } catch (error) {
        if (!isBusy(error) || !mayRepeat() || performance.now() >= deadline) throw explainFailure(error, path);
      }
      await sleep(LOCK_RETRY_MS);
    }
  }

  async function transact<T>(begin: string, work: (sql: Sql) => Promise<T>): Promise<T> {
    if (!connection.open) throw new Error(`the database ${path} is closed`);
    try {
      await sql.run(begin);
      const result = await work(sql);
      await sql.run('COMMIT');
      return result;
    } finally {
      // After some failures, such as a full disk, SQLite has already rolled back.
      if (connection.inTransaction) connection.exec('ROLLBACK');
    }
  }

  return {
    name: path,
    dialect: SQLITE_DIALECT,
    sharing: null,
    read: <T>(work: (sql: Sql) => Promise<T>): Promise<T> =>
      whenUnlocked(
        () => transact('BEGIN', work),
        () => true,
      ),
    write<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
      let hasBegun = false;
      function begin(): Promise<T> {
        hasBegun = true;
        return work(sql);
      }
      return whenUnlocked(
        () => transact('BEGIN IMMEDIATE', begin),
        () => !hasBegun,
      );
    },
    makeDurable: (): Promise<void> =>
      whenUnlocked(
        () => sql.script(DURABLE_SETTINGS),
        () => true,
      ),
    defineFunction: (name: string, compute: () => number): void => void connection.function(name, compute),
    close: (): Promise<void> =>
      inTurn(async () => {
        connection.close();
        options.onClosed?.();
      }),
  };
}
