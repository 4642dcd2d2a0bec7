import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { readValue } from '../../src/store/sqlite/library.js';
import { admit, alertOf, executionOf, open, openObserved, refusedOf, shell, temporaryPath } from './fixtures.js';
import { everyQuery } from './queries.js';

describe('a failing database', () => {
  test.each([
    ['full', 'max_page_count = 1', 'max_page_count = 100000', 'disk is full'],
    ['read-only', 'query_only = ON', 'query_only = OFF', 'not writable'],
  ])('says that it is %s, and works again afterwards', async (_name, fault, repair, message) => {
    const { store, database } = await openObserved();
    const send = () => store.admit({ ...alertOf('a'), body: 'x'.repeat(60_000) }, [executionOf('a')], () => {});
    await database.read((sql) => sql.script(`PRAGMA ${fault}`));
    await expect(send()).rejects.toThrow(message);
    await database.read((sql) => sql.script(`PRAGMA ${repair}`));
    expect((await send()).kind).toBe('accepted');
    expect(await store.verify({})).toMatchObject({ isIntact: true, events: 1 });
  });

  test('waits out a short lock while reads go on', async () => {
    const path = temporaryPath();
    const store = await open(path);
    const other = shell(path);
    other.exec('BEGIN IMMEDIATE');
    const admitted = admit(store, 'a');
    await nextTurn();
    expect(await store.countWaiting()).toBe(0);
    other.exec('ROLLBACK');
    await admitted;
    expect(await store.countWaiting()).toBe(1);
  });

  test('gives up on a long lock, and the write never happens', async () => {
    const path = temporaryPath();
    const store = await open(path);
    const other = shell(path);
    other.exec('BEGIN IMMEDIATE');
    await expect(admit(store, 'a')).rejects.toThrow('locked by another program');
    other.exec('ROLLBACK');
    await admit(store, 'b');
    expect((await store.alerts({ limit: 10 })).items.map((alert) => alert.id)).toEqual(['b']);
  });

  test('would be noticed by a probe, which commits a change and takes no space', async () => {
    const path = temporaryPath();
    const store = await open(path);
    const other = shell(path);
    const read = (name: string) => readValue(other, `SELECT * FROM pragma_${name}`);
    const pages = read('page_count');
    for (let round = 0; round < 5; round++) {
      const version = read('data_version');
      await Promise.all([store.probe(), store.probe()]);
      expect(read('data_version')).not.toBe(version);
    }
    expect(read('page_count')).toBe(pages);
  });

  test('is called healthy only once there is room for an alert again', async () => {
    const { store, database } = await openObserved();
    const limitPages = (count: number) => database.read((sql) => sql.script(`PRAGMA max_page_count = ${count}`));
    await limitPages(1);
    await store.probe();
    await expect(store.refuse(refusedOf('r', { body: 'x'.repeat(60_000) }))).rejects.toThrow('disk is full');
    for (let round = 0; round < 3; round++) await expect(store.probe()).rejects.toThrow('disk is full');
    await limitPages(100_000);
    await store.probe();
    await store.probe();
    expect(await database.read((sql) => sql.first('SELECT ballast FROM bridge_format'))).toEqual({ ballast: null });
  });
});

test('no query reads or sorts the history', async () => {
  const observed = await openObserved();
  const { database } = observed;
  const queries = await everyQuery(observed);
  expect(queries.size).toBeGreaterThan(50);
  for (const [text, values] of queries) {
    if (!text.startsWith('SELECT') || /FROM (books|ledgers|positions|open_facts)/.test(text)) continue;
    const steps = await database.read((sql) => sql.all<{ detail: string }>(`EXPLAIN QUERY PLAN ${text}`, values));
    const plan = steps.map((step) => step.detail).join('\n');
    const context = `${text}\n${plan}`;
    if (text.includes('is_open = 1')) {
      // Only the partial indexes of open rows may be walked, and the rest is found by key from there.
      for (const step of plan.match(/^(SCAN|SEARCH).*/gm) ?? []) {
        expect(step, context).toMatch(/INDEX \w+_open|\((rowid|execution_id)=\?\)/);
      }
      continue;
    }
    expect.soft(plan, context).not.toMatch(/TEMP B-TREE FOR .*(ORDER BY|DISTINCT)/);
    // A filter that is not part of an index search would go through every row when nothing matches.
    for (const [, column] of text.matchAll(/(\w+) = \?/g))
      expect.soft(plan, context).toContain(`${column === 'sequence' ? 'rowid' : column}=?`);
    // Joining nothing to a column is meant to keep the planner off its index.
    if (text.replaceAll("|| ''", '').includes('||')) expect.soft(plan, context).toContain('<expr>=?');
    if (/(sequence|closed_at) >= \?/.test(text)) expect.soft(plan, context).toMatch(/(sequence|rowid|closed_at)>\?/);
  }
});
