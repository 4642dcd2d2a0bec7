import pg from 'pg';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { startReceiver } from '../../notify/receiver.js';
import { limit, SIGNAL_TOKEN } from '../../support/alerts.js';
import { newDatabase } from '../../support/postgres.js';
import type { Service, ServiceOptions } from '../../support/service.js';
import { until } from '../../support/until.js';
import { accountsOf, type Cluster, openCluster, PATIENCE_MS } from '../cluster.js';

vi.setConfig({ testTimeout: 120_000, hookTimeout: 120_000 });

async function open(options?: ServiceOptions): Promise<Cluster> {
  const cluster = await openCluster(await newDatabase(inject('postgresUrl')), options);
  onTestFinished(cluster.close);
  return cluster;
}

/** A loaded machine can make the database answer too late, which is a 503 and the caller's cue to ask again. */
function ask(instance: Service, path: string, body: object) {
  async function attempt() {
    const answer = await instance.admin(`/api/v1/${path}`, body);
    return answer.status < 500 && answer;
  }
  return instance.until(attempt, `${path} to be answered`);
}

describe('the instance that does not hold the lease', () => {
  let cluster: Cluster;
  let holder: Service;
  let other: Service;

  beforeAll(async () => {
    cluster = await openCluster(await newDatabase(inject('postgresUrl')));
    ({ holder, other } = await cluster.pair());
    await other.settled(await cluster.deliver([other]));
  });
  afterAll(() => cluster.close());

  test('is ready, and shows both instances and which one trades', async () => {
    await other.until(async () => (await other.probe('/readyz')) === 200, 'readiness');
    const { accounts, instances } = await other.status();
    const trading = instances.find(({ answering }) => !answering);
    expect(instances).toHaveLength(2);
    expect(trading).toMatchObject({ accounts: ['main'], sameSettings: true });
    expect(accounts).toMatchObject([{ name: 'main', tradedBy: trading?.id }]);
    expect((await other.run(['status'])).stdout).toMatch(/\(answered\).*standby/);
  });

  test('shows positions, and checks an alert against them', async () => {
    await other.until(async () => (await other.positions()).length > 0, 'the position');
    expect(await other.positions()).toMatchObject([{ bot: 'trend', side: 'long', size: '1' }]);
    expect((await ask(other, 'check', other.universal('EXIT_LONG'))).body).toMatchObject({
      executions: [{ orders: [{ side: 'sell', size: '1', reduceOnly: true }] }],
    });
  });

  test('knows a duplicate of what the other took', async () => {
    const alert = cluster.entry();
    const id = await cluster.deliver([holder], alert);
    expect(await cluster.deliver([other], alert)).toBe(id);
    await other.settled(id);
    expect(cluster.standIn.account.totals.fills).toBe(2);
  });

  test('pauses the very next entry, wherever that arrives, and resumes', async () => {
    await ask(other, 'pause', { bot: 'trend' });
    expect(await holder.settled(await cluster.deliver([holder]))).toMatchObject({ reason: { code: 'paused' } });
    await ask(other, 'resume', { bot: 'trend' });
    expect(await holder.settled(await cluster.deliver([holder]))).toMatchObject({ status: 'filled' });
  });

  test("cancels a resting order, and shows the account's money and a position's margin", async () => {
    const id = await other.rest(other.universal('ENTER_LONG', limit('1')));
    const [{ clientOrderId }] = (await other.alert(id)).executions[0].orders;
    expect((await ask(other, 'cancel', { clientOrderId })).status).toBeLessThan(300);
    expect(await other.settled(id)).toMatchObject({ status: 'canceled', reason: { code: 'canceled_by_operator' } });
    await other.until(async () => (await other.positions())[0]?.margin, 'the margin');
    expect((await other.status()).accounts[0].balances).toContainEqual(expect.objectContaining({ currency: 'USDT' }));
  });

  test('has an exit that it refused listed as a problem on both, and told once', async () => {
    for (const amount of ['x', 'y'])
      expect((await other.post(other.universal('EXIT_LONG', { amount }))).status).toBe(400);
    for (const instance of [holder, other]) {
      const codes = async () => (await instance.status()).accounts[0].problems.map(({ code }) => code);
      await instance.until(async () => (await codes()).includes('missed_exit'), 'the problem');
    }
    expect((await other.events('limit=500')).filter(({ data }) => data.code === 'missed_exit')).toHaveLength(1);
  });

  test('flattens', async () => {
    expect((await ask(other, 'flatten', { all: true })).status).toBeLessThan(300);
    await other.until(async () => (await other.positions()).length === 0, 'the position to close');
    expect(cluster.standIn.account.orders().at(-1)).toMatchObject({ side: 'sell', accFillSz: '3' });
    expect((await holder.status()).bots).toMatchObject([{ paused: true }]);
  });

  test.for([
    ['audit', /filled/],
    ['report', /trend/],
    ['doctor', /the database can be read, and its latest event/],
  ] as const)('runs %s', async ([command, expected]) => {
    expect(await other.run([command])).toMatchObject({ code: 0, stdout: expect.stringMatching(expected) });
  });
});

