import { decimal } from '../../src/domain/decimal.js';
import type { Bot, Settings } from '../../src/domain/settings.js';
import type { Database } from '../../src/store/database.js';
import { migrate } from '../../src/store/migrations.js';
import { openSqlite } from '../../src/store/sqlite/driver.js';
import { openSharedSqlite } from '../../src/store/sqlite/shared.js';
import { type Account, type AccountOptions, createAccount } from '../stand-in/account.js';
import { accountOptionsOf } from './account-terms.js';
import { type BotSections, drawBots, SPOT, settingsOf, UNITS } from './bots.js';
import { createLeaseWitness, type LeaseWitness } from './lease-witness.js';
import { drawMix, type Mix, momentOf } from './mix.js';
import type { PlannedFaults } from './planned-faults.js';
import { createRandom, type Random } from './random.js';
import { drawScripts, type Script } from './script.js';
import { createTimeline, START, type Timeline } from './timeline.js';
import { createWitness, type Witness } from './witness.js';

export const START_BALANCES = { USDT: '1000000', BTC: '20', ETH: '10' };
/** The longest that one lost request, or a crash, holds the bridge up. */
const TROUBLE_MS = 15_000;

/** What a world is made from: drawn from a seed, or written out by a story. */
export interface Setup {
  seed: number;
  mix: Mix;
  bots: BotSections;
  accountOptions: Partial<AccountOptions>;
  scriptsOf(bots: readonly Bot[]): Script[];
  planned: PlannedFaults | null;
}

/** All that outlives a process of the bridge. */
export interface World {
  seed: number;
  mix: Mix;
  settings: Settings;
  scripts: Script[];
  /** Null where all faults are drawn from the seed. */
  planned: PlannedFaults | null;
  timeline: Timeline;
  account: Account;
  witness: Witness;
  database: Database;
  /** Null where one process has the database to itself. */
  leases: LeaseWitness | null;
  /** When faults may have held the bridge up, in the order in which they began. */
  troubles: { what: string; from: number; to: number }[];
  /** The passing refusals that only entries meet just now. */
  entrySpells: Set<{ instrument: string; code: string }>;
  /** No new fault begins, and no price moves, from this time on. */
  calmAt: number;
  isStormy(): boolean;
  /** A moment before the calm, at least `earliestMs` into the run, and outside its idle gap. */
  drawMoment(random: Random, earliestMs?: number): number;
  /** Null unless the run is traced, so that `trace?.(…)` costs nothing. */
  trace: ((line: string) => void) | null;
  /** Counts a fault or an act, for the report of what a batch of seeds has covered. */
  count(what: string, detail?: string): void;
  /** Counts a fault that holds the bridge up: for `forMs`, and for as long as it takes to get over one. */
  trouble(what: string, detail?: string, forMs?: number): void;
  counts: Map<string, number>;
  /** What the bridge itself has called a fault of its own. */
  internalErrors: string[];
}

/** The bridge's ids are partly random, so a trace numbers them as they appear. */
function createTracer(timeline: Timeline, write: (line: string) => void) {
  const numbers = new Map<string, number>();
  const numbered = (id: string) => `#${numbers.get(id) ?? numbers.set(id, numbers.size + 1).size}`;
  return (line: string) => {
    const seconds = ((timeline.now() - START) / 1000).toFixed(3).padStart(8);
    write(`${seconds} ${line.replace(/0[0-9a-z]{12}[0-9a-f]{8}\b/g, numbered).replace(/\b30{14}(?=\d{4}\b)/g, '')}`);
  };
}

export function drawSetup(seed: number): Setup {
  const { pick, chance } = createRandom(seed, 'account');
  const mix = drawMix(seed);
  const bots = drawBots(seed, mix);
  const capped = Object.entries(UNITS).filter(([id]) => mix.hasSmallCap && id !== SPOT);
  const caps = capped.map(([instId, { size }]) => ({ instId, maxMktSz: decimal(size).times(2).toFixed() }));
  const ofBadDay = mix.badDay ? accountOptionsOf(seed, mix.badDay) : {};
  const accountOptions: Setup['accountOptions'] = {
    ...ofBadDay,
    balances: { ...START_BALANCES, ...ofBadDay.balances },
    instruments: [...caps, ...(ofBadDay.instruments ?? [])],
    spreadTicks: pick([0, 1]),
    feeType: pick(['0', '0', '1']),
    oversizedReduceOnly: pick(['reject', 'trim']),
    attachedStopsOutlivePosition: chance(0.5),
    attachesAfterPartialFill: chance(0.5),
  };
  return { seed, mix, bots, accountOptions, scriptsOf: (built) => drawScripts(seed, mix, built), planned: null };
}

export async function createWorld(setup: Setup, write?: (line: string) => void): Promise<World> {
  const { seed, mix, bots, planned } = setup;
  const settings = settingsOf(bots);
  const scripts = setup.scriptsOf(settings.bots);
  const timeline = createTimeline();
  const trace = write ? createTracer(timeline, write) : null;
  const account = createAccount({
    now: timeline.now,
    balances: START_BALANCES,
    positionLagMs: mix.positionLagMs,
    listLagMs: mix.listLagMs,
    posMode: mix.isLongShort ? 'long_short_mode' : 'net_mode',
    ...setup.accountOptions,
  });
  const { cluster } = mix;
  const database = cluster
    ? openSharedSqlite({ now: () => timeline.now() + cluster.databaseOffsetMs })
    : openSqlite(':memory:');
  await migrate(database);
  for (const part of [mix, bots, account.rules]) trace?.(JSON.stringify(part));

  const calmAt = momentOf(mix, mix.durationMs + 2000);
  const counts = new Map<string, number>();
  const troubles: World['troubles'] = [];
  function count(what: string, detail = ''): void {
    counts.set(what, (counts.get(what) ?? 0) + 1);
    trace?.(`!! ${what} ${detail}`);
  }
  return {
    ...{ seed, mix, settings, scripts, timeline, account, database, calmAt, trace, counts, planned },
    witness: createWitness(account, scripts, trace),
    leases: cluster && createLeaseWitness(timeline, cluster.databaseOffsetMs),
    troubles,
    entrySpells: new Set(),
    isStormy: () => timeline.now() < calmAt,
    drawMoment: (random, earliestMs = 0) => momentOf(mix, random.between(earliestMs, mix.durationMs + 1999)),
    count,
    trouble(what, detail, forMs = 0) {
      count(what, detail);
      troubles.push({ what, from: timeline.now(), to: timeline.now() + forMs + TROUBLE_MS });
    },
    internalErrors: [],
  };
}
