import { existsSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Log } from '../../domain/log.js';
import { messageOf } from '../../domain/user-error.js';
import { DatabaseError } from '../database.js';
import { writeCopy } from './backup.js';
import type { Connection } from './library.js';
import { setLogAside, statOf, timeInName } from './side-files.js';
import { emptyLog } from './write-ahead-log.js';

/** How the database stopped being the one that the bridge opened. */
export type Loss = 'gone' | 'replaced' | 'overwritten' | 'rewound' | 'log_gone' | 'lock_taken';

const AFTER_RESTORE = 'restart the bridge to use the file that is there now, then compare its status with OKX';

const WORDING: Readonly<Record<Loss, { what: string; advice: string }>> = {
  gone: {
    what: 'was deleted or moved',
    advice: 'stop the bridge, put the file or a backup in its place, and start again',
  },
  replaced: { what: 'was replaced by another file', advice: AFTER_RESTORE },
  overwritten: { what: 'was replaced by a copy written over it', advice: AFTER_RESTORE },
  rewound: { what: 'was replaced by an earlier state of itself', advice: AFTER_RESTORE },
  log_gone: {
    what: 'had its -wal or -shm file deleted or replaced',
    advice: 'restart the bridge, and leave those files alone while it runs',
  },
  lock_taken: {
    what: 'had its .lock file replaced, perhaps by a second signal-bridge,',
    advice: 'stop every signal-bridge that uses it, then start one',
  },
};

export function lossError(loss: Loss, path: string): DatabaseError {
  const { what, advice } = WORDING[loss];
  return new DatabaseError(
    `the database ${path} ${what} while the bridge was running, so no alert is taken and no order is sent ` +
      `(stops that rest on OKX still work): ${advice}`,
  );
}

export interface Remains {
  connection: Connection;
  /** Where the file was when it was opened, with links followed. */
  realPath: string;
  /** The -wal file at that path is the one that `connection` has open. */
  isLogInPlace: boolean;
  /** So is the -shm file. */
  isIndexInPlace: boolean;
  /** Another program has written to the open -wal file, which may now be the newcomer's. */
  isLogRewritten: boolean;
}

/** Keeps what can be kept of the history, and leaves nothing that would damage a newcomer. Never rejects. */
export async function clearUpAfter(loss: Loss, remains: Remains, log: Pick<Log, 'info' | 'error'>): Promise<void> {
  const { connection, realPath, isLogInPlace, isIndexInPlace, isLogRewritten } = remains;
  // The files are in order, and another bridge may be using them.
  if (loss === 'lock_taken') return;
  const isOpenFileIntact = loss !== 'overwritten' && loss !== 'rewound' && !isLogRewritten;
  try {
    // This writes to the file that is open, wherever it is now, and so makes a moved one whole.
    if (isOpenFileIntact) emptyLog(connection);
    if (isIndexInPlace) rmSync(`${realPath}-shm`);
    if (loss === 'log_gone' || loss === 'rewound') return;
    if (isLogInPlace && !isLogRewritten) {
      if (statOf(`${realPath}-wal`)?.size) log.info(`The earlier database's -wal file is now ${setLogAside(realPath)}`);
      else rmSync(`${realPath}-wal`);
    }
  } catch (error) {
    log.error(`Move ${realPath}-wal and ${realPath}-shm away before the next start: ${messageOf(error)}`);
  }
  if (isOpenFileIntact && existsSync(dirname(realPath))) await rescue(remains, log);
}

/** A deleted file can be read for as long as it is open, and it knows of positions that no backup does. */
async function rescue({ connection, realPath }: Remains, log: Pick<Log, 'info' | 'error'>): Promise<void> {
  const target = `${realPath}.rescued-${timeInName()}.bak`;
  try {
    await writeCopy(realPath, target, { source: connection });
    log.info(`The history up to that moment is saved in ${target}: to go on from it, restore it like a backup`);
  } catch (error) {
    log.error(`The history up to that moment could not be saved in ${target}: ${messageOf(error)}`);
  }
}
