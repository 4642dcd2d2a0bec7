import { describe, expect, onTestFinished, test } from 'vitest';
import { FORMAT } from '../../../src/store/migrations.js';
import { connect, openStore, openStoreForReading } from '../../../src/store/open.js';
import { freePort } from '../../support/free-port.js';
import { POSTGRES_PASSWORD, query } from '../../support/postgres.js';
import { admit, expectOneLine, open, reportOf, temporaryDatabase } from '../fixtures.js';

function changed(url: string, parts: Partial<URL>) {
  return Object.assign(new URL(url), parts).href;
}

function setDefault(url: string, setting: string) {
  return query(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET ${setting}`);
}

test('instances that start together migrate once', async () => {
  const url = await temporaryDatabase();
  await setDefault(url, "default_transaction_isolation = 'serializable'");
  const stores = await Promise.all(Array.from({ length: 5 }, () => open(url)));
  await Promise.all(stores.map((store, index) => admit(store, `a${index}`)));
  expect(await query(url, 'SELECT version FROM bridge_format')).toEqual([{ version: FORMAT }]);
  expect(await stores[0]?.verify({})).toMatchObject({ isIntact: true, events: 5 });
});

describe.each([openStore, openStoreForReading])('%o refuses in one line', (opener) => {
  test('a wrong URL, and shows no password', async () => {
    const url = await temporaryDatabase();
    const { host } = new URL(url);
    const cases = [
      [changed(url, { password: 'hunter2' }), 'check the user and password'],
      [changed(url, { password: '' }), 'wants a password'],
      [changed(url, { pathname: '/absent' }), 'create it, or correct its name'],
      [changed(url, { port: `${await freePort()}` }), 'check that the server is running'],
      [`${url}?sslmode=verify-full`, 'check sslmode'],
      [`${url}?sslrootcert=/absent.pem`, 'correct its path'],
      [`postgres://postgres:1/hunter2@${host}/db`, 'percent-encoded'],
      [`postgres://postgres:1/hunter2?a=b@${host}/db`, 'percent-encoded'],
      [`postgres://postgres:#hunter2@${host}/db`, 'check the user and password'],
      ['postgres://postgres:hunter2/db', 'USER:PASSWORD@HOST'],
    ] as const;
    for (const [wrong, advice] of cases) {
      expect(await expectOneLine(opener(wrong), advice)).not.toMatch(new RegExp(`hunter2|${POSTGRES_PASSWORD}`));
    }
  });

  test('a database that is not UTF-8', async () => {
    await expectOneLine(opener(await temporaryDatabase("ENCODING 'LATIN1' TEMPLATE template0")), 'LATIN1');
  });

  test("another program's database, and a newer format", async () => {
    const url = await temporaryDatabase();
    await query(url, 'CREATE TABLE recipes (name TEXT)');
    await expectOneLine(opener(url), 'belongs to another program');
    await query(url, 'CREATE TABLE bridge_format AS SELECT 99 AS version');
    await expectOneLine(opener(url), 'upgrade signal-bridge');
  });
});

test('the store lives in the first schema of the search path, whatever is in public', async () => {
  const url = await temporaryDatabase();
  await query(url, 'CREATE TABLE events (name TEXT); CREATE SCHEMA "My Bridge"');
  await setDefault(url, 'search_path = "My Bridge", public');
  await admit(await open(url), 'a');
  expect(await query(url, 'SELECT id FROM "My Bridge".alerts')).toEqual([{ id: 'a' }]);
});

test("the database's collation changes no order", async () => {
  const store = await open(await temporaryDatabase("LOCALE_PROVIDER icu ICU_LOCALE 'en' TEMPLATE template0"));
  await store.openJournal().write({ pauses: ['a', 'B'].map((bot) => ({ bot, isPaused: true })) });
  expect(await store.pausedBots()).toEqual(['B', 'a']);
});

test.each([
  ['off', 'on'],
  ['remote_apply', 'remote_apply'],
])('where synchronous_commit is %s, commits use %s', async (configured, used) => {
  const url = await temporaryDatabase();
  await setDefault(url, `synchronous_commit = ${configured}`);
  const database = await connect(url);
  onTestFinished(database.close);
  expect(await database.write((sql) => sql.first('SHOW synchronous_commit'))).toEqual({ synchronous_commit: used });
});

test('a read sees one snapshot', async () => {
  const url = await temporaryDatabase();
  const [store, database] = [await open(url), await connect(url)];
  onTestFinished(database.close);
  const counts = await database.read(async (sql) => {
    const before = await sql.first('SELECT COUNT(*) AS total FROM alerts');
    await admit(store, 'a');
    return [before, await sql.first('SELECT COUNT(*) AS total FROM alerts')];
  });
  expect(counts).toEqual([{ total: 0 }, { total: 0 }]);
});

test('a write that fails on its way with the commit undoes the whole transaction', async () => {
  const url = await temporaryDatabase();
  const store = await open(url);
  await query(url, "ALTER TABLE event_bots ADD CHECK (bot <> 'trend')");
  await expect(admit(store, 'a')).rejects.toThrow('check constraint');
  await admit(store, 'b', { bot: 'swing' });
  expect(await query(url, 'SELECT id FROM alerts')).toEqual([{ id: 'b' }]);
});

test('the rows of dead instances are removed', async () => {
  const url = await temporaryDatabase();
  const { cluster } = await open(url);
  await cluster?.beat(reportOf('dead'), [], 0);
  await cluster?.beat(reportOf('alive'), [], 60_000);
  expect(await query(url, 'SELECT id FROM instances')).toEqual([{ id: 'alive' }]);
});

test('a reader creates nothing, follows the service and cannot write', async () => {
  const url = await temporaryDatabase();
  expect(await (await open(url, openStoreForReading)).countWaiting()).toBe(0);
  expect(await query(url, "SELECT FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
  const store = await open(url);
  const reader = await open(url, openStoreForReading);
  await admit(store, 'a');
  expect(await reader.countWaiting()).toBe(1);
  await expect(reader.probe()).rejects.toThrow(new RegExp(`^(?!.*${POSTGRES_PASSWORD}).*reading only`));
});
