import { isPostgresUrl } from '../domain/database-url.js';

/** The ways in which an address reaches the settings wrongly. None fits a path that someone would choose. */
const MISTYPED_ADDRESSES: readonly RegExp[] = [
  // A scheme that is misspelt, short of a character, in quotes, or behind jdbc: or DATABASE_URL=.
  /(?:^|[^a-z\d/\\])(?:p[ostg]{2,5}r[a-z]{0,6}|psql|pgsql|pg)(?:\+\w{1,20})? ?(?::|;?\/\/)/i,
  // A provider's whole command.
  /^["'`]?psql\s/i,
  // host=... dbname=..., as libpq, .NET and environment files have it.
  /(?:^|[\s;"'])(?:pg)?(?:host|hostaddr|server|dbname|database|user|password) ?=/i,
  // user:password@host, but not C:\Users\me@home.
  /^(?![a-z]:[/\\])[^:]*:[^/\\@]*@/i,
  // host:5432/name and user@host/name, but not a folder with a file in it.
  /^[\w@.-]+:\d{4,5}(?:\/[\w-]*)?(?:\?|$)/,
  /^[\w.-]+@[\w.-]+\/[\w-]+(?:\?|$)/,
];

/** Read as a path, it would start an empty SQLite database, in a file whose name holds the password. */
export function looksLikePostgres(database: string): boolean {
  return !isPostgresUrl(database) && MISTYPED_ADDRESSES.some((pattern) => pattern.test(database));
}
