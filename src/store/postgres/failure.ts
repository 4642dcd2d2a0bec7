import pg from 'pg';
import { messageOf, UserError } from '../../domain/user-error.js';
import { DatabaseAwayError, DatabaseError, DatabaseLockedError } from '../database.js';
import { SILENCE_MS } from './limits.js';

export class SilenceError extends Error {
  override message = `no answer in ${SILENCE_MS / 1000} s`;
}

export class StandbyError extends Error {
  override message = 'only a standby answers';
}

export const POOLER_ADVICE =
  'a pooler in transaction mode, such as PgBouncer, does not work with the bridge. ' +
  "Use the server's direct address, or the pooler in session mode";

const LOGIN_ADVICE = 'check the user and password in the URL, and that the server lets them in from here';
const TLS_ADVICE = 'check sslmode and sslrootcert in the URL';

/** Where the code does not tell the cause. PgBouncer has one code for all its refusals. */
const ADVICE_BY_WORDS: readonly [RegExp, string][] = [
  [/pooling mode/, POOLER_ADVICE],
  [/unsupported startup parameter/, 'a pooler such as PgBouncer takes no "options", so remove that from the URL'],
  [/client certificate|certificate authentication/, 'check sslcert and sslkey in the URL'],
  [/SSL required|pg_hba\.conf/, `check sslmode in the URL, and that the server lets this user in from here`],
  [/authentication failed|no such user/, LOGIN_ADVICE],
  [/no such database/, 'correct its name in the URL'],
];

/** By SQLSTATE, or by its first two characters, which name a class. */
const ADVICE: Readonly<Record<string, string>> = {
  '28': LOGIN_ADVICE,
  // A prepared statement that is already there, or gone, belongs to another client's session.
  '42P05': POOLER_ADVICE,
  '26000': POOLER_ADVICE,
  '3D000': 'create it, or correct its name in the URL',
  '3F000': "create a schema that is on this user's search_path",
  '42501': 'make this user the owner of the database',
  '25006': 'point the URL at the primary server, not at a replica',
  '25P03': 'this instance stalled in mid-write, so check that its machine is not overloaded',
  '53100': 'free some space on its disk',
  '53300': 'raise max_connections on the server',
  '53': "check the server's log",
  '58': "check the server's log",
  '40': 'it will be tried again',
};

/** Connection failures, and a server that is starting, stopping or cutting a statement short. */
const AWAY_CLASSES = ['08', '57'];
const LOCK_NOT_AVAILABLE = '55P03';

function detailOf(error: unknown): string {
  // A host with several addresses fails with one error for each, and no message of its own.
  const first = error instanceof AggregateError ? error.errors[0] : error;
  return messageOf(first).replace(/\s+/g, ' ');
}

/** Rewords, for the user, an error that the client library gave. The server's verdict on faulty SQL stays as it is. */
export function explainFailure(error: unknown, name: string): unknown {
  const options = { cause: error };
  const detail = detailOf(error);
  const code = error instanceof pg.DatabaseError ? (error.code ?? '') : null;
  if (error instanceof UserError) return new DatabaseError(`the database ${name} cannot be opened: ${detail}`, options);
  if (code === null && /SASL|password/i.test(detail)) {
    return new DatabaseError(`the database ${name} wants a password: write it in the URL, after the user and a colon`);
  }
  const [, adviceByWords] = (code !== null && ADVICE_BY_WORDS.find(([words]) => words.test(detail))) || [];
  if (adviceByWords) return new DatabaseError(`the database ${name} refused (${detail}): ${adviceByWords}`, options);
  if (code === null || AWAY_CLASSES.includes(code.slice(0, 2))) {
    const advice = /SSL|TLS|certificate/i.test(detail)
      ? TLS_ADVICE
      : "check that the server is running, and the URL's host and port";
    return new DatabaseAwayError(`the database ${name} cannot be reached (${detail}): ${advice}`, options);
  }
  if (code === LOCK_NOT_AVAILABLE) {
    const message = `the database ${name} is locked by another program or instance: look for it in pg_stat_activity`;
    return new DatabaseLockedError(message, options);
  }
  const advice = ADVICE[code] ?? ADVICE[code.slice(0, 2)];
  return advice ? new DatabaseError(`the database ${name} refused (${detail}): ${advice}`, options) : error;
}
