import { createRequire } from 'node:module';
import { UserError } from '../../domain/user-error.js';
import type { Value } from '../database.js';

export interface Statement {
  all(...values: Value[]): unknown[];
  get(...values: Value[]): unknown;
  run(...values: Value[]): { changes: number };
}

/** The part of `node:sqlite`'s DatabaseSync that the store uses. */
export interface Connection {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  exec(statements: string): void;
  /** On the fallback, a prepared statement keeps the file open after `close`, until it is garbage collected. */
  prepare(statement: string): Statement;
  function(name: string, compute: (...values: Value[]) => Value): void;
  close(): void;
}

export interface BackupProgress {
  totalPages: number;
  remainingPages: number;
}

export interface Library {
  DatabaseSync: new (path: string, options: { readOnly: boolean }) => Connection;
  backup(
    source: Connection,
    path: string,
    options: { rate: number; progress(at: BackupProgress): void },
  ): Promise<unknown>;
}

/** The same API as a package, with its binaries inside. */
const FALLBACK = '@photostructure/sqlite';

const require = createRequire(import.meta.url);
let library: Library | undefined;

/** Null before Node 22.16 and 23.11, which have no such module or lack parts of it. */
function loadBuiltIn(): Library | null {
  const { emitWarning } = process;
  // Node 22 calls the module experimental as it loads, on the standard error of every command.
  process.emitWarning = (): void => undefined;
  try {
    const builtIn = process.getBuiltinModule('node:sqlite') as Library | undefined;
    if (!builtIn?.backup) return null;
    const trial = new builtIn.DatabaseSync(':memory:', { readOnly: false });
    const isComplete = trial.isTransaction === false;
    trial.close();
    return isComplete ? builtIn : null;
  } finally {
    process.emitWarning = emitWarning;
  }
}

function loadFallback(): Library {
  try {
    const { DatabaseSync, backup }: Library = require(FALLBACK);
    return { DatabaseSync, backup };
  } catch (error) {
    throw new UserError(
      `Node ${process.versions.node} needs the package ${FALLBACK} for SQLite, which is missing or does not run on ` +
        'this machine: use Node 22.16 or later, or install again without --omit=optional',
      { cause: error },
    );
  }
}

export function sqliteLibrary(): Library {
  library ??= loadBuiltIn() ?? loadFallback();
  return library;
}

/** It does not wait for a lock unless `busy_timeout` is set. */
export function openConnection(path: string, { isReadOnly = false }: { isReadOnly?: boolean } = {}): Connection {
  return new (sqliteLibrary().DatabaseSync)(path, { readOnly: isReadOnly });
}

/** The one value that `query` gives. It prepares no statement, so `close` lets go of the file at once. */
export function readValue(connection: Connection, query: string): Value {
  let found: Value = null;
  connection.function('give', (value: Value): null => {
    found = value;
    return null;
  });
  connection.exec(`SELECT give((${query}))`);
  return found;
}
