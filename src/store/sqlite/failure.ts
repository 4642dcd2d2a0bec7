import { messageOf, UserError } from '../../domain/user-error.js';
import { DatabaseError, DatabaseLockedError } from '../database.js';

/** The result codes that say something about the file or the disk, each with the message that SQLite gives it. */
const RESULTS: readonly { number: number; code: string; message: string }[] = [
  { number: 5, code: 'SQLITE_BUSY', message: 'database is locked' },
  { number: 8, code: 'SQLITE_READONLY', message: 'attempt to write a readonly database' },
  { number: 10, code: 'SQLITE_IOERR', message: 'disk I/O error' },
  { number: 11, code: 'SQLITE_CORRUPT', message: 'database disk image is malformed' },
  { number: 13, code: 'SQLITE_FULL', message: 'database or disk is full' },
  { number: 14, code: 'SQLITE_CANTOPEN', message: 'unable to open database file' },
  { number: 26, code: 'SQLITE_NOTADB', message: 'file is not a database' },
];

/** The name of SQLite's primary result code, or the system's error code. */
function codeOf(error: unknown): string {
  if (!(error instanceof Error && 'code' in error)) return '';
  if (error.code !== 'ERR_SQLITE_ERROR') return String(error.code);
  // An extended code has its primary one in the low byte. The fallback's `all` gives only the message.
  const primary = 'errcode' in error ? Number(error.errcode) & 0xff : null;
  return RESULTS.find(({ number, message }) => number === primary || message === error.message)?.code ?? '';
}

export function isBusy(error: unknown): boolean {
  return codeOf(error) === 'SQLITE_BUSY';
}

/** Rewords a failure of the file or the disk for the user. Any other error comes back as it is. */
export function explainFailure(error: unknown, name: string): unknown {
  const options = { cause: error };
  const detail = messageOf(error);
  switch (codeOf(error)) {
    case 'SQLITE_BUSY':
      return new DatabaseLockedError(`the database ${name} is locked by another program: close that program`, options);
    case 'SQLITE_CORRUPT':
    case 'SQLITE_NOTADB':
      return new UserError(
        `the database ${name} is damaged or is not a SQLite file (${detail}): restore a backup, or set "database" to a new file`,
        options,
      );
    case 'SQLITE_FULL':
    case 'ENOSPC':
      return new DatabaseError(`the database ${name} cannot grow because the disk is full: free some space`, options);
    case 'SQLITE_IOERR':
      return new DatabaseError(
        `the disk of the database ${name} failed (${detail}): check that it has free space`,
        options,
      );
    case 'SQLITE_READONLY':
    case 'SQLITE_CANTOPEN':
    case 'EACCES':
    case 'EPERM':
    case 'EROFS':
      return new DatabaseError(
        `the database ${name} is not writable (${detail}): let this user write to the file and its folder, or set "database" to another path`,
        options,
      );
    default:
      return error;
  }
}
