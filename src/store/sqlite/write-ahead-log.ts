import { closeSync, fstatSync, fsyncSync, openSync, realpathSync, writeSync } from 'node:fs';
import type { Database } from '../database.js';
import type { Connection } from './library.js';

/** Four times SQLite's default, so that the pages which every commit touches are copied a quarter as often. */
export const CHECKPOINT_PAGES = 4000;
/** A page of 4 KiB, and the header that the log gives it. */
const FRAME_BYTES = 4096 + 24;
/** Linux may cache a larger write as one piece, and then syncs all of that piece for any change in it. */
const ZEROS = Buffer.alloc(4096);

/**
 * Grows the log to its working size with zeros, which SQLite reads as unused. Syncing a file that has not grown takes
 * about half as long, and every order waits for a sync.
 */
export async function reserveLog(database: Database): Promise<void> {
  try {
    // The write lock keeps any other program from adding to the log meanwhile.
    await database.write(async () => {
      const log = openSync(`${realpathSync(database.name)}-wal`, 'r+');
      try {
        const { size } = fstatSync(log);
        for (let end = size; end < CHECKPOINT_PAGES * FRAME_BYTES; ) end += writeSync(log, ZEROS, 0, ZEROS.length, end);
        fsyncSync(log);
      } finally {
        closeSync(log);
      }
    });
  } catch {
    // It only saves time. A disk that is full or read-only is reported by the first real write.
  }
}

/** Moves what the log holds into the file that `connection` has open, unless a reader or the disk is in the way. */
export function emptyLog(connection: Connection): void {
  try {
    connection.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  } catch {
    // The log stays as it is, and still holds every commit.
  }
}
