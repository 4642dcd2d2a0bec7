import { ALERT_CHECKS } from './checks/alerts.js';
import { CONTROL_CHECKS } from './checks/controls.js';
import { LEASE_CHECKS } from './checks/leases.js';
import { PROTECTION_CHECKS } from './checks/protection.js';
import { RECORD_CHECKS } from './checks/records.js';
import { RESTING_CHECKS } from './checks/resting.js';
import { STOP_CHANGE_CHECKS } from './checks/stop-changes.js';
import { TRADE_CHECKS } from './checks/trades.js';
import { createDisk } from './disk.js';
import { type Evidence, gatherEvidence } from './evidence.js';
import { startHost } from './host.js';
import { startMishaps } from './mishaps.js';
import { createNetwork, LONGEST_DELAY_MS } from './network.js';
import { startOperator } from './operator.js';
import { startOutside } from './outside.js';
import { startSender } from './sender.js';
import { createStreams } from './stream.js';
import { watchForSpin } from './watchdog.js';
import { createWorld, drawSetup, type World } from './world.js';

export const CHECKS = {
  ...ALERT_CHECKS,
  ...RECORD_CHECKS,
  ...PROTECTION_CHECKS,
  ...TRADE_CHECKS,
  ...RESTING_CHECKS,
  ...STOP_CHANGE_CHECKS,
  ...CONTROL_CHECKS,
  ...LEASE_CHECKS,
};

/** The last delayed request has arrived by the first look, and the bridge has the rest to put everything right. */
const LOOKS_AFTER_CALM_MS = [LONGEST_DELAY_MS + 4000, 35_000, 90_000];

export interface Result {
  seed: number;
  failures: { check: string; complaint: string }[];
  /** How many cases each check looked at. */
  cases: Map<string, number>;
  /** How often each fault and act occurred. */
  counts: Map<string, number>;
}

export async function judge(evidence: Evidence): Promise<Result> {
  const result: Result = { seed: evidence.seed, failures: [], cases: new Map(), counts: evidence.counts };
  for (const [check, apply] of Object.entries(CHECKS)) {
    await apply(evidence, (isMet, complaint) => {
      result.cases.set(check, (result.cases.get(check) ?? 0) + 1);
      if (!isMet) result.failures.push({ check, complaint: complaint() });
    });
  }
  return result;
}

async function play(world: World): Promise<Result> {
  const surroundings = { disk: createDisk(world), network: createNetwork(world), streams: createStreams(world) };
  const hosts = (world.mix.cluster?.clockOffsetsMs ?? [0]).map((_, index) => startHost(world, surroundings, index));
  startMishaps(world, hosts);
  const sender = startSender(world, hosts);
  const commands = startOperator(world, hosts);
  startOutside(world);

  for (const afterMs of LOOKS_AFTER_CALM_MS) {
    await world.timeline.runUntil(world.calmAt + afterMs);
    if (!sender.isDone()) continue;
    const result = await judge(await gatherEvidence(world, hosts, { receipts: sender.receipts, commands }));
    if (result.failures.length === 0 || afterMs === LOOKS_AFTER_CALM_MS.at(-1)) return result;
  }
  throw new Error('an alert is still answered 503');
}

/** Plays one seed. Runs must not overlap, since each waits for the whole process to be idle. */
export async function runSeed(seed: number, trace?: (line: string) => void): Promise<Result> {
  const world = await createWorld(drawSetup(seed), trace);
  const noteError = (error: unknown) => world.internalErrors.push(String((error as Error)?.stack ?? error));
  const endWatch = watchForSpin(seed);
  process.on('unhandledRejection', noteError);
  try {
    return await play(world);
  } catch (error) {
    const failures = [{ check: 'the run ends', complaint: String((error as Error).stack) }];
    return { seed, failures, cases: new Map(), counts: world.counts };
  } finally {
    endWatch();
    process.off('unhandledRejection', noteError);
    await world.database.close();
  }
}

export function describeFailure({ seed, failures }: Result): string {
  const lines = failures.map(({ check, complaint }) => `  ${check}: ${complaint}`);
  return [`seed ${seed} fails; replay it with: npm run simulate -- --replay ${seed}`, ...lines].join('\n');
}
