import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../../src/store/open.js';
import { readUrl } from '../../../src/store/postgres/url.js';
import { freePort } from '../../support/free-port.js';
import { findProgram } from '../../support/installed.js';
import { findPostgres, POSTGRES_PASSWORD, type Postgres, query, startPostgres } from '../../support/postgres.js';
import { createTempFolder } from '../../support/temp-folder.js';
import { admit, open, temporaryDatabase, temporaryPath } from '../fixtures.js';

const ENCRYPTION =
  "SELECT CASE WHEN ssl THEN 'tls' ELSE 'plain' END AS way FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
const RULES = `
  local all all trust
  hostssl all tls_only 127.0.0.1/32 scram-sha-256
  hostnossl all plain_only 127.0.0.1/32 scram-sha-256
  hostssl all holder 127.0.0.1/32 cert
  host all unbound 127.0.0.1/32 password
  host all postgres,either,odd 127.0.0.1/32 scram-sha-256`;

/** `tls`, `plain`, or the error. */
async function wayOf(url: string): Promise<string | undefined> {
  try {
    const database = await connect(url);
    return (await database.read((sql) => sql.first<{ way: string }>(ENCRYPTION)).finally(database.close))?.way;
  } catch (error) {
    return String(error);
  }
}

function wayOfPsql(url: string): string {
  const psql = spawnSync(join(findPostgres() ?? '', 'psql'), ['-XwAtc', ENCRYPTION, url], { encoding: 'utf8' });
  return psql.stdout.trim() || 'refused';
}

let home: string;
beforeEach(() => {
  home = dirname(temporaryPath());
  vi.stubEnv('HOME', home);
});
afterEach(() => void vi.unstubAllEnvs());

