import type { Clock } from '../../domain/clock.js';
import type { Cluster, ClusterView, InstanceReport, Lease } from '../../domain/cluster.js';
import type { Account } from '../../domain/settings.js';
import type { AccountSupervisor } from '../account/supervisor.js';

/** Renewed every second, this always leaves an order its full four seconds. A dead holder is replaced after it. */
const LEASE_MS = 6000;
/** An instance that has missed two beats is not counted on to take accounts, or to be trading its own. */
export const SILENT_MS = 2500;
/** An account that the others have left free this long is taken even beyond this instance's share. */
const UNCLAIMED_MS = 2000;

/** An account that this instance has been unable to trade for this long is offered to the others. */
const UNFIT_MS = 10_000;
/** At most once in this long, so that accounts do not go round and round while OKX is down for everyone. */
const STAND_BACK_MS = 5 * 60_000;

/** On both of the host's clocks: a sleep stops the monotonic one, and the other can be set back. */
interface Moment {
  elapsedMs: number;
  at: number;
}

const OVER: Moment = { elapsedMs: Number.NEGATIVE_INFINITY, at: Number.NEGATIVE_INFINITY };

function endOfLeaseFromNow(clock: Clock): Moment {
  return { elapsedMs: clock.elapsedMs() + LEASE_MS, at: clock.now() + LEASE_MS };
}

function leftMs({ ends }: HeldLease, clock: Clock): number {
  return Math.min(ends.elapsedMs - clock.elapsedMs(), ends.at - clock.now());
}

export interface HeldLease {
  account: Account;
  lease: Lease;
  supervisor: AccountSupervisor;
  /** Counted from before the database was asked, so never later than the real end. */
  ends: Moment;
  /** When its supervisor was last seen able to trade. */
  fitMs: number;
  handingOver: Promise<void> | null;
}

export interface LeaseDependencies {
  cluster: Cluster;
  clock: Clock;
  accounts: readonly Account[];
  createSupervisor: (account: Account, lease: Lease, leftMs: () => number) => AccountSupervisor;
  onChange: (account: Account, change: 'taken' | 'handed over' | 'lost') => void;
}

/** Paper and real work of one account name are apart, so each has a lease of its own. */
export function leaseNameOf({ account, mode }: { account: string; mode: string }): string {
  return `${account} ${mode}`;
}

export function leaseName(account: Account): string {
  return leaseNameOf({ account: account.name, mode: account.mode });
}

/** The accounts that this instance trades: it renews their leases, and keeps to an even share of all. */
export class Leases {
  readonly held = new Map<string, HeldLease>();
  readonly #dependencies: LeaseDependencies;
  readonly #freeSinceMs = new Map<string, number>();

  readonly #gaveUpMs = new Map<string, number>();

  constructor(dependencies: LeaseDependencies) {
    this.#dependencies = dependencies;
  }

