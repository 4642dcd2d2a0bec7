import { expect, onTestFinished, test } from 'vitest';
import type { Cluster, Lease } from '../../src/domain/cluster.js';
import type { Store } from '../../src/domain/store.js';
import { migrate } from '../../src/store/migrations.js';
import { openSharedSqlite } from '../../src/store/sqlite/shared.js';
import { createStore } from '../../src/store/store.js';
import { until } from '../support/until.js';
import {
  admit,
  alertOf,
  eventOf,
  execute,
  executionOf,
  messages,
  OWNER,
  open,
  reportOf,
  SERVER_URL,
  START,
  temporaryDatabase,
} from './fixtures.js';

const LEASE_MS = 600_000;

type Instance = Store & { cluster: Cluster };

/** Two instances on one database, and a way to let the database's time pass. */
async function openPair() {
  if (SERVER_URL) {
    const url = await temporaryDatabase();
    const [a, b] = (await Promise.all([open(url), open(url)])) as [Instance, Instance];
    const pass = (ms: number) =>
      execute(
        url,
        `UPDATE leases SET expires_at = expires_at - ${ms};
        UPDATE instances SET expires_at = expires_at - ${ms}, seen_at = seen_at - ${ms}`,
      );
    return { a, b, pass };
  }
  let now = START;
  const database = openSharedSqlite({ now: () => now });
  onTestFinished(database.close);
  await migrate(database);
  async function pass(ms: number) {
    now += ms;
  }
  return { a: createStore(database) as Instance, b: createStore(database) as Instance, pass };
}

async function claim({ cluster }: Instance, holder: string, name = 'main') {
  return (await cluster.claim([name], 1, holder, LEASE_MS))[0] as Lease;
}

test('writers on two instances keep one whole chain, which a follower reads without a gap', async () => {
  const { a, b } = await openPair();
  const senders = [a, b, a, b].map(async (store, sender) => {
    for (let index = 0; index < 25; index++) await admit(store, `${sender}-${index}`);
  });
  const followed = new Set<string>();
  let sequence = 0;
  await until(async () => {
    const inbox = await b.cluster.inbox(sequence);
    sequence = inbox.sequence;
    for (const { execution } of inbox.executions) followed.add(execution.id);
    return sequence === 100;
  }, 'the end of the log');
  await Promise.all(senders);
  expect(followed.size).toBe(100);
  expect(await a.verify({})).toMatchObject({ isIntact: true, events: 100 });
});

test('an alert that reaches two instances at once is accepted by one', async () => {
  const { a, b } = await openPair();
  for (let round = 0; round < 10; round++) {
    const send = (store: Store, id: string) =>
      store.admit(alertOf(id), [executionOf(id, { fingerprint: `${round}` })], () => {});
    const answers = await Promise.all([send(a, `a${round}`), send(b, `b${round}`)]);
    expect(answers.map(({ kind }) => kind).sort()).toEqual(['accepted', 'duplicate']);
  }
  expect(await a.countWaiting()).toBe(10);
});

test('a backlog is stored whole and in order, with heartbeats in the middle of it', async () => {
  const { a } = await openPair();
  const journal = a.openJournal(await claim(a, 'a'));
  const texts = Array.from({ length: 3000 }, (_, index) => `${index}`);
  const writes = texts.map((text) => journal.write({ events: [eventOf(text)] }));
  await a.cluster.beat(reportOf('a'), [], LEASE_MS);
  await writes[0];
  await a.cluster.beat(reportOf('a'), [], LEASE_MS);
  await Promise.all(writes);
  expect((await a.eventsAfter(0, 5000)).map((event) => event.message)).toEqual(texts);
});

test('claims take free leases in the order asked, and no lease goes to two', async () => {
  const { a, b } = await openPair();
  expect((await a.cluster.claim(['z', 'y', 'x'], 2, 'a', LEASE_MS)).map(({ name }) => name)).toEqual(['z', 'y']);
  expect(await b.cluster.claim(['z', 'y', 'x'], 2, 'b', LEASE_MS)).toEqual([{ name: 'x', holder: 'b', epoch: 1 }]);
  const names = ['p', 'q', 'r'];
  const won = await Promise.all([a.cluster.claim(names, 2, 'a', LEASE_MS), b.cluster.claim(names, 2, 'b', LEASE_MS)]);
  expect(won.flatMap((leases) => leases.map(({ name }) => name)).sort()).toEqual(names);
});