test('accounts spread over the instances, and paper positions move with them', async () => {
  const names = ['a', 'b', 'c', 'd'];
  const each = (section: (name: string) => object) => Object.fromEntries(names.map((name) => [name, section(name)]));
  const accounts = each(() => ({ mode: 'dry-run', marketData: 'builtin' }));
  const bots = each((account) => ({ account, signalToken: SIGNAL_TOKEN, instruments: ['BTC-USDT-SWAP'] }));
  const cluster = await open({ isInline: true, extra: { accounts, bots } });
  const first = await cluster.add();
  await first.settled(await cluster.deliver([first]), 'filled');

  const second = await cluster.add();
  async function evenShares() {
    const shares = await Promise.all([first, second].map(accountsOf));
    return shares.every(({ length }) => length === 2) && shares.flat();
  }
  expect((await until(evenShares, 'two accounts each', PATIENCE_MS)).sort()).toEqual(names);
  await second.settled(await cluster.deliver([second]), 'filled');

  await first.stop();
  await second.settled(await cluster.deliver([second]), 'filled');
  await second.until(async () => (await second.positions()).every(({ size }) => size === '3'), 'three contracts each');
  expect((await second.positions()).map(({ bot }) => bot).sort()).toEqual(names);
});

test('each notification is sent by one instance', async () => {
  const receiver = await startReceiver();
  const cluster = await open({ isInline: true, extra: { notifications: [{ type: 'slack', url: receiver.url }] } });
  const { holder, other } = await cluster.pair();
  await other.settled(await cluster.deliver([other]));
  const stale = cluster.entry({ timestamp: '2020-01-01T00:00:00Z' });
  await other.until(async () => (await other.post(stale)).status === 422, 'the refusal');
  await other.until(
    () => /Opened a long/.test(receiver.all()) && /\(stale\)/.test(receiver.all()),
    'both notifications',
  );
  await Promise.all([holder.stop(), other.stop()]);
  expect(
    receiver
      .all()
      .match(/Opened a long|\(stale\)/g)
      ?.sort(),
  ).toEqual(['(stale)', 'Opened a long']);
});

test('a pot is reset through the instance that does not trade its account', async () => {
  const cluster = await open({ isInline: true, bot: { investment: 1000, leverage: 5 } });
  const { holder, other } = await cluster.pair();
  const pot = async () => (await other.status()).bots[0].pot;
  await holder.trade(cluster.entry());
  await other.until(async () => (await pot()) === '899.75', 'the pot');
  await ask(other, 'reset-pot', { bot: 'trend' });
  await other.until(async () => (await pot()) === '900', 'the pot');
});

test('instances whose settings differ say so, until one leaves', async () => {
  const cluster = await open({ isInline: true });
  const [first, second] = [await cluster.add(), await cluster.add({ bot: { leverage: 3 } })];
  for (const instance of [first, second]) {
    await instance.until(() => instance.output().includes('SETTINGS DIFFER'), 'the warning');
    const peer = (await instance.status()).instances.find(({ answering }) => !answering);
    expect(peer).toMatchObject({ sameSettings: false });
  }
  await second.stop();
  await first.until(() => first.output().includes('has the same settings as the others again'), 'the all-clear');
});

test('an instance that keeps its lease but cannot read its work is not ready, and tells of both ends', async () => {
  const receiver = await startReceiver();
  const cluster = await open({ isInline: true, extra: { notifications: [{ type: 'slack', url: receiver.url }] } });
  const instance = await cluster.add();
  const blocker = new pg.Client(cluster.database);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query('BEGIN; LOCK TABLE flattens');
  const id = await cluster.deliver([instance]);
  await instance.until(() => receiver.all().includes('no alert is traded until the database'), 'the problem');
  expect(await instance.probe('/readyz')).toBe(503);
  await blocker.query('ROLLBACK');
  await instance.settled(id, 'filled');
  await instance.until(() => receiver.all().includes('The database is answering'), 'the recovery');
});

test('a wrong password stops start-up with one line that does not show it', async () => {
  const cluster = await open();
  const url = new URL(cluster.database);
  url.password = 'not-the-right-one';
  const { code, stdout, stderr } = await (await cluster.prepare({ extra: { database: url.href } })).run(['serve']);
  expect(code).toBe(1);
  expect((stdout + stderr).trim().split('\n')).toEqual([expect.stringContaining('check the user and password')]);
  expect(stdout + stderr).not.toContain(url.password);
});
