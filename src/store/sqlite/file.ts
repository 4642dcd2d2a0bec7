import {
  accessSync,
  type BigIntStats,
  chmodSync,
  closeSync,
  constants,
  mkdirSync,
  openSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { UserError } from '../../domain/user-error.js';
import { isBusy } from './failure.js';
import { type Connection, openConnection } from './library.js';
import { isSameFile, statOf } from './side-files.js';

const OWNER_ONLY_FILE = 0o600;
const OWNER_ONLY_FOLDER = 0o700;
/** Two processes that start together briefly block each other, and without a wait both could give up. */
const CLAIM_WAIT_MS = 200;

export function isFilePresent(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) {
    throw new UserError(`the database ${path} is not a file: set "database" to a path such as data/bridge.db`);
  }
  return stats !== undefined;
}

function ensureWritableFile(path: string): void {
  // Closing any descriptor of a file drops all of this process's locks on it, so one that exists is never opened.
  if (!isFilePresent(path)) closeSync(openSync(path, 'a', OWNER_ONLY_FILE));
  // SQLite would quietly fall back to reading only.
  accessSync(path, constants.R_OK | constants.W_OK);
}

/** Keeps other bridges off a database. */
export interface Claim {
  path: string;
  /** The file that was at `path`. */
  file: BigIntStats | undefined;
  /** Makes the lock file again if it was deleted. False if another has taken its place. */
  isKept(): boolean;
  release(): void;
}

function takeLock(lockPath: string): Connection {
  const lock = openConnection(lockPath);
  try {
    lock.exec(`PRAGMA busy_timeout = ${CLAIM_WAIT_MS}; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE`);
    return lock;
  } catch (error) {
    lock.close();
    throw error;
  }
}

/**
 * Creates the file if need be. The lock is the operating system's, so it ends with the process, and it is on a side
 * file, so commands can still read the database.
 */
export function claimFile(path: string, advice = 'stop that one, or set "database" to another file'): Claim {
  mkdirSync(dirname(path), { recursive: true, mode: OWNER_ONLY_FOLDER });
  ensureWritableFile(path);
  const lockPath = `${realpathSync(path)}.lock`;
  accessSync(dirname(lockPath), constants.W_OK);
  ensureWritableFile(lockPath);

  let lock: Connection;
  try {
    lock = takeLock(lockPath);
  } catch (error) {
    throw new UserError(
      isBusy(error)
        ? `the database ${path} is already in use by another signal-bridge: ${advice}`
        : `the lock file ${lockPath} cannot be used: delete it while no signal-bridge is running`,
      { cause: error },
    );
  }
  let lockFile = statOf(lockPath);

  function isKept(): boolean {
    const found = statOf(lockPath);
    if (found) return isSameFile(found, lockFile);
    ensureWritableFile(lockPath);
    const earlier = lock;
    // If another bridge was quicker, this throws, and the next call finds that one's file.
    lock = takeLock(lockPath);
    lockFile = statOf(lockPath);
    earlier.close();
    return true;
  }

  return { path, file: statOf(path), isKept, release: (): void => void (lock.isOpen && lock.close()) };
}

/** A file that was copied or restored is often readable by everyone. */
export function restrictToOwner(path: string): void {
  for (const suffix of ['', '-wal', '-shm']) {
    try {
      chmodSync(realpathSync(path) + suffix, OWNER_ONLY_FILE);
    } catch {
      // The side files may be absent, and a mounted volume may have no modes or another owner. None of that stops trading.
    }
  }
}
