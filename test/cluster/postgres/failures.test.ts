import pg from 'pg';
import { describe, expect, inject, type TestContext, test, vi } from 'vitest';
import { answer } from '../../stand-in/routes.js';
import { newDatabase, query, startPostgres } from '../../support/postgres.js';
import type { ServiceOptions } from '../../support/service.js';
import { until } from '../../support/until.js';
import { accountsOf, type Cluster, openCluster, PATIENCE_MS } from '../cluster.js';

// These tests sit out leases and deadlines, which costs least when they do it together.
vi.setConfig({ maxConcurrency: 6, testTimeout: 180_000 });

async function open({ onTestFinished }: TestContext, options?: ServiceOptions): Promise<Cluster> {
  const cluster = await openCluster(await newDatabase(inject('postgresUrl')), options);
  onTestFinished(cluster.close);
  return cluster;
}

/** Resolves once OKX has filled an order whose reply will never come. */
function untilOrderInFlight({ standIn }: Cluster): Promise<unknown> {
  const fault = standIn.inject({ route: 'place', carryOut: true, reply: 'hang' });
  return until(() => fault.hits > 0, 'an order to be in flight', PATIENCE_MS);
}

function placements({ standIn }: Cluster) {
  return standIn.requests.filter(({ route }) => /^POST trade\/(order|batch-orders)$/.test(route));
}

describe.concurrent('each acknowledged alert trades once', () => {
  test('when the trading instance is killed with an order in flight', async (context) => {
    const cluster = await open(context);
    const { holder, other } = await cluster.pair();
    const stopFlow = cluster.flow([holder, other]);
    await cluster.untilMoreFills();
    await untilOrderInFlight(cluster);
    await holder.kill();
    await cluster.untilMoreFills();
    await stopFlow();
    await cluster.expectEachTradedOnce(other);
  });

  test('when the trading instance freezes, and wakes after it has been replaced', async (context) => {
    const cluster = await open(context);
    const { holder, other } = await cluster.pair();
    const stopFlow = cluster.flow([other]);
    await cluster.untilMoreFills();
    await untilOrderInFlight(cluster);
    holder.signal('SIGSTOP');
    await cluster.untilMoreFills();
    holder.signal('SIGCONT');
    await holder.until(() => holder.output().includes('has lost its lease'), 'the woken instance to notice');
    await cluster.deliver([holder]);
    await cluster.untilMoreFills();
    await stopFlow();
    await cluster.expectEachTradedOnce(holder);
  });

  test('when the database crashes, during which alerts get 503 and no order is sent', async ({ onTestFinished }) => {
    const postgres = await startPostgres();
    const cluster = await openCluster(await postgres.newDatabase());
    onTestFinished(() => cluster.close().finally(postgres.remove));
    const { holder, other } = await cluster.pair();
    const stopFlow = cluster.flow([holder, other]);
    await cluster.untilMoreFills();

    await postgres.crash();
    const crashedAt = Date.now();
    for (const instance of [holder, other]) {
      expect(await instance.post(cluster.entry())).toMatchObject({
        status: 503,
        body: { error: { code: 'unavailable' } },
      });
      await instance.until(async () => (await instance.probe('/healthz')) === 503, '/healthz to fail');
    }
    await holder.until(() => holder.output().includes('has lost its lease'), 'the lease to run out');
    const sentBefore = placements(cluster).map(({ body }) => (body as { clOrdId: string }).clOrdId);
    await postgres.start();

    await cluster.untilMoreFills();
    await stopFlow();
    await cluster.expectEachTradedOnce(other);
    const recordedBefore = (await other.events('limit=500')).filter(({ at }) => Date.parse(at) <= crashedAt);
    for (const id of sentBefore) expect(JSON.stringify(recordedBefore)).toContain(id);
    for (const instance of [holder, other]) {
      await instance.until(async () => (await instance.probe('/readyz')) === 200, 'readiness without a restart');
    }
  });

  test('in a rolling restart, where SIGTERM releases the lease rather than let it run out', async (context) => {
    const cluster = await open(context);
    const { holder, other } = await cluster.pair();
    const stopFlow = cluster.flow([holder, other]);
    await query(
      cluster.database,
      `CREATE TABLE releases (holder text);
       CREATE FUNCTION note_release() RETURNS trigger LANGUAGE plpgsql
         AS $$ BEGIN INSERT INTO releases VALUES (OLD.holder); RETURN NEW; END $$;
       CREATE TRIGGER note_release AFTER UPDATE ON leases FOR EACH ROW WHEN (NEW.expires_at = 0)
         EXECUTE FUNCTION note_release()`,
    );
    for (const instance of [holder, other]) {
      await cluster.untilMoreFills();
      const self = (await instance.status()).instances.find(({ answering }) => answering);
      expect((await instance.stop()).code).toBe(0);
      expect(await query(cluster.database, 'SELECT holder FROM releases')).toContainEqual({ holder: self?.id });
      await cluster.untilMoreFills();
      if (instance === holder) await instance.start();
    }
    await stopFlow();
    await cluster.expectEachTradedOnce(holder);
  });

  test("when a lease cannot be renewed, and no order's deadline outlasts it", async (context) => {
    const cluster = await open(context);
    const instance = await cluster.add();
    const stopFlow = cluster.flow([instance]);
    const blocker = new pg.Client(cluster.database);
    await blocker.connect();
    context.onTestFinished(() => blocker.end());

    // Heartbeats write to this table and trading does not, so orders go on while the lease runs down.
    async function starveLease() {
      await cluster.untilMoreFills();
      await blocker.query('BEGIN; LOCK TABLE instances');
      const endsAt = Number((await blocker.query('SELECT expires_at FROM leases')).rows[0].expires_at);
      await instance.until(async () => (await accountsOf(instance)).length === 0, 'the lease to run out');
      // The stand-in shares this machine's clock, so any offset is the bridge's error in measuring it.
      const offsetMs = (await instance.status()).accounts[0]?.clockOffsetMs ?? 0;
      const late = placements(cluster).filter(({ at }) => at > endsAt - 3500);
      await blocker.query('ROLLBACK');
      return late.map(({ expTime }) => Number(expTime) - offsetMs - endsAt);
    }
    let overrunsMs: number[] = [];
    while (overrunsMs.length === 0) overrunsMs = await starveLease();
    expect(Math.max(...overrunsMs)).toBeLessThanOrEqual(0);

    await stopFlow();
    await cluster.expectEachTradedOnce(instance);
  });

  test("and a killed instance's stop that reaches OKX after its successor's is canceled", async (context) => {
    const cluster = await open(context, { bot: { stopLoss: { percent: 2 } } });
    const { standIn } = cluster;
    const { holder, other } = await cluster.pair();
    standIn.inject({ route: 'POST trade/order-algo', carryOut: false, reply: 'hang' });
    await cluster.deliver([other]);
    const delayed = await holder.until(() => standIn.requestsTo('POST trade/order-algo')[0], 'the stop to be sent');
    await holder.kill();

    const stops = () => standIn.account.openAlgos();
    await until(() => stops().length === 1, "the successor's stop", PATIENCE_MS);
    answer(standIn.account, delayed);
    expect(stops()).toHaveLength(2);
    await until(() => stops().length === 1, 'the late stop to be canceled', PATIENCE_MS);
    expect(stops()).toMatchObject([{ side: 'sell', slTriggerPx: '49000' }]);
    await cluster.expectEachTradedOnce(other);
  });
});
