import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openStore, openStoreForReading } from '../../src/store/open.js';
import { backUpSqlite } from '../../src/store/sqlite/backup.js';
import { isBetween } from '../../src/store/sqlite/header.js';
import { sqliteLibrary } from '../../src/store/sqlite/library.js';
import { admit, alertOf, executionOf, expectOneLine, open, shell, temporaryPath } from './fixtures.js';

const ALL = ['', '-wal', '-shm', '.lock'];

/** A bridge that has stored alert `a`, been backed up, and stored `b`. */
async function running(path = temporaryPath()) {
  const errors: string[] = [];
  const store = await openStore(path, { info() {}, error: (line) => void errors.push(line) });
  onTestFinished(() => store.close());
  const [backup, rawCopy] = [temporaryPath(), temporaryPath()];
  await admit(store, 'a');
  await backUpSqlite(path, backup);
  copyAll(path, rawCopy);
  await admit(store, 'b');
  const rescued = () => readdirSync(dirname(path)).filter((name) => name.includes('rescued'));

  async function expectStopped(why: RegExp) {
    await expect(admit(store, 'late')).rejects.toThrow(why);
    await expect(store.probe()).rejects.toThrow(why);
    await expect(store.countWaiting()).rejects.toThrow(why);
    await store.close();
    expect(errors).toEqual([expect.stringMatching(why)]);
  }
  return { path, store, backup, rawCopy, errors, rescued, expectStopped };
}

function copyAll(from: string, to: string, suffixes = ALL) {
  // By another process, since closing a file here would drop the store's locks on it.
  for (const suffix of suffixes) if (existsSync(from + suffix)) execFileSync('cp', [from + suffix, to + suffix]);
}

/** What the next start would find. It opens a copy, since this process still has the files open. */
async function alertsIn(path: string) {
  const copy = temporaryPath();
  copyAll(path, copy);
  const store = await open(copy);
  expect(await store.verify({})).toMatchObject({ isIntact: true });
  return (await store.alerts({ limit: 10 })).items.map(({ id }) => id).sort();
}

describe('a file that is', () => {
  test.each([[['']], [ALL]])('deleted with %j stops the store, and its history is rescued', async (suffixes) => {
    const { path, rescued, expectStopped } = await running();
    for (const suffix of suffixes) rmSync(path + suffix);
    await expectStopped(/was deleted or moved.*rename \S+rescued.*start again.*by hand/);
    expect(['', '-wal', '-shm'].filter((suffix) => existsSync(path + suffix))).toEqual([]);
    expect(await alertsIn(join(dirname(path), ...rescued()))).toEqual(['a', 'b']);
  });

  test('deleted is not started afresh while its rescued history lies there', async () => {
    const { path, store, rescued } = await running();
    rmSync(path);
    await store.close();
    const saved = join(dirname(path), ...rescued());
    await expectOneLine(openStore(path), `saved in ${saved}: rename`);
    writeFileSync(path, '');
    await expectOneLine(openStore(path), 'missing or empty');
    renameSync(saved, path);
    expect(await (await open(path)).countWaiting()).toBe(2);
  });

  test('moved without its log is made whole, and coming back does not restart the store', async () => {
    const { path, store, expectStopped } = await running();
    renameSync(path, `${path}.moved`);
    await expect(store.probe()).rejects.toThrow('moved');
    expect(await alertsIn(`${path}.moved`)).toEqual(['a', 'b']);
    renameSync(`${path}.moved`, path);
    await expectStopped(/moved/);
  });

  test('moved with its folder is whole, and the folder is not made again', async () => {
    const root = dirname(temporaryPath());
    const { path, expectStopped } = await running(join(root, 'data/bridge.db'));
    renameSync(dirname(path), join(root, 'old'));
    await expectStopped(/moved/);
    expect(readdirSync(root)).toEqual(['old']);
    expect(await alertsIn(join(root, 'old/bridge.db'))).toEqual(['a', 'b']);
  });

  test('behind a link that is pointed elsewhere stops the store', async () => {
    const [link, real] = [temporaryPath(), temporaryPath()];
    symlinkSync(real, link);
    const { backup, expectStopped } = await running(link);
    rmSync(link);
    symlinkSync(backup, link);
    await expectStopped(/replaced/);
    expect([await alertsIn(real), await alertsIn(backup)]).toEqual([['a', 'b'], ['a']]);
  });

  test('deleted in the middle of a transaction fails it', async () => {
    const { path, store } = await running();
    await expect(store.admit(alertOf('c'), [executionOf('c')], () => rmSync(path))).rejects.toThrow('deleted');
  });

  test('deleted while nothing happens is noticed within a second', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const { path, errors } = await running();
    rmSync(path);
    await vi.advanceTimersByTimeAsync(1000);
    expect(errors).toEqual([expect.stringContaining('deleted')]);
  });

  test('cut short stops the store', async () => {
    const { path, expectStopped } = await running();
    truncateSync(path, 8192);
    await expectStopped(/replaced/);
  });
});

