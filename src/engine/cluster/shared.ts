import type { AccountReport, InstanceStatus } from '../../domain/bridge.js';
import type { Cluster, ClusterView, InstanceReport } from '../../domain/cluster.js';
import type { JsonObject } from '../../domain/json.js';
import type { Account } from '../../domain/settings.js';
import { messageOf } from '../../domain/user-error.js';
import type { AccountSession } from '../account/session.js';
import { AccountSupervisor, idleStatus } from '../account/supervisor.js';
import { Wakeup, within } from '../wakeup.js';
import type { AccountAssignment, AssignmentDependencies } from './assignment.js';
import { createInbox } from './inbox.js';
import { type HeldLease, Leases, leaseName, SILENT_MS } from './leases.js';
import { settingsDigest } from './settings-digest.js';

const BEAT_MS = 1000;
/** While an account is changing hands, so that the others soon hear that it is ready. */
const QUICK_BEAT_MS = 200;
const PREPARE_EVERY_MS = 30_000;
const PREPARE_RETRY_MS = 2000;
/** For the last words to the database, which may be away. */
const FAREWELL_MS = 500;

/** One of several instances on a database: it trades the accounts whose leases it holds, and answers for them all. */
export function createSharedAssignment(dependencies: AssignmentDependencies, cluster: Cluster): AccountAssignment {
  const { self, settings, store, clock, log, pausedBots, dependenciesOf } = dependencies;
  const digest = settingsDigest(settings);
  const leases = new Leases({
    cluster,
    clock,
    accounts: settings.accounts,
    createSupervisor: (account, lease, leftMs) =>
      new AccountSupervisor({ ...dependenciesOf(account), heldLease: { lease, leftMs } }),
    onChange: (account, change) =>
      log[change === 'lost' ? 'warn' : 'info'](`Account ${account.name}: instance ${self.id} has ${change} its lease.`),
  });
  const inbox = createInbox(cluster, leases.held, pausedBots);
  const [beatWakeup, stopWakeup] = [new Wakeup(clock), new Wakeup(clock)];
  let view: ClusterView = { instances: [], leases: [] };
  let databaseProblem: string | null = null;
  let hasDifferingPeer = false;
  let phase: 'running' | 'leaving' | 'left' = 'running';
  let stopListening = (): void => {};
  let rebalancing: Promise<void> | null = null;
  let beating: Promise<void> = Promise.resolve();

  function heldStatus({ supervisor }: HeldLease): AccountReport {
    return {
      ...supervisor.status(),
      ...(databaseProblem && { ready: false, problem: databaseProblem }),
      tradedBy: self.id,
    };
  }

  function report(): InstanceReport {
    const accounts = [...leases.held.values()].map(heldStatus);
    return { ...self, settingsDigest: digest, isLeaving: phase !== 'running' || leases.isStandingBack, accounts };
  }

  async function keepBeating(): Promise<void> {
    while (phase !== 'left') {
      const startedMs = clock.elapsedMs();
      const told = report();
      try {
        view = await leases.beat(told);
        if (phase === 'running') rebalance(told);
        noteDatabase(inbox.failure());
        compareSettings();
        inbox.fetch();
      } catch (error) {
        noteDatabase(messageOf(error));
      }
      const isChanging =
        told.accounts.length !== leases.held.size || told.accounts.some(({ problem }) => problem === 'starting');
      if (!hasLeft())
        await beatWakeup.wait(Math.max(0, startedMs + (isChanging ? QUICK_BEAT_MS : BEAT_MS) - clock.elapsedMs()));
    }
  }

  /** A claim waits its turn behind other writes, and the leases already held must be renewed meanwhile. */
  function rebalance(told: InstanceReport): void {
    if (rebalancing) return;
    const count = leases.held.size;
    rebalancing = leases
      .rebalance(told, view)
      .catch(() => {})
      .finally(() => {
        rebalancing = null;
        if (leases.held.size > count) beatWakeup.fire();
      });
  }

  function hasLeft(): boolean {
    return phase === 'left';
  }

  function noteDatabase(failure: string | null): void {
    const problem = failure && `no alert is traded until the database works again: ${failure}`;
    if (problem && !databaseProblem) log.error(`On instance ${self.id}, ${problem}`);
    if (!problem && databaseProblem)
      record('recovered', `The database is answering instance ${self.id} again.`, { topic: 'database' });
    databaseProblem = problem;
  }

  function compareSettings(): void {
    const differing = view.instances.filter(
      ({ report, silentMs }) => report.settingsDigest !== digest && silentMs < SILENT_MS,
    );
    if (differing.length > 0 === hasDifferingPeer) return;
    hasDifferingPeer = !hasDifferingPeer;
    const names = differing.map(({ report }) => `${report.id} on ${report.host}`).join(', ');
    const message = hasDifferingPeer
      ? `SETTINGS DIFFER: instance ${self.id} on ${self.host} has other accounts or bots than ${names}, so what an alert does depends on which one gets it. Give every instance the same settings.`
      : `Instance ${self.id} has the same settings as the others again.`;
    record(hasDifferingPeer ? 'problem' : 'recovered', message, { topic: 'instances', code: 'settings_differ' });
  }

  /** As an event, so that it is logged, kept and sent to the user. */
  function record(type: 'problem' | 'recovered', message: string, data: JsonObject): void {
    store
      .openJournal()
      .write({ events: [{ at: clock.now(), type, alertId: null, bot: null, message, data }] })
      .catch(() => log[type === 'problem' ? 'error' : 'info'](message));
  }

  /** Every instance takes alerts, so each needs the exchange's clock to judge them by, lease or no lease. */
  async function keepMarketsPrepared(): Promise<void> {
    const markets = new Set(settings.accounts.map((account) => dependenciesOf(account).venue.market));
    while (phase === 'running') {
      const outcomes = await Promise.all([...markets].map((market) => market.prepare()));
      await stopWakeup.until(
        () => phase !== 'running',
        outcomes.every(({ ok }) => ok) ? PREPARE_EVERY_MS : PREPARE_RETRY_MS,
      );
    }
  }

  function accountStatus(account: Account): AccountReport {
    const own = leases.held.get(leaseName(account));
    if (own) return heldStatus(own);
    const holder = view.leases.find(({ name }) => name === leaseName(account))?.holder;
    const peer = view.instances.find(({ report }) => report.id === holder && holder !== self.id);
    const told = peer?.report.accounts.find(({ name }) => name === account.name);
    if (told && peer && peer.silentMs < SILENT_MS && !databaseProblem) return told;
    const problem = databaseProblem ?? 'no instance is trading it just now: one takes it over within seconds';
    return { ...idleStatus(dependenciesOf(account), problem), tradedBy: null };
  }

  function instanceStatus({ id, host, startedAt, accounts, settingsDigest }: InstanceReport): InstanceStatus {
    return {
      id,
      host,
      startedAt,
      answering: id === self.id,
      accounts: accounts.map(({ name }) => name),
      sameSettings: settingsDigest === digest,
    };
  }

  return {
    start(): void {
      stopListening = cluster.onNews((news) => (news === 'work' ? inbox.fetch() : beatWakeup.fire()));
      beating = keepBeating();
      void keepMarketsPrepared();
    },
    async stop(): Promise<void> {
      phase = 'leaving';
      stopListening();
      stopWakeup.fire();
      beatWakeup.fire();
      // The beat goes on meanwhile, or an order in flight would lose its lease.
      const handOverAll = (): Promise<unknown> =>
        Promise.all([...leases.held.values()].map((heldLease) => leases.handOver(heldLease)));
      await handOverAll();
      phase = 'left';
      beatWakeup.fire();
      // A claim that was under way may have brought one more account.
      await within(
        clock,
        FAREWELL_MS,
        Promise.all([beating, rebalancing])
          .then(handOverAll)
          .then(() => cluster.leave(self.id).catch(() => {})),
      );
    },
    sessionOf: (account: string): AccountSession | null =>
      [...leases.held.values()].find((heldLease) => heldLease.account.name === account)?.supervisor.session ?? null,
    // Work is taken from the inbox only, since another instance may have stored an alert that comes before this one.
    offer(): void {},
    retract(): void {},
    isReady: (): boolean =>
      settings.accounts.every((account) => {
        const own = leases.held.get(leaseName(account));
        return own ? !databaseProblem && own.supervisor.problem === null : accountStatus(account).ready;
      }),
    status(): ReturnType<AccountAssignment['status']> {
      const others = view.instances.map(({ report }) => report).filter(({ id }) => id !== self.id);
      const own = report();
      const instances = [own, ...others].sort((first, second) => (first.id < second.id ? -1 : 1));
      const accounts = settings.accounts.map(
        (account) => own.accounts.find(({ name }) => name === account.name) ?? accountStatus(account),
      );
      return { accounts, instances: instances.map(instanceStatus) };
    },
  };
}