test('a heartbeat keeps a lease, but does not bring back one that has run out', async () => {
  const { a, b, pass } = await openPair();
  const lease = await claim(a, 'a');
  for (let round = 0; round < 2; round++) {
    await pass(LEASE_MS * 0.6);
    expect((await a.cluster.beat(reportOf('a'), [lease], LEASE_MS)).leases).toEqual([lease]);
    expect(await claim(b, 'b')).toBeUndefined();
  }
  await pass(LEASE_MS);
  expect((await a.cluster.beat(reportOf('a'), [lease], LEASE_MS)).leases).toEqual([]);
  expect(await claim(b, 'b')).toEqual({ name: 'main', holder: 'b', epoch: 2 });
});

test('an epoch is never given twice, and an old one releases nothing', async () => {
  const { a, b } = await openPair();
  const first = await claim(a, 'a');
  await a.cluster.release(first);
  expect((await claim(a, 'a')).epoch).toBe(2);
  await a.cluster.release(first);
  expect(await claim(b, 'b')).toBeUndefined();
  expect((await claim(a, 'a')).epoch).toBe(3);
});

test('instances see each other until one leaves or falls silent', async () => {
  const { a, b, pass } = await openPair();
  const seenByB = async () => (await b.cluster.beat(reportOf('b'), [], LEASE_MS)).instances;
  await a.cluster.beat(reportOf('a'), [], LEASE_MS);
  await a.cluster.beat(reportOf('gone'), [], LEASE_MS);
  await a.cluster.leave('gone');
  await pass(5000);
  const instances = await seenByB();
  expect(instances.map(({ report }) => report)).toEqual([reportOf('a'), reportOf('b')]);
  expect(instances[0]?.silentMs).toBeGreaterThanOrEqual(5000);
  await pass(LEASE_MS);
  expect(await seenByB()).toMatchObject([{ report: { id: 'b' } }]);
});

test.each(['runs out', 'changes hands', 'is claimed again', 'is released'])(
  'once a lease %s its writes fail, and others in the same commit do not',
  async (how) => {
    const { a, b, pass } = await openPair();
    const lease = await claim(a, 'a');
    const journal = a.openJournal(lease);
    await journal.write({ events: [eventOf('before')] });
    if (how === 'runs out' || how === 'changes hands') await pass(LEASE_MS);
    if (how === 'changes hands') await claim(b, 'b');
    if (how === 'is claimed again') await claim(a, 'a');
    if (how === 'is released') await a.cluster.release(lease);
    const other = a.openJournal(await claim(a, 'a', 'other'));
    const results = await Promise.allSettled([
      journal.write({ events: [eventOf('fenced')] }),
      other.write({ events: [eventOf('other')] }),
      a.probe(),
    ]);
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'fulfilled']);
    await expect(journal.write({})).rejects.toThrow('lease on main');
    expect(await messages(b)).toEqual(['before', 'other']);
  },
);

test('a release comes after the writes made before it, and fences those made after', async () => {
  const { a } = await openPair();
  const lease = await claim(a, 'a');
  const journal = a.openJournal(lease);
  await Promise.allSettled([
    journal.write({ events: [eventOf('before')] }),
    a.cluster.release(lease),
    journal.write({ events: [eventOf('after')] }),
  ]);
  expect(await messages(a)).toEqual(['before']);
});

test('the inbox holds queued executions after a place in the log, open flattens, requests and pauses', async () => {
  const { a, b } = await openPair();
  await admit(a, 'earlier');
  await admit(a, 'begun', { status: 'running' });
  const execution = await admit(a, 'new');
  const flatten = { ...OWNER, id: 'f', requestedAt: 1, isDone: false, results: [] };
  const request = { kind: 'reset_pot', ...OWNER, id: 'r', requestedAt: 1 } as const;
  await a.openJournal().write({
    requests: [request],
    flattens: [flatten, { ...flatten, id: 'g', isDone: true }],
    pauses: ['a', 'B'].map((bot) => ({ bot, isPaused: true })),
  });
  expect(await b.cluster.inbox(1)).toEqual({
    sequence: 3,
    executions: [{ sequence: 3, execution }],
    flattens: [flatten],
    requests: [request],
    pausedBots: ['B', 'a'],
  });
});

test('both instances hear once of alerts, pauses and releases, and not of other writes', async () => {
  const { a, b } = await openPair();
  const heard = [a, b].map(({ cluster }) => {
    const news: string[] = [];
    cluster.onNews((item) => news.push(item));
    return news;
  });
  // A listener that has just connected reports both kinds, in case it missed any.
  if (SERVER_URL) await until(() => heard.every((news) => news.length === 2), 'the listeners to connect');
  for (const news of heard) news.length = 0;
  await admit(a, 'a');
  await a.openJournal().write({ events: [eventOf('quiet')] });
  await a.openJournal().write({ pauses: [{ bot: 'trend', isPaused: true }] });
  await a.cluster.release(await claim(a, 'a'));
  await until(() => heard.every((news) => news.includes('leases')), 'the news');
  expect(heard).toEqual(Array(2).fill(['work', 'work', 'leases']));
});
