import type { Owner } from '../../domain/owner.js';
import type { AccountSession } from '../account/session.js';
import { AccountSupervisor, type Work } from '../account/supervisor.js';
import type { AccountAssignment, AssignmentDependencies } from './assignment.js';

/** The only process on its database trades every account, and hands work over in memory. */
export function createSoloAssignment({ self, settings, dependenciesOf }: AssignmentDependencies): AccountAssignment {
  const supervisors = new Map(
    settings.accounts.map((account) => [account.name, new AccountSupervisor(dependenciesOf(account))]),
  );
  return {
    start(): void {
      for (const supervisor of supervisors.values()) supervisor.start();
    },
    async stop(): Promise<void> {
      await Promise.all([...supervisors.values()].map((supervisor) => supervisor.stop()));
    },
    sessionOf: (account: string): AccountSession | null => supervisors.get(account)?.session ?? null,
    offer: (work: Work): void => supervisors.get(work.account)?.offer(work),
    retract: (work: Owner, error: unknown): void => supervisors.get(work.account)?.reload(error),
    isReady: (): boolean => [...supervisors.values()].every(({ problem }) => problem === null),
    status: (): ReturnType<AccountAssignment['status']> => ({
      accounts: [...supervisors.values()].map((supervisor) => ({ ...supervisor.status(), tradedBy: self.id })),
      instances: [{ ...self, answering: true, accounts: [...supervisors.keys()], sameSettings: true }],
    }),
  };
}
