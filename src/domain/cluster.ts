import type { AccountReport } from './bridge.js';
import type { Execution } from './execution.js';
import type { Flatten } from './flatten.js';
import type { AccountRequest } from './request.js';

/** The right to trade one account. `epoch` grows each time it is claimed, which fences off earlier holders. */
export interface Lease {
  name: string;
  holder: string;
  epoch: number;
}

/** What an instance tells the others about itself. */
export interface InstanceReport {
  id: string;
  host: string;
  startedAt: string;
  settingsDigest: string;
  /** It is shutting down or has given up an account that it could not trade, so the others leave it no share. */
  isLeaving: boolean;
  /** The accounts that it trades. */
  accounts: AccountReport[];
}

/** The instances and leases that have not run out, by the database's clock. */
export interface ClusterView {
  instances: { report: InstanceReport; silentMs: number }[];
  leases: Lease[];
}

/** One snapshot of what instances have stored for each other. */
export interface Inbox {
  /** The end of the log, to read on from next time. */
  sequence: number;
  /** Those still queued, in the order that they were stored, each with its alert's place in the log. */
  executions: { sequence: number; execution: Execution }[];
  /** All that are not done. */
  flattens: Flatten[];
  requests: AccountRequest[];
  pausedBots: string[];
}

/** How instances that share a database divide the work. Every time is taken from the database's clock. */
export interface Cluster {
  /** Stores the report and renews those of `held` that have not run out, all for `leaseMs`. */
  beat(report: InstanceReport, held: readonly Lease[], leaseMs: number): Promise<ClusterView>;
  /**
   * Takes up to `most` of the named leases, in order, from those that are free, have run out or are `holder`'s own.
   * Once it resolves, every write under an earlier epoch has either been committed or never will be.
   */
  claim(names: readonly string[], most: number, holder: string, leaseMs: number): Promise<Lease[]>;
  release(lease: Lease): Promise<void>;
  leave(instanceId: string): Promise<void>;
  /** Gives the executions of alerts after `sequence` in the log. */
  inbox(sequence: number): Promise<Inbox>;
  /**
   * Hears, soon after any instance's commit, of new alerts, flattens, requests and pauses (`work`) and of releases (`leases`).
   * News can be lost, so callers poll as well.
   */
  onNews(listener: (news: 'work' | 'leases') => void): () => void;
}
