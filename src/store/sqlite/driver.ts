import { setTimeout as sleep } from 'node:timers/promises';
import { type Database, LOCK_WAIT_MS, type Sql, sendable, type Value } from '../database.js';
import { SQLITE_DIALECT } from './dialect.js';
import { explainFailure, isBusy } from './failure.js';
import { type Connection, openConnection, type Statement } from './library.js';
import type { Watch } from './watch.js';
import { CHECKPOINT_PAGES, emptyLog } from './write-ahead-log.js';

const LOCK_RETRY_MS = 10;
/** How soon an idle bridge notices that its file is lost. A transaction notices at once. */
const WATCH_MS = 1000;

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
  /** From now on, every transaction and `close` go by the watch. */
  startWatch(create: (connection: Connection) => Watch): Promise<void>;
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
  let isClosed = false;
  let watch: Watch | undefined;
  let watchTimer: NodeJS.Timeout | undefined;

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

  async function transact<T>(kind: 'read' | 'write', work: (sql: Sql) => Promise<T>): Promise<T> {
    if (isClosed) throw new Error(`the database ${path} is closed`);
    watch?.beforeBegin();
    try {
      await sql.run(kind === 'write' ? 'BEGIN IMMEDIATE' : 'BEGIN');
      watch?.afterBegin();
      const result = await work(sql);
      if (kind === 'write') watch?.beforeCommit();
      sql.send('COMMIT');
      if (kind === 'write') watch?.afterCommit();
      return result;
    } finally {
      // After some failures, such as a full disk, SQLite has already rolled back.
      if (connection.isTransaction) connection.exec('ROLLBACK');
    }
  }

  function read<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return whenUnlocked(
      () => transact('read', work),
      () => true,
    );
  }

  function closeConnection(): void {
    // The fallback does not get as far as SQLite's own checkpoint, and a stopped bridge's file must be whole.
    if (isDurable) emptyLog(connection);
    connection.close();
  }

  return {
    name: path,
    dialect: SQLITE_DIALECT,
    sharing: null,
    read,
    write<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
      let hasBegun = false;
      function begin(): Promise<T> {
        hasBegun = true;
        return work(sql);
      }
      return whenUnlocked(
        () => transact('write', begin),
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
    async startWatch(create: (connection: Connection) => Watch): Promise<void> {
      watch = await whenUnlocked(
        async () => create(connection),
        () => true,
      );
      watchTimer = setInterval(() => read(async () => undefined).catch(() => undefined), WATCH_MS).unref();
    },
    defineFunction: (name: string, compute: () => number): void => void connection.function(name, compute),
    close: (): Promise<void> =>
      inTurn(async () => {
        if (isClosed) return;
        isClosed = true;
        clearInterval(watchTimer);
        await (watch ? watch.close(closeConnection) : closeConnection());
        options.onClosed?.();
      }),
  };
}