describe.skipIf(!findProgram('openssl'))('on a server with a private authority', () => {
  let folder: ReturnType<typeof createTempFolder>;
  let server: Postgres;

  function issue(name: string, subject: string, ...flags: string[]) {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
    openssl('req', '-x509', ...key, '-out', `${name}.crt`, '-subj', `/CN=${subject}`, ...flags);
  }
  const openssl = (...words: string[]) => execFileSync('openssl', words, { cwd: folder.path, stdio: 'pipe' });
  const read = (name: string) => readFileSync(folder.file(name), 'utf8');

  /** PORT is this server's, BARE that of one with no TLS, and DIR the folder of the certificates and the socket. */
  function fill(text: string) {
    return text
      .replaceAll('PORT', new URL(server.url).port)
      .replaceAll('BARE', `postgres:${POSTGRES_PASSWORD}@${new URL(inject('postgresUrl')).host}/postgres`)
      .replaceAll('AT', `127.0.0.1:${new URL(server.url).port}/postgres`)
      .replaceAll('DIR', folder.path);
  }

  function prepare(address: string, variables: Record<string, string> = {}) {
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, fill(value));
    return `postgresql://${fill(address)}`;
  }

  beforeAll(async () => {
    folder = createTempFolder();
    chmodSync(folder.path, 0o777);
    const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key'];
    issue('ca', 'Private authority');
    issue('other', 'Another authority');
    issue('server', '127.0.0.1', ...signed, '-addext', 'subjectAltName=DNS:db.test');
    issue('holder', 'holder', ...signed);
    openssl('pkey', '-in', 'holder.key', '-aes128', '-passout', 'pass:phrase', '-out', 'locked.key');
    writeFileSync(folder.file('index'), '');
    writeFileSync(folder.file('ca.cnf'), '[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256');
    const authority = ['ca', '-config', 'ca.cnf', '-cert', 'ca.crt', '-keyfile', 'ca.key'];
    openssl(...authority, '-revoke', 'server.crt');
    openssl(...authority, '-gencrl', '-crldays', '1', '-out', 'revoked.crl');
    server = await startPostgres({
      files: {
        'pg_hba.conf': RULES,
        ...Object.fromEntries(['server.crt', 'server.key', 'ca.crt'].map((name) => [name, read(name)])),
      },
      settings: { ssl: 'on', ssl_ca_file: 'ca.crt', unix_socket_directories: folder.path },
    });
    writeFileSync(folder.file('passwords'), fill('other:*:*:*:no\n127.0.0.1:PORT:*:odd:a?b#c\\:d'), { mode: 0o600 });
    writeFileSync(
      folder.file('services'),
      fill('[a]\nport=1\n[b]\nhost=127.0.0.1\nport=PORT\nuser=either\n[c]\nport=2'),
    );
    const users = ['tls_only', 'plain_only', 'holder', 'either', 'unbound'].map(
      (user) => `CREATE USER ${user} PASSWORD 'pw';`,
    );
    await query(server.url, `${users.join('')} CREATE USER odd PASSWORD 'a?b#c:d'`);
  });
  afterAll(async () => {
    await server?.remove();
    folder.remove();
  });

  test.each<[string, string | RegExp, Record<string, string>?]>([
    ['either:pw@AT', 'tls'],
    ['BARE', 'plain'],
    ['tls_only:pw@AT', 'tls'],
    ['plain_only:pw@AT', 'plain'],
    ['tls_only:wrong@AT', /check the user and password/],
    ['plain_only:wrong@AT', /check the user and password/],
    ['either:pw@AT?sslmode=disable', 'plain'],
    ['tls_only:pw@AT?sslmode=disable', /check sslmode/],
    ['either:pw@AT?sslmode=allow', 'plain'],
    ['tls_only:pw@AT?sslmode=allow', 'tls'],
    ['either:pw@AT?sslmode=prefer', 'tls'],
    ['BARE?sslmode=prefer', 'plain'],
    ['either:pw@AT?sslmode=prefer&sslrootcert=DIR/other.crt', 'plain'],
    ['either:pw@AT?sslmode=require', 'tls'],
    ['either:pw@AT?ssl=true', 'tls'],
    ['BARE?sslmode=require', /does not support SSL.*check sslmode/],
    ['BARE?requiressl=1', /does not support SSL/],
    ['either:pw@localhost:PORT/postgres?sslmode=require&sslrootcert=DIR/ca.crt', 'tls'],
    ['either:pw@AT?sslmode=require&sslrootcert=DIR/other.crt', /certificate.*sslrootcert/],
    ['either:pw@localhost:PORT/postgres?sslmode=verify-ca&sslrootcert=DIR/ca.crt', 'tls'],
    ['either:pw@AT?sslmode=verify-ca', /certificate.*sslrootcert/],
    ['either:pw@AT?sslmode=verify-ca&sslrootcert=DIR/ca.crt&sslcrl=DIR/revoked.crl', /revoked/],
    ['either:pw@AT?sslmode=verify-full&sslrootcert=DIR/ca.crt', 'tls'],
    ['either:pw@localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/ca.crt', /does not match/],
    ['either:pw@db.test:PORT/postgres?hostaddr=127.0.0.1&sslmode=verify-full&sslrootcert=DIR/ca.crt', 'tls'],
    ['either:pw@AT?sslmode=require&channel_binding=require', 'tls'],
    ['unbound:pw@AT?sslmode=require&channel_binding=require', /not bound/],
    ['holder@AT?sslcert=DIR/holder.crt&sslkey=DIR/holder.key', 'tls'],
    ['holder@AT?sslcert=DIR/holder.crt&sslkey=DIR/locked.key&sslpassword=phrase', 'tls'],
    ['holder@AT?sslcert=DIR/holder.crt&sslkey=DIR/locked.key&sslpassword=wrong', /sslpassword/],
    ['holder@AT', /check sslcert and sslkey/],
    ['holder@AT', 'tls', { PGSSLCERT: 'DIR/holder.crt', PGSSLKEY: 'DIR/holder.key' }],
    ['either:pw@AT', 'plain', { PGSSLMODE: 'disable' }],
    ['either:pw@AT?sslmode=require', 'tls', { PGSSLMODE: 'disable' }],
    ['either:pw@AT', 'tls', { PGSSLMODE: 'verify-full', PGSSLROOTCERT: 'DIR/ca.crt' }],
    ['either:pw@AT', /certificate/, { PGSSLMODE: 'require', PGSSLROOTCERT: 'DIR/other.crt' }],
    ['', 'tls', { PGHOST: '127.0.0.1', PGPORT: 'PORT', PGUSER: 'either', PGPASSWORD: 'pw', PGDATABASE: 'postgres' }],
    ['?host=127.0.0.1&port=PORT&user=either&password=pw&dbname=postgres', 'tls'],
    [':pw@/postgres?service=b', 'tls', { PGSERVICEFILE: 'DIR/services' }],
    ['/postgres?service=absent', /service "absent"/, { PGSERVICEFILE: 'DIR/services' }],
    ['odd:a?b#c:d@AT', 'tls'],
    ['odd@AT?passfile=DIR/passwords', 'tls'],
    ['odd@AT', 'tls', { PGPASSFILE: 'DIR/passwords' }],
    ['either@AT', /wants a password/, { PGPASSFILE: 'DIR/passwords' }],
    ['either@/postgres?host=DIR&port=PORT&sslmode=require', 'plain'],
  ])('%s is %s, as in psql (%j)', async (address, expected, variables) => {
    const url = prepare(address, variables);
    expect(await wayOf(url)).toMatch(typeof expected === 'string' ? new RegExp(`^${expected}$`) : expected);
    expect(wayOfPsql(url)).toBe(typeof expected === 'string' ? expected : 'refused');
  });

  test.each<[string, RegExp, Record<string, string>?]>([
    // Only psql 16 and later know `system`.
    ['either:pw@AT?sslrootcert=system', /^tls$/, { SSL_CERT_FILE: 'DIR/ca.crt' }],
    ['either:pw@localhost:PORT/postgres?sslrootcert=system', /does not match/, { SSL_CERT_FILE: 'DIR/ca.crt' }],
    ['either:pw@AT?sslrootcert=system&sslmode=verify-full', /certificate/],
    ['either:pw@AT?sslrootcert=system&sslmode=require', /write sslmode=verify-full/],
    ['BARE?sslrootcert=system', /does not support SSL/],
    // Here psql goes on unencrypted.
    ['either:pw@AT?sslrootcert=DIR/other.crt', /certificate/],
    ['either:pw@AT?sslrootcert=DIR/ca.crt', /^tls$/, { PGSSLMODE: 'disable' }],
    ['BARE?sslcert=DIR/holder.crt&sslkey=DIR/holder.key', /does not support SSL/],
    // These are other drivers' words, which psql refuses.
    ['either:pw@AT?sslmode=no-verify&sslrootcert=DIR/other.crt', /^tls$/],
    ['either:pw@AT?ssl=no-verify', /^tls$/],
    ['either:pw@AT?ssl=0', /^plain$/],
    ['either:pw@AT?sslmode=require&uselibpqcompat=true&schema=public', /^tls$/],
    ['either:pw@AT?sslmode=required&sslrootcert=DIR/ca.crt', /^tls$/],
    ['either:pw@AT?sslmode=required', /check sslmode/],
    ['unbound:pw@AT?sslmode=require&sslrootcert=DIR/ca.crt&channel_binding=require', /^tls$/],
    ['either:pw@/postgres?port=PORT', /^tls$/],
  ])('%s gives %s', async (address, expected, variables) => {
    expect(await wayOf(prepare(address, variables))).toMatch(expected);
  });

  test('the files in ~/.postgresql are used', async () => {
    const install = (from: string, to: string) => copyFileSync(folder.file(from), join(home, '.postgresql', to));
    mkdirSync(join(home, '.postgresql'));
    install('ca.crt', 'root.crt');
    install('holder.crt', 'postgresql.crt');
    install('holder.key', 'postgresql.key');
    expect(await wayOf(prepare('holder@AT?sslmode=verify-full'))).toBe('tls');
    install('other.crt', 'root.crt');
    expect(await wayOf(prepare('holder@AT?sslmode=require'))).toMatch(/certificate/);
  });

  test('a password file that others can read is named', async () => {
    writeFileSync(join(home, '.pgpass'), '*:*:*:*:pw');
    chmodSync(join(home, '.pgpass'), 0o644);
    expect(await wayOf(prepare('either@AT'))).toContain('chmod 600');
  });

  test('instances store and hear each other over TLS', async () => {
    const url = `${await server.newDatabase()}?sslmode=require`;
    const [store, other] = [await open(url), await open(url)];
    const news: string[] = [];
    other.cluster?.onNews((item) => news.push(item));
    await expect.poll(() => news.splice(0), { timeout: 20_000 }).toContain('leases');
    await admit(store, 'a');
    await expect.poll(() => news, { timeout: 20_000 }).toContain('work');
  });

  test('of several hosts the primary is found, past one that is down, one that is silent and a standby', async () => {
    const silent = createServer((socket) => socket.resume().on('error', () => {})).listen(0, '127.0.0.1');
    await once(silent, 'listening');
    onTestFinished(() => void silent.close());
    const primary = new URL(await temporaryDatabase());
    const name = primary.pathname.slice(1);
    await query(server.url, `CREATE DATABASE ${name}`);
    await query(server.url, `ALTER DATABASE ${name} SET default_transaction_read_only = on`);
    const [down, standby] = [await freePort(), new URL(server.url).port];
    const urlOf = (...ports: unknown[]) =>
      `postgres://postgres:${POSTGRES_PASSWORD}@${ports.map((port) => `127.0.0.1:${port}`)}/${name}`;

    await admit(await open(urlOf(down, (silent.address() as AddressInfo).port, standby, primary.port)), 'a');
    expect(await query(primary.href, 'SELECT id FROM alerts')).toEqual([{ id: 'a' }]);
    expect(await wayOf(urlOf(down, standby))).toContain('only a standby answers');
  });
});

test.each([
  ['u:p@ss@h/d', { user: 'u', password: 'p@ss', host: 'h', dbname: 'd' }],
  ['me@server:p@h/d', { user: 'me@server', password: 'p', host: 'h', dbname: 'd' }],
  ['u:50%off p+q@h', { user: 'u', password: '50%off p+q', host: 'h' }],
  ['u%40s:%2F%C3%A9@[::1]:6/d%20b', { user: 'u@s', password: '/é', host: '::1', port: '6', dbname: 'd b' }],
  ['%2Frun%2Fpg/d#note', { host: '/run/pg', dbname: 'd' }],
  ['h/d?user=me@server&options=-c+a%3Db&dbname=e', { host: 'h', dbname: 'd', user: 'me@server', options: '-c a=b' }],
  ['a,b:6/d?sslmode=', { host: 'a,b', port: ',6', dbname: 'd' }],
])('postgres://%s is read', (address, parameters) => {
  expect(readUrl(`postgres://${address}`)).toEqual(parameters);
});
