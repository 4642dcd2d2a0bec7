import type { Check } from '../evidence.js';
import { seconds } from './timing.js';

export const LEASE_CHECKS: Record<string, Check> = {
  'no write is committed under a lease that has run out'({ leases }, expect) {
    for (const { at, leaseEndsAt } of leases?.writes ?? []) {
      expect(
        leaseEndsAt !== null && at < leaseEndsAt,
        () => `at ${seconds(at)}, the lease ${leaseEndsAt === null ? "was not the writer's" : 'was over'}`,
      );
    }
  },

  "no order's deadline outlasts the lease it was stored under"({ leases }, expect) {
    for (const { at, leaseEndsAt, deadlines } of leases?.writes ?? []) {
      for (const deadline of deadlines) {
        const overMs = deadline - (leaseEndsAt ?? at);
        expect(overMs <= 0, () => `the order stored at ${seconds(at)} outlasts it by ${overMs} ms`);
      }
    }
  },

  'all instances name the same holder of the lease'({ statuses }, expect) {
    if (statuses.length < 2) return;
    const named = statuses.map((status) => status?.accounts[0]?.tradedBy);
    expect(new Set(named).size === 1 && Boolean(named[0]), () => `they name ${new Set(named).size}`);
  },
};
