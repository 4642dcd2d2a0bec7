import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../../domain/user-error.js';
import type { Parameters } from './url.js';

/** Each is also read from the variable PG and its name in capitals, without the underscores. */
const NAMED_ALIKE = [
  ...['host', 'hostaddr', 'port', 'user', 'password', 'passfile', 'service', 'options', 'channel_binding'],
  ...['sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'sslcrl', 'sslcertmode', 'sslnegotiation'],
  ...['requiressl', 'ssl_min_protocol_version', 'ssl_max_protocol_version'],
];
const VARIABLES: readonly [parameter: string, variable: string][] = [
  ...NAMED_ALIKE.map((name): [string, string] => [name, `PG${name.replaceAll('_', '').toUpperCase()}`]),
  ['dbname', 'PGDATABASE'],
  ['application_name', 'PGAPPNAME'],
];
const IS_WINDOWS = process.platform === 'win32';

/** Where `psql` looks for one of the user's own files, which Windows keeps in another place. */
export function homeFile(name: string, nameOnWindows: string): string {
  return IS_WINDOWS ? join(process.env.APPDATA ?? '', 'postgresql', nameOnWindows) : join(homedir(), name);
}

/** No lines for a file that is absent or closed to this user. */
function linesOf(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').split(/\r?\n/);
  } catch {
    return [];
  }
}

function readService(name: string): Parameters | undefined {
  const { PGSERVICEFILE, PGSYSCONFDIR = '/etc/postgresql-common' } = process.env;
  const own = PGSERVICEFILE || homeFile('.pg_service.conf', '.pg_service.conf');
  for (const path of [own, join(PGSYSCONFDIR, 'pg_service.conf')]) {
    const lines = linesOf(path).map((line) => line.trim());
    if (!lines.includes(`[${name}]`)) continue;
    const found: Record<string, string> = {};
    for (const line of lines.slice(lines.indexOf(`[${name}]`) + 1)) {
      if (line.startsWith('[')) break;
      const [, key, value] = /^(\w+)=(.+)$/.exec(line) ?? [];
      if (key && value) found[key] ??= value;
    }
    return found;
  }
  return undefined;
}

/** What `psql` takes for the parameters that `written` leaves out: those of its service, then the PG variables. */
export function readInherited(written: Parameters): Parameters {
  const entries = VARIABLES.map(([parameter, variable]) => [parameter, process.env[variable]]);
  const variables: Parameters = Object.fromEntries(entries.filter(([, value]) => value));
  const name = written.service ?? variables.service;
  const service = name === undefined ? {} : readService(name);
  if (!service && !written.host && !variables.host) {
    throw new UserError(`the PostgreSQL service "${name}" is not in ~/.pg_service.conf: add it, or name a host`);
  }
  return { ...variables, ...service };
}

/** From the first line of the password file that matches `wanted`: host, port, database and user. */
export function readPassword(passfile: string | undefined, wanted: readonly string[]): string {
  const path = passfile ?? homeFile('.pgpass', 'pgpass.conf');
  if (!IS_WINDOWS && existsSync(path) && statSync(path).mode & 0o077) {
    throw new UserError(`others can read its password file, so that is not used: run chmod 600 ${path}`);
  }
  const unescaped = (field: string): string => field.replace(/\\(.)/g, '$1');
  for (const line of linesOf(path)) {
    const fields = [...line.matchAll(/((?:\\.|[^:\\])*)(?::|$)/g)].map(([, field = '']) => field);
    const isMatch = wanted.every((value, index) => fields[index] === '*' || unescaped(fields[index] ?? '') === value);
    if (isMatch && fields[4]) return unescaped(fields[4]);
  }
  throw new Error('no password was given');
}
