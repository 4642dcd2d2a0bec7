import { expect, onTestFinished, test } from 'vitest';
import { connect, openStore, openStoreForReading } from '../../../src/store/open.js';
import { createStore } from '../../../src/store/store.js';
import { query } from '../../support/postgres.js';
import { admit, eventOf, expectOneLine, open, reportOf, temporaryDatabase } from '../fixtures.js';
import { ANSWERS, loadFormat1 } from '../format-1/load.js';
import { upgradeInProcess } from '../upgrade-process.js';

/** A store whose sessions do not say which format they write, like those of format 1. */
async function olderInstance() {
  const url = await temporaryDatabase();
  await loadFormat1(url);
  const database = await connect(url);
  for (const isAside of [true, false])
    await database.write((sql) => sql.script('RESET signal_bridge.format'), { isAside });
  const store = createStore(database, 1);
  onTestFinished(() => store.close());
  if (!store.cluster) throw new Error('PostgreSQL has a cluster');
  return { url, store, cluster: store.cluster };
}

test('the upgrade is refused while an older instance is alive, which goes on undisturbed', async () => {
  const { url, store, cluster } = await olderInstance();
  const beat = () => cluster.beat({ ...reportOf('old'), host: 'bridge-b' }, [], 6000);
  await beat();
  const beating = setInterval(beat, 200);
  await expectOneLine(openStore(url), '(on bridge-b): stop every older instance').finally(() => clearInterval(beating));
  await admit(store, 'still');
  expect(await query(url, 'SELECT version FROM bridge_format')).toEqual([{ version: 1 }]);
  await beat();
  await cluster.leave('old');
  expect((await (await open(url)).alert('still'))?.id).toBe('still');
});

test('one that is frozen is waited out, and can write nothing when it wakes', async () => {
  const { url, store, cluster } = await olderInstance();
  await cluster.beat(reportOf('old'), [], 500);
  const [lease] = await cluster.claim(['main'], 1, 'old', 1500);
  const upgraded = await open(url);

  const refusal = 'stop this instance and upgrade it';
  await expect(store.openJournal(lease).write({ events: [eventOf('late')] })).rejects.toThrow('has run out');
  await expect(admit(store, 'late')).rejects.toThrow(refusal);
  await expect(cluster.beat(reportOf('old'), [lease], 6000)).rejects.toThrow(refusal);
  for (const statement of [
    "INSERT INTO leases VALUES ('other', 'old', 1, 1)",
    'UPDATE bridge_format SET probe = 1 - probe',
  ]) {
    await expect(query(url, statement)).rejects.toThrow(refusal);
  }
  expect(await upgraded.verify({})).toMatchObject({ isIntact: true, events: ANSWERS.verified.events });
  await upgraded.probe();
});

test('new instances that start together upgrade once', async () => {
  const { url } = await olderInstance();
  const [store] = await Promise.all([open(url), open(url), open(url)]);
  expect(await store.verify({})).toMatchObject({ isIntact: true });
  expect((await store.holdings()).positions).toHaveLength(3);
});

test('a kill before the commit loses nothing, and the next start finishes', async () => {
  const { url } = await olderInstance();
  const prelude = `
    const real = pg.Client.prototype.query;
    pg.Client.prototype.query = function (config, done) {
      return real.call(this, config, config.text?.includes('SET version') ? die : done);
    }`;
  expect((await upgradeInProcess(url, prelude)).signal).toBe('SIGKILL');
  expect(await (await open(url, openStoreForReading)).verify({})).toEqual(ANSWERS.verified);
  expect((await (await open(url)).holdings()).positions).toHaveLength(3);
});
