import type { AccountReport, InstanceStatus } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import type { Log } from '../../domain/log.js';
import type { Owner } from '../../domain/owner.js';
import type { Account, Settings } from '../../domain/settings.js';
import type { Store } from '../../domain/store.js';
import type { AccountSession, SessionDependencies } from '../account/session.js';
import type { Work } from '../account/supervisor.js';

export interface AssignmentDependencies {
  self: Pick<InstanceStatus, 'id' | 'host' | 'startedAt'>;
  settings: Settings;
  store: Store;
  clock: Clock;
  log: Log;
  pausedBots: Set<string>;
  dependenciesOf: (account: Account) => SessionDependencies;
}

/** Decides which accounts this process trades, and gets stored work to their supervisors. */
export interface AccountAssignment {
  start(): void;
  stop(): Promise<void>;
  /** Null where this process is not trading the account just now. */
  sessionOf(account: string): AccountSession | null;
  /** This process has stored the work, or has queued its write. */
  offer(work: Work): void;
  /** The write of this account's work has failed, so what is in memory may not be what is stored. */
  retract(work: Owner, error: unknown): void;
  /** Whether every account can trade. Anyone may ask, so it is far cheaper than the status. */
  isReady(): boolean;
  status(): { accounts: AccountReport[]; instances: InstanceStatus[] };
}
