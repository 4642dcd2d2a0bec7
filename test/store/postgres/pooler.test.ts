import { spawn } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { findPoolerFault, openStore } from '../../../src/store/open.js';
import { freePort } from '../../support/free-port.js';
import { findProgram } from '../../support/installed.js';
import { POSTGRES_PASSWORD, query, serverUser } from '../../support/postgres.js';
import { until } from '../../support/until.js';
import { admit, expectOneLine, open, temporaryDatabase, temporaryPath } from '../fixtures.js';

const PGBOUNCER = findProgram('pgbouncer');

async function behindPgBouncer(mode: string) {
  const direct = new URL(await temporaryDatabase());
  const [path, port] = [temporaryPath(), await freePort()];
  chmodSync(dirname(path), 0o755);
  writeFileSync(`${path}.users`, `"postgres" "${POSTGRES_PASSWORD}"`);
  const settings = ['listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir =', `pool_mode = ${mode}`];
  const logins = ['auth_type = scram-sha-256', `auth_file = ${path}.users`];
  const databases = ['[databases]', `* = host=127.0.0.1 port=${direct.port}`];
  writeFileSync(path, [...databases, '[pgbouncer]', ...settings, ...logins].join('\n'));
  const child = spawn(PGBOUNCER ?? '', [path], { ...serverUser(), stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  const url = Object.assign(direct, { port }).href;
  await until(() => query(url, 'SELECT 1'), 'PgBouncer to start');
  return url;
}

describe.skipIf(!PGBOUNCER)('behind PgBouncer', () => {
  test('session mode works', async () => {
    const url = await behindPgBouncer('session');
    expect(await findPoolerFault(url)).toBeNull();
    for (const id of ['a', 'b']) await admit(await open(url), id);
    expect(await (await open(url)).verify({})).toMatchObject({ isIntact: true, events: 2 });
  });

  test('transaction mode is named at the start, and in any failure that it causes', async () => {
    const url = await behindPgBouncer('transaction');
    const errors: string[] = [];
    for (const id of ['a', 'b']) {
      await openStore(url, { info() {}, error: (line) => void errors.push(line) })
        .then((store) => admit(store, id).finally(store.close))
        .catch((error) => errors.push(error.message));
    }
    expect(errors[0]).toContain('shares its sessions');
    for (const error of errors) expect(error).toMatch(/transaction mode, such as PgBouncer.*direct address/);
  });

  test("the pooler's own refusals say what to change", async () => {
    const url = await behindPgBouncer('statement');
    await expectOneLine(openStore(url), 'session mode');
    await expectOneLine(openStore(url.replace(POSTGRES_PASSWORD, 'wrong')), 'check the user and password');
    await expectOneLine(openStore(`${url}?options=-cwork_mem%3D1MB`), 'takes no "options"');
  });
});
