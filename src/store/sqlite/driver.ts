import { setTimeout as sleep } from 'node:timers/promises';
import { type Database, LOCK_WAIT_MS, type Sql, sendable, type Value } from '../database.js';
import { SQLITE_DIALECT } from './dialect.js';
import { explainFailure, isBusy } from './failure.js';
import { type Connection, openConnection, type Statement } from './library.js';
import { CHECKPOINT_PAGES, emptyLog } from './write-ahead-log.js';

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

function createSql(connection: Connection): Sql {
  // Bounded by the statements in the source, since none holds a value.
  const prepared = new Map<string, Statement>();

  function prepare(text: string): Statement {
    let statement = prepared.get(text);
    if (!statement) {
      statement = connection.prepare(text);
      prepared.set(text, statement);
    }
    return statement;
  }

  return {
    all: async <Row>(text: string, values: readonly Value[] = []): Promise<Row[]> =>
      prepare(text).all(...values.map(sendable)) as Row[],
    first: async <Row>(text: string, values: readonly Value[] = []): Promise<Row | undefined> =>
      prepare(text).get(...values.map(sendable)) as Row | undefined,
    run: async (text: string, values: readonly Value[] = []): Promise<number> =>
      prepare(text).run(...values.map(sendable)).changes,
    send: (text: string, values: readonly Value[] = []): void => void prepare(text).run(...values.map(sendable)),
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
  const connection = openConnection(path, options);
  const sql = createSql(connection);
  let lastTurn: Promise<unknown> = Promise.resolve();
  let isDurable = false;

  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = lastTurn.then(work);
    lastTurn = turn.catch(() => undefined);
    return turn;
  }

  /** SQLite's own wait would block the event loop. This gives up its turn between attempts, so reads go on. */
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
    if (!connection.isOpen) throw new Error(`the database ${path} is closed`);
    try {
      await sql.run(begin);
      const result = await work(sql);
      await sql.run('COMMIT');
      return result;
    } finally {
      // After some failures, such as a full disk, SQLite has already rolled back.
      if (connection.isTransaction) connection.exec('ROLLBACK');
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
    async makeDurable(): Promise<void> {
      await whenUnlocked(
        () => sql.script(DURABLE_SETTINGS),
        () => true,
      );
      isDurable = true;
    },
    defineFunction: (name: string, compute: () => number): void => void connection.function(name, compute),
    close: (): Promise<void> =>
      inTurn(async () => {
        if (!connection.isOpen) return;
        // The fallback does not get as far as SQLite's own checkpoint, and a stopped bridge's file must be whole.
        if (isDurable) emptyLog(connection);
        connection.close();
        options.onClosed?.();
      }),
  };
}
