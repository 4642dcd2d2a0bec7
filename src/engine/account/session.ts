import type { Clock } from '../../domain/clock.js';
import type { Lease } from '../../domain/cluster.js';
import type { OddRow, PaperStorage, StopReport, Venue } from '../../domain/exchange.js';
import type { Json } from '../../domain/json.js';
import type { Log } from '../../domain/log.js';
import type { Account, Bot } from '../../domain/settings.js';
import type { Journal, OpenWork, Store } from '../../domain/store.js';
import type { AccountParts } from '../lane/lane.js';
import { Balance } from './balance.js';
import { createHistory, type History } from './history.js';
import { Lanes } from './lanes.js';
import { Leverages } from './leverages.js';
import { Link, type Phase } from './link.js';
import { Positions } from './positions.js';
import { ODD_ROW, Problems } from './problems.js';
import { Recorder } from './recorder.js';
import { shareRead } from './shared-read.js';
import { StrayStops } from './stray-stops.js';

export interface SessionDependencies {
  account: Account;
  /** The account's own. */
  bots: readonly Bot[];
  venue: Venue;
  store: Store;
  clock: Clock;
  log: Log;
  pausedBots: ReadonlySet<string>;
  /** Where instances share the database: the lease that this one trades under, and how long that has left. */
  heldLease?: { lease: Lease; leftMs: () => number };
}

/**
 * One spell of trading an account: its open work in memory, and what is known of it on the exchange. A session whose
 * write fails is thrown away and the next one loads from the store, exactly as after a crash.
 */
export interface AccountSession extends AccountParts {
  bots: readonly Bot[];
  lanes: Lanes;
  /** The account's resting stops, as they were last listed. */
  lastStops(): readonly StopReport[];
}

export interface Stored {
  work: OpenWork;
  paper: ReadonlyMap<string, Json>;
}

export function createSession(
  dependencies: SessionDependencies,
  stored: Stored,
  journal: Journal,
  onFailure: (error: unknown) => void,
): AccountSession {
  const { account, bots, venue, store, clock, log, pausedBots, heldLease } = dependencies;
  const recorder = new Recorder(journal, clock, onFailure, () => leaseLeftMs(dependencies) > 0);
  const paper: PaperStorage = {
    entries: stored.paper,
    put: (key: string, value: Json | null): void =>
      recorder.save('paper', { account: account.name, key, value: structuredClone(value) }),
  };
  const exchange = venue.open(paper);
  const leverages = new Leverages(exchange, clock);
  let lastStops: readonly StopReport[] = [];
  const openStops = shareRead(clock, async () => {
    const listed = await exchange.openStops();
    if (listed.ok) lastStops = listed.value;
    return listed;
  });
  const problems = new Problems(account.name, recorder, clock);
  const noteOddRow =
    (what: string) =>
    ({ subject, failure }: OddRow): void =>
      problems.tell({
        code: ODD_ROW,
        message: `OKX's report of ${subject ? `the ${subject}` : 'a'} ${what} cannot be read. Entries that depend on it wait, and all else goes on: ${failure.message}`,
      });
  const parts: AccountParts = {
    exchange,
    store,
    clock,
    log,
    link: new Link(clock),
    recorder,
    problems,
    positions: new Positions(exchange, clock, (report) => leverages.notePosition(report), noteOddRow('position')),
    balance: new Balance(exchange, clock, noteOddRow('balance')),
    leverages,
    history: createHistory(exchange, clock, neededFrom),
    openStops,
    strayStops: new StrayStops({ account: account.name, exchange, openStops, store, recorder, clock }),
    pausedBots,
    isShared: heldLease !== undefined,
    leaseLeftMs: (): number => leaseLeftMs(dependencies),
  };
  const lanes = new Lanes(parts, bots);

  function neededFrom(list: keyof History): number[] {
    return lanes.all
      .filter(({ keeper }) => keeper.record.isFollowed)
      .map(({ fills, keeper }) => (list === 'fills' ? fills.neededFrom : keeper.record.checkpoint.at));
  }

  lanes.restore(stored.work);
  return { ...parts, bots, lanes, lastStops: () => lastStops };
}

export async function loadStored({ account, store }: SessionDependencies): Promise<Stored> {
  const work = await store.openWork({ account: account.name, mode: account.mode });
  return { work, paper: account.mode === 'dry-run' ? await store.paperEntries(account.name) : new Map() };
}

export function leaseLeftMs({ heldLease }: Pick<SessionDependencies, 'heldLease'>): number {
  return heldLease?.leftMs() ?? Number.POSITIVE_INFINITY;
}

export function setPhase(
  { link, recorder, lanes }: Pick<AccountSession, 'link' | 'recorder' | 'lanes'>,
  phase: Phase,
): void {
  if (phase === 'closed') recorder.close();
  link.enter(phase);
  for (const lane of lanes.all) lane.wakeup.fire();
}
