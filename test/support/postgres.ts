import assert from 'node:assert';
import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort } from './free-port.js';
import { createTempFolder } from './temp-folder.js';
import { until } from './until.js';

export const POSTGRES_PASSWORD = 'throwaway-password';

export interface Postgres {
  /** Of the `postgres` database, for `newDatabase` and `query`. */
  url: string;
  /** The URL of a new, empty database. */
  newDatabase(): Promise<string>;
  /** After `stop` or `crash`: the same port and data. */
  start(): Promise<void>;
  stop(): Promise<void>;
  /** Ends every server process with no checkpoint, so the next start has to recover. */
  crash(): Promise<void>;
  /** Ends the server and deletes its files. */
  remove(): Promise<void>;
}

/** Runs statements on a connection of their own, as a user's `psql` would. */
export async function query(url: string, text: string) {
  const client = new pg.Client(url);
  client.on('error', () => {});
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

export async function newDatabase(serverUrl: string, options = ''): Promise<string> {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name} ${options}`);
  return new URL(name, serverUrl).href;
}

/** PostgreSQL will not run as root. */
export function serverUser(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

const DEBIAN_VERSIONS = '/usr/lib/postgresql';

export const NO_POSTGRES = `no PostgreSQL server is on PATH or in ${DEBIAN_VERSIONS}: install one, as with "apt install postgresql"`;

/** The folder of the server's programs. Debian keeps them off the PATH, in a folder for each version. */
export function findPostgres(): string | undefined {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [];
  const newestFirst = versions.sort((a, b) => Number(b) - Number(a)).map((name) => join(DEBIAN_VERSIONS, name, 'bin'));
  // Debian's come first, since under root the server's user may not be able to read a folder on the PATH.
  return [...newestFirst, ...(process.env.PATH ?? '').split(delimiter)].find((folder) =>
    ['initdb', 'postgres'].every((program) => existsSync(join(folder, program))),
  );
}

export interface PostgresOptions {
  /** Only then does it sync to disk, which a benchmark needs and a test does not. */
  isDurable?: boolean;
  /** Written to its data folder by name, such as `pg_hba.conf` and `server.key`. */
  files?: Record<string, string>;
  settings?: Record<string, string>;
}

/** A throwaway server on loopback. */
export async function startPostgres({
  isDurable = false,
  files = {},
  ...given
}: PostgresOptions = {}): Promise<Postgres> {
  const programs = findPostgres() ?? assert.fail(NO_POSTGRES);
  const folder = createTempFolder();
  const user = serverUser();
  const [data, passwordFile] = [folder.file('data'), folder.file('password')];
  writeFileSync(passwordFile, POSTGRES_PASSWORD);
  if (user) for (const path of [folder.path, passwordFile]) chownSync(path, user.uid, user.gid);
  const options = { ...user, cwd: folder.path, env: { LC_ALL: 'C' } };
  const port = await freePort();
  const url = `postgres://postgres:${POSTGRES_PASSWORD}@127.0.0.1:${port}/postgres`;
  const settings = {
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    max_connections: 300,
    fsync: isDurable,
    ...given.settings,
  };
  let server: ChildProcess | undefined;
  const killAtExit = () => void server?.kill('SIGQUIT');

  async function start(): Promise<void> {
    const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    const child = spawn(join(programs, 'postgres'), ['-D', data, ...flags], {
      ...options,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    server = child;
    let log = '';
    child.stderr.on('data', (chunk) => {
      log = (log + chunk).slice(-4000);
    });
    await until(() => child.exitCode !== null || query(url, 'SELECT 1'), 'PostgreSQL to start');
    if (child.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`);
  }

  async function end(signal: NodeJS.Signals): Promise<void> {
    if (server?.kill(signal)) await once(server, 'exit');
    server = undefined;
  }

  async function remove(): Promise<void> {
    process.off('exit', killAtExit);
    await end('SIGQUIT');
    folder.remove();
  }

  process.on('exit', killAtExit);
  try {
    const flags = ['-U', 'postgres', '--pwfile', passwordFile, '-A', 'scram-sha-256', '-E', 'UTF8', '--no-sync'];
    await promisify(execFile)(join(programs, 'initdb'), ['-D', data, ...flags], options);
    for (const [name, text] of Object.entries(files)) {
      writeFileSync(join(data, name), text, { mode: 0o600 });
      if (user) chownSync(join(data, name), user.uid, user.gid);
    }
    await start();
  } catch (error) {
    await remove();
    throw error;
  }
  return {
    url,
    newDatabase: () => newDatabase(url),
    start,
    stop: () => end('SIGINT'),
    crash: () => end('SIGQUIT'),
    remove,
  };
}
