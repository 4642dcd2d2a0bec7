import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { startStandIn } from '../stand-in/server.js';
import { type AlertFields, createAlertBuilders } from '../support/alerts.js';
import { prepareService, type Service, type ServiceOptions } from '../support/service.js';
import { until } from '../support/until.js';

/** Room for a lease to run out and an order's deadline to pass, several times over on a loaded machine. */
export const PATIENCE_MS = 60_000;
const FLOW_GAP_MS = 250;
const OPEN_STATUSES = ['queued', 'running', 'unknown'];

export type Cluster = Awaited<ReturnType<typeof openCluster>>;

/** Instances that share a database and a stand-in. Call `close` when done. */
export async function openCluster(database: string, shared: ServiceOptions = {}) {
  const standIn = await startStandIn({ balances: { USDT: '100000000' } });
  const builders = createAlertBuilders();
  const instances: Service[] = [];
  const acknowledged: string[] = [];
  let isClosed = false;

  async function prepare(own: ServiceOptions = {}): Promise<Service> {
    const extra = { database, ...shared.extra, ...own.extra };
    const instance = await prepareService({ ...shared, ...own, standIn, extra });
    instances.push(instance);
    return instance;
  }

  async function add(own?: ServiceOptions): Promise<Service> {
    const instance = await prepare(own);
    await instance.start();
    return instance;
  }

  /** One contract, with a `maxLag` that outlasts any outage here. */
  const entry = (fields: AlertFields = {}) => builders.universal('ENTER_LONG', { maxLag: '600', ...fields });

  /** Resends until the alert is acknowledged, to each instance in turn as a load balancer would. */
  async function deliver(through: readonly Service[], alert = entry()): Promise<string> {
    let turn = acknowledged.length;
    async function attempt() {
      const answer = await through[turn++ % through.length]?.post(alert);
      if (!answer || answer.status > 202) throw new Error(`the answer was ${JSON.stringify(answer)}`);
      return answer.body.id;
    }
    const id = await until(() => isClosed || attempt(), 'an alert to be acknowledged', PATIENCE_MS);
    if (id === true) return '';
    acknowledged.push(id);
    return id;
  }

  /** Delivers entries until the result is called. */
  function flow(through: readonly Service[]): () => Promise<void> {
    let isFlowing = true;
    const flowing = (async () => {
      while (isFlowing && !isClosed) await deliver(through).then(() => sleep(FLOW_GAP_MS));
    })();
    flowing.catch(() => {});
    return () => {
      isFlowing = false;
      return flowing;
    };
  }

  const fillCount = () => standIn.account.totals.fills;

  function untilMoreFills(count = 2): Promise<unknown> {
    const wanted = fillCount() + count;
    return until(() => fillCount() >= wanted, `${count} more fills`, PATIENCE_MS);
  }

  /** Each acknowledged alert has exactly one of the stand-in's fills, none is left over, and the chain is whole. */
  async function expectEachTradedOnce(witness: Service): Promise<void> {
    async function ended() {
      const alerts = await witness.alerts('limit=500');
      const open = alerts
        .flatMap(({ executions }) => executions)
        .filter(({ status }) => OPEN_STATUSES.includes(status));
      if (open.length > 0) throw new Error(`${JSON.stringify(open[0])}\n${witness.output().slice(-3000)}`);
      return alerts;
    }
    const alerts = await until(ended, 'every alert to end', PATIENCE_MS);
    const filled = alerts.flatMap(({ id, executions }) =>
      executions.flatMap(({ orders }) =>
        orders.filter(({ state }) => state === 'filled').map((order) => ({ id, order })),
      ),
    );
    expect(filled.map(({ id }) => id).sort()).toEqual(acknowledged.toSorted());
    const traded = standIn.account.orders().map(({ clOrdId }) => clOrdId);
    expect(traded.sort()).toEqual(filled.map(({ order }) => order.clientOrderId).sort());
    expect(await witness.run(['audit', 'verify'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('intact'),
    });
  }

  /** Two processes, of which the first trades the account. */
  async function pair(): Promise<{ holder: Service; other: Service }> {
    const both = await Promise.all([add(), add()]);
    async function roles() {
      const shares = await Promise.all(both.map(accountsOf));
      const [holder, other] = shares[0]?.length ? both : [both[1], both[0]];
      return shares.flat().length === 1 && { holder, other };
    }
    return until(roles, 'one instance to hold the lease', PATIENCE_MS);
  }

  async function close(): Promise<void> {
    isClosed = true;
    standIn.clearFaults();
    await Promise.all(instances.map((instance) => instance.close()));
    await standIn.close();
  }

  return { standIn, database, prepare, add, pair, entry, deliver, flow, untilMoreFills, expectEachTradedOnce, close };
}

/** The accounts that the instance says it trades. */
export async function accountsOf(instance: Service): Promise<string[]> {
  return (await instance.status()).instances.find(({ answering }) => answering)?.accounts ?? [];
}
