import { copyFileSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { backup } from '../../src/cli/commands/backup.js';
import { createContext } from '../../src/cli/context.js';
import { openStore } from '../../src/store/open.js';
import { backUpSqlite } from '../../src/store/sqlite/backup.js';
import { openConnection, readValue } from '../../src/store/sqlite/library.js';
import { alert } from '../http/fixtures.js';
import { folderForTest, openPorts } from '../http/ports.js';
import { runCommand } from './in-process.js';

const ROWS = 4000;

/** Large enough for a backup to take several steps. */
function largeDatabase() {
  const path = folderForTest().file('large.db');
  const writer = openConnection(path);
  onTestFinished(() => void writer.close());
  writer.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; CREATE TABLE rows (filling BLOB)');
  const addRow = () => writer.exec('INSERT INTO rows VALUES (zeroblob(4000))');
  for (let count = 0; count < ROWS; count += 1) addRow();
  const folder = folderForTest();
  return { path, addRow, folder, target: folder.file('copy.db') };
}

describe('backup', () => {
  it('copies a running bridge to one private file that restores with its chain whole', async () => {
    const { settingsPath, webhook } = await openPorts();
    const ids: string[] = [];
    for (let count = 0; count < 5; count += 1) ids.push((await webhook.post('/webhook').send(alert())).body.id);
    const folder = folderForTest();
    const file = folder.file('new/copy.db');

    const [result] = await Promise.all([
      runCommand(settingsPath, (context) => backup(context, { file })),
      ...Array.from({ length: 10 }, () => webhook.post('/webhook').send(alert()).expect(202)),
    ]);
    expect(result).toEqual({ code: 0, stdout: expect.stringContaining(file), stderr: '' });
    expect(readdirSync(folder.file('new'))).toEqual(['copy.db']);
    expect(statSync(file).mode & 0o777).toBe(0o600);

    copyFileSync(file, folder.file('restored.db'));
    const store = await openStore(folder.file('restored.db'));
    onTestFinished(() => store.close());
    expect(await store.verify({})).toMatchObject({ isIntact: true });
    for (const id of ids) expect(await store.alert(id)).toMatchObject({ id });
  });

  it('finishes with the state at its start, though every step meets a new write', async () => {
    const { path, addRow, target } = largeDatabase();
    const shares: number[] = [];
    function onProgress(share: number) {
      if (shares.push(share) > 100) throw new Error('the backup keeps starting again');
      addRow();
    }
    await backUpSqlite(path, target, { onProgress });
    // The fallback copies on a thread of its own, and reports only the latest of several steps.
    expect(shares.length).toBeGreaterThan(0);
    const copy = openConnection(target, { isReadOnly: true });
    onTestFinished(() => void copy.close());
    expect(readValue(copy, 'SELECT count(*) FROM rows')).toBe(ROWS);
  });

  it('never overwrites, even a file that appears while it runs', async () => {
    const { path, folder, target } = largeDatabase();
    await expect(backUpSqlite(path, target, { onProgress: () => writeFileSync(target, 'mine') })).rejects.toThrow(
      /already exists/,
    );
    symlinkSync(folder.file('nowhere'), folder.file('link.db'));
    for (const taken of [target, path, folder.path, folder.file('link.db')]) {
      await expect(backUpSqlite(path, taken)).rejects.toThrow(/already exists/);
    }
    await expect(backUpSqlite(path, `${path}-journal`)).rejects.toThrow(/working file/);
    expect(readFileSync(target, 'utf8')).toBe('mine');
    expect(readdirSync(folder.path)).toEqual(['copy.db', 'link.db']);
  });

  it('leaves nothing behind when it is interrupted or cannot read', async () => {
    const { path, folder, target } = largeDatabase();
    const interruption = new AbortController();
    const options = { signal: interruption.signal, onProgress: () => interruption.abort() };
    await expect(backUpSqlite(path, target, options)).rejects.toThrow(/interrupted/);
    await expect(backUpSqlite(`${path}.gone`, target)).rejects.toThrow(/there is no database/);
    writeFileSync(`${path}.txt`, 'not a database');
    await expect(backUpSqlite(`${path}.txt`, target)).rejects.toThrow(/not a SQLite file/);
    await expect(backUpSqlite(path, `${path}.txt/copy.db`)).rejects.toThrow(/cannot write the backup/);
    expect(readdirSync(folder.path)).toEqual([]);
  });

  it('points to pg_dump for PostgreSQL, without repeating the URL', async () => {
    const context = createContext();
    const settings = () =>
      ({ database: 'postgres://me:hunter2@127.0.0.1/bridge' }) as ReturnType<typeof context.settings>;
    const error = await backup({ ...context, settings }, { file: 'copy.db' }).catch((thrown) => thrown);
    expect(error.message).toContain('pg_dump');
    expect(error.message).not.toContain('hunter2');
  });
});
