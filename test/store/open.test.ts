import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openStore, openStoreForReading } from '../../src/store/open.js';
import { openSqlite } from '../../src/store/sqlite/driver.js';
import { admit, execute, expectOneLine, open, refusedOf, shell, temporaryPath } from './fixtures.js';

test('the folder and every file in it are for the owner only', async () => {
  const folder = join(dirname(temporaryPath()), 'data');
  await admit(await open(join(folder, 'bridge.db')), 'a');
  expect(statSync(folder).mode & 0o777).toBe(0o700);
  expect(readdirSync(folder).map((name) => statSync(join(folder, name)).mode & 0o777)).toEqual(Array(4).fill(0o600));
});

test('commits go through a write-ahead log and are synced', async () => {
  const database = openSqlite(temporaryPath());
  await database.makeDurable();
  const settings = await database.read((sql) => sql.first('SELECT * FROM pragma_journal_mode, pragma_synchronous'));
  await database.close();
  expect(settings).toEqual({ journal_mode: 'wal', synchronous: 2 });
});

test('the log is written ahead with zeros, and what a kill left in it is kept', async () => {
  const [path, copy] = [temporaryPath(), temporaryPath()];
  await admit(await open(path), 'a');
  expect(statSync(`${path}-wal`).size).toBeGreaterThan(16_000_000);
  for (const suffix of ['', '-wal']) writeFileSync(copy + suffix, readFileSync(path + suffix));
  const store = await open(copy);
  await admit(store, 'b');
  expect((await store.alerts({ limit: 5 })).items).toHaveLength(2);
});

describe.each([openStore, openStoreForReading])('%o refuses', (opener) => {
  test('a newer format', async () => {
    const path = temporaryPath();
    await (await openStore(path)).close();
    shell(path).exec('UPDATE bridge_format SET version = 99');
    await expectOneLine(opener(path), 'upgrade signal-bridge');
  });

  test("another program's database, and leaves it as it was", async () => {
    const path = temporaryPath();
    await execute(path, 'CREATE TABLE recipes (name TEXT)');
    const bytes = readFileSync(path);
    await expectOneLine(opener(path), 'belongs to another program');
    expect(readFileSync(path).equals(bytes)).toBe(true);
  });

  test('a damaged file', async () => {
    const path = temporaryPath();
    await (await openStore(path)).close();
    truncateSync(path, 6000);
    await expectOneLine(opener(path), 'damaged');
    writeFileSync(path, 'not a database\n'.repeat(100));
    await expectOneLine(opener(path), 'damaged');
  });

  test('a folder, or a URL without showing its password', async () => {
    await expectOneLine(opener(dirname(temporaryPath())), 'is not a file');
    await expect(opener('mysql://me:hunter2@127.0.0.1/db')).rejects.toThrow(/^(?!.*hunter2).*URL/);
  });
});

test('a path below a file gets one line', async () => {
  const path = temporaryPath();
  writeFileSync(path, '');
  await expectOneLine(openStore(join(path, 'bridge.db')), 'cannot be opened');
});

test.skipIf(process.getuid?.() === 0)('an unwritable folder gets one line', async () => {
  const path = temporaryPath();
  chmodSync(dirname(path), 0o500);
  await expectOneLine(openStore(path), 'not writable');
});

test('a second store is refused, also through a link, until the first closes', async () => {
  const path = temporaryPath();
  const link = temporaryPath();
  symlinkSync(path, link);
  const first = await open(link);
  await expectOneLine(openStore(path), 'already in use');
  await first.close();
  await (await open(path)).probe();
});

test('a killed process leaves no lock, and keeps what it acknowledged', async () => {
  const path = temporaryPath();
  const script = `
    const { openStore } = await import(${JSON.stringify(new URL('../../src/store/open.ts', import.meta.url))});
    globalThis.store = await openStore(${JSON.stringify(path)});
    await store.refuse(${JSON.stringify(refusedOf('a'))});
    console.log('stored');
    process.stdin.resume();`;
  const child = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '--eval', script]);
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  await expectOneLine(openStore(path), 'already in use');
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect((await (await open(path, openStoreForReading)).alert('a'))?.body).toBe('body of a');
  expect(await (await open(path)).verify({})).toMatchObject({ isIntact: true, events: 1 });
}, 30_000);

test('a reader follows the service and cannot write', async () => {
  const path = temporaryPath();
  const store = await open(path);
  const reader = await open(path, openStoreForReading);
  await admit(store, 'a');
  expect(await reader.countWaiting()).toBe(1);
  await expect(reader.probe()).rejects.toThrow('reading only');
});

test('a missing file reads as empty and is not created', async () => {
  const path = temporaryPath();
  const reader = await open(path, openStoreForReading);
  expect(await reader.verify({})).toEqual({ isIntact: true, events: 0, head: null });
  await expect(admit(reader, 'a')).rejects.toThrow('reading only');
  expect(existsSync(path)).toBe(false);
});
