import { randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, linkSync, lstatSync, mkdirSync, openSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UserError } from '../../domain/user-error.js';
import { explainFailure } from './failure.js';
import { isFilePresent } from './file.js';
import { type BackupProgress, type Connection, openConnection, readValue, sqliteLibrary } from './library.js';
import { refuseForeignLog } from './side-files.js';

const PAGES_PER_STEP = 256;
/** A bridge that is starting or stopping holds the whole file for a moment. */
const SNAPSHOT_WAIT_MS = 5000;
/** SQLite takes a file with one of these endings for a part of the database of the same name. */
export const SIDE_FILES = ['-wal', '-shm', '-journal'];

export interface BackupOptions {
  /** From 0 to 1. */
  onProgress?: (share: number) => void;
  signal?: AbortSignal;
  /** A connection to copy from, for a file that is no longer at its path. It stays open. */
  source?: Connection;
}

/**
 * Copies the database as it is at this moment to the new file `target`, which appears whole or not at all. Both paths
 * are absolute.
 */
export async function writeCopy(database: string, target: string, options: BackupOptions = {}): Promise<void> {
  const partial = `${target}.${randomBytes(4).toString('hex')}.partial`;
  closeSync(openSync(partial, 'wx', 0o600));
  try {
    await copySnapshot(database, partial, options);
    finishCopy(partial, database);
    publish(partial, target);
  } finally {
    for (const suffix of ['', ...SIDE_FILES]) rmSync(partial + suffix, { force: true });
  }
}

/** As `writeCopy`, to a name that the user chose. Returns the size in bytes; every failure is a `UserError`. */
export async function backUpSqlite(database: string, target: string, options: BackupOptions = {}): Promise<number> {
  try {
    checkPaths(database, target);
    mkdirSync(dirname(target), { recursive: true, mode: 0o700 });
    await writeCopy(database, target, options);
    return statSync(target).size;
  } catch (error) {
    if (error instanceof UserError) throw error;
    if (options.signal?.aborted) throw new UserError(`the backup was interrupted, so ${target} was not written`);
    throw new UserError(
      `cannot write the backup ${target} (${messageOf(error)}): name a file in a writable folder with enough free space`,
    );
  }
}

function alreadyExists(path: string): UserError {
  return new UserError(`${path} already exists and was left as it is: give the backup a new name`);
}

function checkPaths(database: string, target: string): void {
  if (!isFilePresent(database)) {
    throw new UserError(`there is no database at ${database}: run this in the bridge's folder, with its --config`);
  }
  refuseForeignLog(database);
  for (const suffix of ['', ...SIDE_FILES]) {
    if (lstatSync(target + suffix, { throwIfNoEntry: false })) throw alreadyExists(target + suffix);
  }
  if ([...SIDE_FILES, '.lock'].some((suffix): boolean => target.endsWith(suffix))) {
    throw new UserError(`${target} is named like a database's working file: give the backup a name that ends in .db`);
  }
}

/** SQLite starts a backup again after each write by someone else, unless one read transaction spans all of it. */
function openSnapshot(database: string): Connection {
  let source: Connection | undefined;
  try {
    source = openConnection(database, { isReadOnly: true });
    source.exec(`PRAGMA busy_timeout = ${SNAPSHOT_WAIT_MS}; BEGIN; SELECT count(*) FROM sqlite_schema`);
    return source;
  } catch (error) {
    source?.close();
    const failure = explainFailure(error, database);
    if (failure instanceof UserError) throw failure;
    throw new UserError(`cannot read the database ${database} (${messageOf(error)}): run this as the bridge's user`);
  }
}

function copySnapshot(database: string, partial: string, options: BackupOptions): Promise<void> {
  const { onProgress, signal, source = openSnapshot(database) } = options;
  return new Promise((resolve, reject) => {
    function progress({ totalPages, remainingPages }: BackupProgress): void {
      // Throwing stops Node's own library. The fallback copies on into the deleted file, so it is not waited for.
      if (signal?.aborted) reject(signal.reason);
      signal?.throwIfAborted();
      onProgress?.(1 - remainingPages / totalPages);
    }
    sqliteLibrary()
      .backup(source, partial, { rate: PAGES_PER_STEP, progress })
      .finally(() => options.source ?? source.close())
      .then(() => signal?.throwIfAborted())
      .then(resolve, reject);
  });
}

function finishCopy(partial: string, database: string): void {
  const copy = openConnection(partial);
  try {
    // Out of WAL mode, the copy is one file that can be read from a read-only disk. `serve` turns it back.
    copy.exec('PRAGMA journal_mode = DELETE');
    if (readValue(copy, 'SELECT quick_check FROM pragma_quick_check') !== 'ok') {
      throw new UserError(`the database ${database} is damaged, so no backup was written: keep your earlier ones`);
    }
  } finally {
    copy.close();
  }
  flush(partial, 'r+');
}

function publish(partial: string, target: string): void {
  try {
    // Unlike a rename, this fails if the name was taken in the meantime.
    linkSync(partial, target);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') throw alreadyExists(target);
    // Memory sticks and some shared folders have no hard links.
    closeSync(openSync(target, 'wx', 0o600));
    renameSync(partial, target);
  }
  try {
    flush(dirname(target), 'r');
  } catch {
    // Windows and some network disks cannot flush a folder. The file itself is flushed.
  }
}

function flush(path: string, flags: 'r' | 'r+'): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