  /** It has lately given up an account, and takes only those that no other instance does. */
  get isStandingBack(): boolean {
    const nowMs = this.#dependencies.clock.elapsedMs();
    for (const [name, gaveUpMs] of this.#gaveUpMs) if (nowMs - gaveUpMs >= STAND_BACK_MS) this.#gaveUpMs.delete(name);
    return this.#gaveUpMs.size > 0;
  }

  /** Rejects if the database does not answer. */
  async beat(report: InstanceReport): Promise<ClusterView> {
    const { cluster, clock } = this.#dependencies;
    const heldLeases = [...this.held.values()];
    const ends = endOfLeaseFromNow(clock);
    try {
      const view = await cluster.beat(
        report,
        heldLeases.map(({ lease }) => lease),
        LEASE_MS,
      );
      const epochs = new Map(view.leases.map(({ name, epoch }) => [name, epoch]));
      for (const heldLease of heldLeases)
        heldLease.ends = epochs.get(heldLease.lease.name) === heldLease.lease.epoch ? ends : OVER;
      return view;
    } finally {
      for (const heldLease of heldLeases) if (leftMs(heldLease, clock) <= 0) this.#drop(heldLease, 'lost');
    }
  }

  /** Takes free accounts up to this instance's share, and gives up idle ones beyond it. */
  async rebalance(report: InstanceReport, view: ClusterView): Promise<void> {
    const { accounts, cluster, clock } = this.#dependencies;
    const others = view.instances.filter(
      ({ report: peer, silentMs }) => peer.id !== report.id && !peer.isLeaving && silentMs < SILENT_MS,
    );
    this.#giveUpUnfit(others.length > 0);
    const peers = others.filter(({ report: peer }) => peer.settingsDigest === report.settingsDigest);
    const share = Math.ceil(accounts.length / (peers.length + 1));
    const kept = [...this.held.values()].filter(({ handingOver }) => !handingOver);
    const idle = kept.filter(({ supervisor }) => supervisor.status().waitingExecutions === 0);
    for (const heldLease of idle.slice(0, Math.max(0, kept.length - share))) void this.handOver(heldLease);

    const askedMs = clock.elapsedMs();
    const taken = new Set(view.leases.filter(({ holder }) => holder !== report.id).map(({ name }) => name));
    const free = accounts.map(leaseName).filter((name) => !taken.has(name) && !this.held.has(name));
    for (const name of this.#freeSinceMs.keys()) if (!free.includes(name)) this.#freeSinceMs.delete(name);
    for (const name of free) if (!this.#freeSinceMs.has(name)) this.#freeSinceMs.set(name, askedMs);
    const unclaimed = free.filter((name) => askedMs - (this.#freeSinceMs.get(name) ?? askedMs) >= UNCLAIMED_MS);
    const most = Math.max(this.isStandingBack ? 0 : share - kept.length, unclaimed.length);
    if (free.length === 0 || most <= 0) return;
    const ends = endOfLeaseFromNow(clock);
    for (const lease of await cluster.claim([...new Set([...unclaimed, ...free])], most, report.id, LEASE_MS))
      this.#take(lease, ends);
  }

  /** Settles what is in flight, and then lets another instance have the account at once. */
  handOver(heldLease: HeldLease): Promise<void> {
    heldLease.handingOver ??= (async (): Promise<void> => {
      await heldLease.supervisor.stop();
      // A lease that cannot be released runs out by itself.
      await this.#dependencies.cluster.release(heldLease.lease).catch(() => {});
      this.#drop(heldLease, 'handed over');
    })();
    return heldLease.handingOver;
  }

  #giveUpUnfit(isAnotherThere: boolean): void {
    const nowMs = this.#dependencies.clock.elapsedMs();
    for (const [name, heldLease] of this.held) {
      if (!heldLease.supervisor.isUnfit) heldLease.fitMs = nowMs;
      if (!isAnotherThere || nowMs - heldLease.fitMs < UNFIT_MS || this.#gaveUpMs.has(name)) continue;
      this.#gaveUpMs.set(name, nowMs);
      void this.handOver(heldLease);
    }
  }

  #take(lease: Lease, ends: Moment): void {
    const { accounts, clock, createSupervisor, onChange } = this.#dependencies;
    const account = accounts.find((each) => leaseName(each) === lease.name);
    if (!account) return;
    const supervisor = createSupervisor(account, lease, () => leftMs(heldLease, clock));
    const heldLease: HeldLease = {
      account,
      lease,
      supervisor,
      ends,
      fitMs: clock.elapsedMs(),
      handingOver: null,
    };
    this.held.set(lease.name, heldLease);
    this.#freeSinceMs.delete(lease.name);
    supervisor.start();
    onChange(account, 'taken');
  }

  #drop(heldLease: HeldLease, change: 'handed over' | 'lost'): void {
    if (this.held.get(heldLease.lease.name) !== heldLease) return;
    this.held.delete(heldLease.lease.name);
    heldLease.ends = OVER;
    heldLease.supervisor.abandon();
    this.#dependencies.onChange(heldLease.account, heldLease.handingOver ? 'handed over' : change);
  }
}
