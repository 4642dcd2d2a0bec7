import { copyFileSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openStore, openStoreForReading } from '../../src/store/open.js';
import { startStandIn } from '../stand-in/server.js';
import { execute, open, temporaryPath } from './fixtures.js';
import { ANSWERS, loadFormat1, replayExchange } from './format-1/load.js';
import { upgradeInProcess } from './upgrade-process.js';

async function olderFile() {
  const path = temporaryPath();
  await loadFormat1(path);
  return {
    path,
    copy: `${path}.format-1.bak`,
    copies: () => readdirSync(dirname(path)).filter((name) => name.includes('format')),
  };
}

async function expectFormat1(path: string) {
  const store = await openStoreForReading(path);
  expect([store.needsUpgrade, await store.verify({})]).toEqual([true, ANSWERS.verified]);
  await store.close();
}

test('the file is copied for its owner only, once, and the log says where', async () => {
  const { path, copy, copies } = await olderFile();
  const lines: string[] = [];
  const hear = (line: string) => void lines.push(line);
  for (const _start of [1, 2]) await (await openStore(path, { info: hear, error: hear })).close();
  expect(lines).toEqual(['Copying', copy, 'from format 1 to 2'].map((text) => expect.stringContaining(text)));
  expect(copies()).toEqual(['bridge.db.format-1.bak']);
  expect(statSync(copy).mode & 0o777).toBe(0o600);
  await expectFormat1(copy);
});

test('a new file is not copied', async () => {
  const path = temporaryPath();
  await open(path);
  expect(readdirSync(dirname(path)).join()).not.toContain('format');
});

test('an earlier copy is never replaced', async () => {
  const { path, copy, copies } = await olderFile();
  await (await openStore(path)).close();
  const bytes = readFileSync(copy);
  // The user went back to the older version, which has stored more since.
  for (const suffix of ['', '-wal', '-shm']) rmSync(path + suffix, { force: true });
  copyFileSync(copy, path);
  await execute(path, 'DELETE FROM pauses');
  writeFileSync(`${path}.format-1-2.bak`, 'notes');
  await open(path);
  expect(copies()).toHaveLength(3);
  expect(readFileSync(copy).equals(bytes)).toBe(true);
  expect(readFileSync(`${path}.format-1-2.bak`, 'utf8')).toBe('notes');
  expect(await (await open(`${path}.format-1-3.bak`, openStoreForReading)).pausedBots()).toEqual([]);
});

test('with no room for the copy, nothing changes and the error says what to do', async () => {
  const { path, copies } = await olderFile();
  const { output } = await upgradeInProcess(path, '', 'export TSX_DISABLE_CACHE=1; ulimit -f 128');
  expect(output).toMatch(/^UserError: .*was not upgraded.*free at least 1 MB in /);
  expect(copies()).toEqual([]);
  await expectFormat1(path);
});

const dieAt = (method: string, text: string) => `
  const Real = sqlite.DatabaseSync;
  sqlite.DatabaseSync = function (...options) {
    const connection = new Real(...options);
    const real = connection.${method}.bind(connection);
    const value = (statement) => (statement.includes('${text}') ? die() : real(statement));
    return Object.defineProperty(connection, '${method}', { value });
  }`;

test.each([
  ['before the copy has a page', 'sqlite.backup = die'],
  ['before the copy has its name', dieAt('exec', 'quick_check')],
  ['before the new tables', dieAt('exec', 'CREATE TABLE positions')],
  ['before the commit', dieAt('prepare', 'SET version')],
])('a kill %s loses nothing, and the next start finishes', async (_when, prelude) => {
  const { path, copy, copies } = await olderFile();
  expect((await upgradeInProcess(path, prelude)).signal).toBe('SIGKILL');
  await expectFormat1(path);
  const store = await open(path);
  expect(await store.verify({ earlierHead: ANSWERS.verified.head })).toMatchObject({ isIntact: true });
  expect((await store.holdings()).positions).toHaveLength(3);
  expect(copies()).toEqual(['bridge.db.format-1.bak']);
  await expectFormat1(copy);
});

test("the fixture's exchange can be brought back to the moment of the kill", async () => {
  const standIn = await startStandIn();
  onTestFinished(standIn.close);
  replayExchange(standIn);
  expect(['BTC-USDT-SWAP', 'ETH-USDT-SWAP'].map((id) => standIn.account.position(id))).toEqual(['3', '1']);
});
