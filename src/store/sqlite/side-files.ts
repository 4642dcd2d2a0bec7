import { type BigIntStats, closeSync, openSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { UserError } from '../../domain/user-error.js';
import { readHeader } from './header.js';

/** Undefined if nothing is there. */
export function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** The system gives a file's number to no other while it is open. */
export function isSameFile(one: BigIntStats | undefined, other: BigIntStats | undefined): boolean {
  return one?.ino === other?.ino && one?.dev === other?.dev;
}

/** For a file's name, as in 20270101-093000. */
export function timeInName(): string {
  return new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
}

/** SQLite would apply the log to whichever file has its name, and so damage it. Gives the log's new name. */
export function setLogAside(realPath: string): string {
  const aside = `${realPath}.old-wal-${timeInName()}`;
  renameSync(`${realPath}-wal`, aside);
  return aside;
}

/** A backup has no log of its own, so one beside it was left by the file that it replaced. */
function hasForeignLog(realPath: string): boolean {
  if (!statOf(`${realPath}-wal`)?.size) return false;
  // Closing this drops the process's locks on the file, so it is only for one that is not open yet.
  const descriptor = openSync(realPath, 'r');
  try {
    return readHeader(descriptor)?.usesLog === false;
  } finally {
    closeSync(descriptor);
  }
}

/** For the holder of the lock, before it opens the file. Gives the new name of a log that it moved. */
export function clearForeignLog(path: string): string | null {
  const realPath = realpathSync(path);
  if (!hasForeignLog(realPath)) return null;
  rmSync(`${realPath}-shm`, { force: true });
  return setLogAside(realPath);
}

/** For a reader, which would see a mixture of two databases. */
export function refuseForeignLog(path: string): void {
  const realPath = realpathSync(path);
  if (!hasForeignLog(realPath)) return;
  throw new UserError(
    `the database ${path} is a restored backup, but the files beside it are the earlier database's: ` +
      `stop the bridge, and move ${realPath}-wal and ${realPath}-shm away`,
  );
}
