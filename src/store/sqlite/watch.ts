import { randomInt } from 'node:crypto';
import { type BigIntStats, closeSync, openSync, realpathSync } from 'node:fs';
import type { Log } from '../../domain/log.js';
import { isBusy } from './failure.js';
import type { Claim } from './file.js';
import { followsOn, isBetween, readHeader } from './header.js';
import { type Connection, readValue } from './library.js';
import { handleLoss, type Loss, type Outcome } from './loss.js';
import { isSameFile, statOf } from './side-files.js';

/**
 * Notices that the files are no longer those that the connection has open, which SQLite does not: it would go on
 * committing to a deleted file, or mix its log into a restored one. After that, every step throws.
 */
export interface Watch {
  beforeBegin(): void;
  afterBegin(): void;
  /** These two are for writes only. */
  beforeCommit(): void;
  afterCommit(): void;
  /** Calls `closeConnection` unless the file is lost. */
  close(closeConnection: () => void): Promise<void>;
}

/**
 * Closing one, as collecting it as garbage does, would write its log into the newcomer. They stay open until
 * `process.exit`, which closes nothing.
 */
const lostConnections = new Set<Connection>();

/** Gives the file a count of commits that no copy made before has, and that another database is unlikely to have. */
function markAsNew(connection: Connection): void {
  const commits = Number(readValue(connection, 'SELECT * FROM pragma_user_version')) || randomInt(2 ** 31);
  try {
    connection.exec(`PRAGMA user_version = ${(commits + 1) | 0}; PRAGMA wal_checkpoint(TRUNCATE)`);
  } catch {
    // A disk that is full or read-only is reported by the first real write.
  }
}

export function watchFile(connection: Connection, claim: Claim, log: Pick<Log, 'info' | 'error'>): Watch {
  const { path } = claim;
  markAsNew(connection);
  const realPath = realpathSync(path);
  const [logPath, indexPath] = [`${realPath}-wal`, `${realPath}-shm`];
  const [openLog, openIndex] = [statOf(logPath), statOf(indexPath)];
  // Closing any descriptor of the file drops SQLite's locks on it, so this one outlives the connection.
  const descriptor = openSync(realPath, 'r');
  const commitsQuery = connection.prepare('PRAGMA user_version');
  const changesQuery = connection.prepare('SELECT total_changes() AS changes');
  const readCommits = (): number => (commitsQuery.get() as { user_version: number }).user_version;
  const readChanges = (): number => (changesQuery.get() as { changes: number }).changes;

  let committed = readCommits();
  /** Differs from `committed` after a commit that failed, and so may or may not count. */
  let attempted = committed;
  let changes = readChanges();
  let isCounted = false;
  let header = readHeader(descriptor);
  let size = 0;
  let logWrittenAt = openLog?.mtimeNs;
  let isLogRewritten = false;
  let lost: Outcome | null = null;

  function lose(loss: Loss): never {
    if (connection.isTransaction) connection.exec('ROLLBACK');
    const isLogInPlace = openLog !== undefined && isSameFile(statOf(logPath), openLog);
    const isIndexInPlace = openIndex !== undefined && isSameFile(statOf(indexPath), openIndex);
    lostConnections.add(connection);
    lost = handleLoss(loss, path, { connection, realPath, isLogInPlace, isIndexInPlace, isLogRewritten }, log);
    throw lost.error;
  }

  /** Goes by the contents, since `touch` and another program's checkpoint change the file's time and do no harm. */
  function checkContents(sizeNow: number = size): void {
    const now = readHeader(descriptor);
    if (!header || !now || !followsOn(header, now, attempted) || sizeNow < Math.min(size, now.bytes)) {
      // A second bridge's commits look like another file's, and its log must stay where it is.
      lose(claim.isKept() ? 'overwritten' : 'lock_taken');
    }
    header = now;
    size = sizeNow;
  }

  function checkFiles(logNow: BigIntStats | undefined): void {
    const file = statOf(path);
    if (!file) lose('gone');
    if (!isSameFile(file, claim.file)) lose('replaced');
    checkContents(Number(file.size));
    if (!isSameFile(logNow, openLog)) lose('log_gone');
  }

  function beforeBegin(): void {
    if (lost) throw lost.error;
    const logNow = statOf(logPath);
    isLogRewritten = isSameFile(logNow, openLog) && logNow?.mtimeNs !== logWrittenAt;
    checkFiles(logNow);
    if (!isSameFile(statOf(indexPath), openIndex)) lose('log_gone');
    if (!claim.isKept()) lose('lock_taken');
    if (!isLogRewritten) return;
    // Without its cache, SQLite has to find the last commit in the log.
    connection.exec('PRAGMA shrink_memory');
    checkHistory();
  }

  function hasLastCommit(): boolean {
    try {
      return isBetween(readCommits(), committed, attempted);
    } catch (error) {
      if (isLogRewritten && !isBusy(error)) return false;
      throw error;
    }
  }

  function checkHistory(): void {
    if (!hasLastCommit()) lose('rewound');
    if (isLogRewritten) logWrittenAt = statOf(logPath)?.mtimeNs;
    isLogRewritten = false;
  }

  return {
    beforeBegin,
    afterBegin: checkHistory,
    beforeCommit(): void {
      // A commit may set off a checkpoint, which writes to the file itself.
      checkContents();
      const changesNow = readChanges();
      // A transaction that changed nothing costs no sync, and a count would make it.
      isCounted = changesNow !== changes;
      if (!isCounted) return;
      changes = changesNow;
      attempted = (attempted + 1) | 0;
      connection.exec(`PRAGMA user_version = ${attempted}`);
    },
    afterCommit(): void {
      if (isCounted) committed = attempted;
      const logNow = statOf(logPath);
      logWrittenAt = logNow?.mtimeNs;
      checkFiles(logNow);
    },
    async close(closeConnection: () => void): Promise<void> {
      try {
        beforeBegin();
        checkHistory();
      } catch {
        // A loss is in the log already, and no other failure is a reason to stay open.
      }
      if (lost) return lost.clearedUp;
      closeConnection();
      closeSync(descriptor);
    },
  };
}
