import { startBadSpells } from './bad-spells.js';
import { ALERT_CHECKS } from './checks/alerts.js';
import { BAD_DAY_CHECKS } from './checks/bad-days.js';
import { CONTROL_CHECKS } from './checks/controls.js';
import { FILL_EXPORT_CHECKS } from './checks/fill-export.js';
import { LEASE_CHECKS } from './checks/leases.js';
import { PROTECTION_CHECKS } from './checks/protection.js';
import { RECORD_CHECKS } from './checks/records.js';
import { RELISTING_CHECKS } from './checks/relistings.js';
import { RESTING_CHECKS } from './checks/resting.js';
import { STOP_CHANGE_CHECKS } from './checks/stop-changes.js';
import { TRADE_CHECKS } from './checks/trades.js';
import { createDisk } from './disk.js';
import { type Evidence, gatherEvidence } from './evidence.js';
import { type Host, startHost } from './host.js';
import { startMishaps } from './mishaps.js';
import { createNetwork, LONGEST_DELAY_MS } from './network.js';
import { startOperator } from './operator.js';
import { startOutside } from './outside.js';
import { relist } from './relisting.js';
import { startSender } from './sender.js';
import { createStreams } from './stream.js';
import { watchForSpin } from './watchdog.js';
import { createWorld, drawSetup, type World } from './world.js';

export const CHECKS = {
  ...ALERT_CHECKS,
  ...RECORD_CHECKS,
  ...PROTECTION_CHECKS,
  ...TRADE_CHECKS,
  ...FILL_EXPORT_CHECKS,
  ...RESTING_CHECKS,
  ...STOP_CHANGE_CHECKS,
  ...CONTROL_CHECKS,
  ...LEASE_CHECKS,
  ...BAD_DAY_CHECKS,
  ...RELISTING_CHECKS,
};

/** The witnesses do not follow an instrument through a relisting, so only these apply after one, to the others. */
const AFTER_RELISTING = [
  ...Object.keys({ ...RELISTING_CHECKS, ...PROTECTION_CHECKS, ...FILL_EXPORT_CHECKS }),
  "the bot's position is the exchange's",
  'the bridge recovers by itself',
  'no internal error is logged',
];
const LOOKS_AFTER_RELISTING_MS = [20_000, 40_000, 70_000];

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

export async function judge(evidence: Evidence, names = Object.keys(CHECKS)): Promise<Result> {
  const result: Result = { seed: evidence.seed, failures: [], cases: new Map(), counts: evidence.counts };
  for (const [check, apply] of Object.entries(CHECKS).filter(([name]) => names.includes(name))) {
    await apply(evidence, (isMet, complaint) => {
      result.cases.set(check, (result.cases.get(check) ?? 0) + 1);
      if (!isMet) result.failures.push({ check, complaint: complaint() });
    });
  }
  return result;
}

/** Where the seed has a relisting, it comes once all has settled and passed its checks. */
async function playRelisting(before: Evidence, hosts: readonly Host[], result: Result): Promise<Result> {
  const { timeline, receipts, commands } = before;
  const relisting = result.failures.length === 0 && relist(before, hosts);
  if (!relisting) return result;
  const scripts = before.scripts.filter((script) => script !== relisting.script);
  const relistedAt = timeline.now();
  let last = result;
  for (const afterMs of LOOKS_AFTER_RELISTING_MS) {
    await timeline.runUntil(relistedAt + afterMs);
    const evidence = await gatherEvidence(before, hosts, { receipts, commands });
    last = await judge({ ...evidence, scripts, relisting }, AFTER_RELISTING);
    if (last.failures.length === 0) break;
  }
  return { ...last, cases: new Map([...last.cases, ...result.cases]) };
}

async function play(world: World): Promise<Result> {
  const surroundings = { disk: createDisk(world), network: createNetwork(world), streams: createStreams(world) };
  const hosts = (world.mix.cluster?.clockOffsetsMs ?? [0]).map((_, index) => startHost(world, surroundings, index));
  startMishaps(world, hosts);
  const sender = startSender(world, hosts);
  const commands = startOperator(world, hosts);
  startOutside(world);
  startBadSpells(world);

  for (const afterMs of LOOKS_AFTER_CALM_MS) {
    await world.timeline.runUntil(world.calmAt + afterMs);
    if (!sender.isDone()) continue;
    const evidence = await gatherEvidence(world, hosts, { receipts: sender.receipts, commands });
    const result = await judge(evidence);
    if (result.failures.length === 0 || afterMs === LOOKS_AFTER_CALM_MS.at(-1))
      return playRelisting(evidence, hosts, result);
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
