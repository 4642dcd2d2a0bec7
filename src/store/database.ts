export type Value = string | number | null;

/** PostgreSQL refuses a NUL even in a value that is only searched for, and a SQLite library may end the text there. */
export function sendable(value: Value): Value {
  return typeof value === 'string' && value.includes('\0') ? value.replaceAll('\0', '\uFFFD') : value;
}

/**
 * Runs portable SQL with `?` placeholders. Statements are prepared once, so their text must never hold a value. They
 * run in the order of the calls, and those made without waiting for each other share a round trip.
 */
export interface Sql {
  all<Row>(statement: string, values?: readonly Value[]): Promise<Row[]>;
  first<Row>(statement: string, values?: readonly Value[]): Promise<Row | undefined>;
  /** Gives the number of rows changed. */
  run(statement: string, values?: readonly Value[]): Promise<number>;
  /** For a write whose result is not needed, so that it can travel with the commit. Its failure is the transaction's. */
  send(statement: string, values?: readonly Value[]): void;
  /** Several statements, run once. */
  script(statements: string): Promise<void>;
}

/** All that the store's SQL cannot say in the same words to every database. */
export interface Dialect {
  /** The type of a 64-bit primary key that the store assigns. */
  integerKey: string;
  /** The type of a primary key that the database counts up. */
  serialKey: string;
  /** The type of text that compares byte by byte. */
  text: string;
  /** Ends the definition of a table of small rows that are only found by their primary key. */
  clustered: string;
  /** A query for the `name` of every table. */
  tableNames: string;
  /** Statements that make a table refuse updates and deletes. */
  appendOnly(table: string): string;
  /** Statements that make the database refuse the writes of instances from before `format`. */
  fenceOffOlder(format: number): string;
}

export interface TransactionOptions {
  /** It may take minutes, so it is not held to the two seconds. */
  isLong?: boolean;
  /** A write that leaves the audit log alone, and so need not wait for its turn among the writers. */
  isAside?: boolean;
}

/** What a database adds when several instances can use it at once. */
export interface Sharing {
  /** An expression for the database's time at that instant, in Unix milliseconds. */
  now: string;
  /** Listeners hear `message` if the transaction commits. */
  announce(sql: Sql, message: string): void;
  /** Null stands for messages that may have been missed. The result stops listening. */
  listen(listener: (message: string | null) => void): () => void;
}

export interface Database {
  /** For messages, so it holds no password. */
  name: string;
  dialect: Dialect;
  /** Null where the database serves one process only. */
  sharing: Sharing | null;
  /** `work` sees one snapshot of what has been committed. */
  read<T>(work: (sql: Sql) => Promise<T>, options?: TransactionOptions): Promise<T>;
  /** One transaction with no other writer, synced to disk when it resolves. */
  write<T>(work: (sql: Sql) => Promise<T>, options?: TransactionOptions): Promise<T>;
  close(): Promise<void>;
}

/** A failure that may pass. Its message names the database and says what to do. */
export class DatabaseError extends Error {
  override name = 'DatabaseError';
}

/** Another program held the database for the whole of `LOCK_WAIT_MS`. */
export class DatabaseLockedError extends DatabaseError {
  override name = 'DatabaseLockedError';
}

/** The server is down, out of reach or silent. */
export class DatabaseAwayError extends DatabaseError {
  override name = 'DatabaseAwayError';
}

/** Leaves room inside the two seconds in which a call to the store must fail. */
export const LOCK_WAIT_MS = 1500;