describe.each([
  ['moved', renameSync],
  ['copied', copyFileSync],
])('%s over the file,', (_how, put) => {
  test.each(['an alert', 'closing'])('a backup is never written to, when next comes %s', async (next) => {
    const { path, store, backup, expectStopped } = await running();
    const bytes = readFileSync(backup);
    put(backup, path);
    await (next === 'closing' ? store.close() : expectStopped(/was replaced.*restart the bridge/));
    expect(readFileSync(path).equals(bytes)).toBe(true);
    expect(['-wal', '-shm'].filter((suffix) => existsSync(path + suffix))).toEqual([]);
    expect(await alertsIn(path)).toEqual(['a']);
  });

  test('a plain copy from before the start is noticed', async () => {
    const [path, copy] = [temporaryPath(), temporaryPath()];
    await (await openStore(path)).close();
    copyFileSync(path, copy);
    const { expectStopped } = await running(path);
    put(copy, path);
    await expectStopped(/replaced/);
    expect(await alertsIn(path)).toEqual([]);
  });

  test("a copy by SQLite's own .backup is noticed", async () => {
    const { path, store, expectStopped } = await running();
    const copy = temporaryPath();
    await sqliteLibrary().backup(shell(path), copy, { rate: 1000, progress() {} });
    await admit(store, 'c');
    put(copy, path);
    await expectStopped(/replaced/);
    expect(await alertsIn(path)).toEqual(['a', 'b']);
  });
});

test.each([[ALL], [['', '-wal']]])('an earlier copy of %j, written over them, keeps its own log', async (suffixes) => {
  const { path, rawCopy, expectStopped } = await running();
  copyAll(rawCopy, path, suffixes);
  await expectStopped(/replaced/);
  for (const suffix of ['', '-wal'])
    expect(readFileSync(path + suffix).equals(readFileSync(rawCopy + suffix))).toBe(true);
  expect(await alertsIn(path)).toEqual(['a']);
});

test("a backup put back by SQLite's own .restore stops the store", async () => {
  const { path, backup, expectStopped } = await running();
  await sqliteLibrary().backup(shell(backup), path, { rate: 1000, progress() {} });
  await expectStopped(/earlier state/);
  expect(await alertsIn(path)).toEqual(['a']);
});

test.each(['-wal', '-shm'])('without its %s file the store stops, and nothing is lost', async (suffix) => {
  const { path, expectStopped } = await running();
  rmSync(path + suffix);
  await expectStopped(/-wal or -shm file deleted.*restart the bridge/);
  expect(await alertsIn(path)).toEqual(['a', 'b']);
});

describe('a deleted lock file', () => {
  test('is made again, and keeps a second bridge off', async () => {
    const { path, store, errors } = await running();
    rmSync(`${path}.lock`);
    await admit(store, 'c');
    await expectOneLine(openStore(path), 'already in use');
    expect(errors).toEqual([]);
  });

  test('that a second bridge has made again stops the first', async () => {
    const { path, expectStopped } = await running();
    rmSync(`${path}.lock`);
    const second = await open(path);
    await expectStopped(/second signal-bridge/);
    await admit(second, 'c');
    expect(await alertsIn(path)).toEqual(['a', 'b', 'c']);
  });
});

test('what does no harm stops nothing', async () => {
  const { path, store, errors } = await running();
  const other = shell(path);
  const harmless = [
    () => ALL.map((suffix) => utimesSync(path + suffix, 1, 1)),
    () => chmodSync(path, 0o640),
    () => other.exec('PRAGMA wal_checkpoint(PASSIVE)'),
    () => other.exec('CREATE TABLE notes AS SELECT zeroblob(500000); PRAGMA wal_checkpoint(TRUNCATE)'),
    () => other.exec('DROP TABLE notes; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)'),
    // Enough for the store's own checkpoint.
    () => store.admit({ ...alertOf('large'), body: 'x'.repeat(17_000_000) }, [executionOf('large')], () => {}),
    () => {
      renameSync(dirname(path), `${dirname(path)}-moved`);
      onTestFinished(() => rmSync(`${dirname(path)}-moved`, { recursive: true }));
      symlinkSync(`${basename(dirname(path))}-moved`, dirname(path));
    },
  ];
  for (const [index, act] of harmless.entries()) {
    await act();
    await admit(store, `after-${index}`);
  }
  await store.close();
  expect(errors).toEqual([]);
});

test('the log of a killed bridge is not applied to a backup that took its place', async () => {
  const { path: killed, backup } = await running();
  const path = temporaryPath();
  copyAll(killed, path);
  copyFileSync(backup, path);
  await expectOneLine(openStoreForReading(path), 'is a restored backup');
  await expectOneLine(backUpSqlite(path, temporaryPath()), 'is a restored backup');
  expect((await (await open(path)).alerts({ limit: 10 })).items.map(({ id }) => id)).toEqual(['a']);
  expect(readdirSync(dirname(path)).join()).toContain('old-wal');
});

test('the count of commits may start again', () => {
  const [first, last] = [2 ** 31 - 2, -(2 ** 31) + 1];
  expect([first - 1, first, -(2 ** 31), last, last + 1].map((count) => isBetween(count, first, last))).toEqual([
    false,
    true,
    true,
    true,
    false,
  ]);
});
