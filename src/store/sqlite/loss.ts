import { rmSync } from 'node:fs';
import { basename } from 'node:path';
import type { Log } from '../../domain/log.js';
import { messageOf } from '../../domain/user-error.js';
import { DatabaseError } from '../database.js';
import type { Connection } from './library.js';
import { rescue, rescuePathFor } from './rescue.js';
import { setLogAside, statOf } from './side-files.js';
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

function lossError(loss: Loss, path: string, rescuePath: string | null): DatabaseError {
  const { what, advice } = WORDING[loss];
  const restoring = `stop the bridge, rename ${rescuePath} (its saved history) to ${basename(path)}, and start again`;
  const withRescue = loss === 'gone' ? restoring : `${advice}. The earlier history is saved in ${rescuePath}`;
  return new DatabaseError(
    `the database ${path} ${what} while the bridge was running, so no alert is taken and no order is sent: ` +
      `${rescuePath ? withRescue : advice}. Until then, close positions on OKX by hand; stops there still work`,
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

export interface Outcome {
  error: DatabaseError;
  clearedUp: Promise<void>;
}

function isOpenFileIntact(loss: Loss, { isLogRewritten }: Remains): boolean {
  return loss !== 'overwritten' && loss !== 'rewound' && !isLogRewritten;
}

/** Tells the user, and starts to clear up. */
export function handleLoss(loss: Loss, path: string, remains: Remains, log: Pick<Log, 'info' | 'error'>): Outcome {
  const canRescue = (loss === 'gone' || loss === 'replaced') && isOpenFileIntact(loss, remains);
  const rescuePath = canRescue ? rescuePathFor(remains.realPath) : null;
  const error = lossError(loss, path, rescuePath);
  log.error(`Trading has stopped: ${error.message}`);
  clearUpAfter(loss, remains, log);
  return {
    error,
    clearedUp: rescuePath ? rescue(remains.connection, remains.realPath, rescuePath, log) : Promise.resolve(),
  };
}

/** Keeps what can be kept of the history, and leaves nothing that would damage a newcomer. */
function clearUpAfter(loss: Loss, remains: Remains, log: Pick<Log, 'info' | 'error'>): void {
  const { connection, realPath, isLogInPlace, isIndexInPlace, isLogRewritten } = remains;
  // The files are in order, and another bridge may be using them.
  if (loss === 'lock_taken') return;
  try {
    // This writes to the file that is open, wherever it is now, and so makes a moved one whole.
    if (isOpenFileIntact(loss, remains)) emptyLog(connection);
    if (isIndexInPlace) rmSync(`${realPath}-shm`);
    if (loss === 'log_gone' || loss === 'rewound') return;
    if (isLogInPlace && !isLogRewritten) {
      if (statOf(`${realPath}-wal`)?.size) log.info(`The earlier database's -wal file is now ${setLogAside(realPath)}`);
      else rmSync(`${realPath}-wal`);
    }
  } catch (error) {
    log.error(`Move ${realPath}-wal and ${realPath}-shm away before the next start: ${messageOf(error)}`);
  }
}
