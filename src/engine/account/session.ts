import type { Clock } from '../../domain/clock.js';
import type { Lease } from '../../domain/cluster.js';
import type { Exchange, PaperStorage, StopReport, Venue } from '../../domain/exchange.js';
import type { Json } from '../../domain/json.js';
import type { Log } from '../../domain/log.js';
import type { Failure } from '../../domain/market.js';
import type { Account, Bot } from '../../domain/settings.js';
import type { Journal, OpenWork, Store } from '../../domain/store.js';
import type { Lane } from '../lane/lane.js';
import { Wakeup } from '../wakeup.js';
import { Balance } from './balance.js';
import { Ledgers } from './ledgers.js';
import { Leverages } from './leverages.js';
import { Positions } from './positions.js';
import { Problems } from './problems.js';
import { Recorder, SessionClosed } from './recorder.js';
import { type SharedRead, shareRead } from './shared-read.js';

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
export interface AccountSession extends SessionDependencies {
  exchange: Exchange;
  recorder: Recorder;
  problems: Problems;
  positions: Positions;
  balance: Balance;
  leverages: Leverages;
  ledgers: Ledgers;
  openStops: SharedRead<StopReport[]>;
  /** By instrument: no two bots of an account share one. */
  lanes: Map<string, Lane>;
  /** `draining` finishes what is in flight and starts nothing. */
  phase: 'opening' | 'trading' | 'draining' | 'closed';
  /** Why the exchange has not been reached yet. Null from the first time it is. */
  connectFailure: Failure | null;
  isStreaming: boolean;
  /** When a stop was last given up as lost, on the clock's `elapsedMs`. */
  stopLostMs: number;
  /** Fired when the phase changes or the exchange is back, to cut back-offs short. */
  wakeup: Wakeup;
  /** Fired to have the account's health checked early. */
  healthWakeup: Wakeup;
}

export function createSession(
  dependencies: SessionDependencies,
  stored: { work: OpenWork; paper: ReadonlyMap<string, Json> },
  journal: Journal,
  onFailure: (error: unknown) => void,
): AccountSession {
  const { account, venue, clock } = dependencies;
  const recorder = new Recorder(journal, clock, onFailure, () => leaseLeftMs(dependencies) > 0);
  const paper: PaperStorage = {
    entries: stored.paper,
    put: (key: string, value: Json | null): void =>
      recorder.save('paper', { account: account.name, key, value: structuredClone(value) }),
  };
  const exchange = venue.open(paper);
  const leverages = new Leverages(exchange, clock);
  return {
    ...dependencies,
    exchange,
    recorder,
    problems: new Problems(account.name, recorder, clock),
    positions: new Positions(exchange, clock, (report) => leverages.notePosition(report)),
    balance: new Balance(exchange, clock),
    leverages,
    ledgers: new Ledgers(stored.work.ledgers, recorder),
    openStops: shareRead(clock, () => exchange.openStops()),
    lanes: new Map(),
    phase: 'opening',
    connectFailure: { kind: 'unavailable', code: 'starting', message: 'the bridge has not reached OKX yet' },
    isStreaming: false,
    // The session before this one may have lost one just now.
    stopLostMs: clock.elapsedMs(),
    wakeup: new Wakeup(clock),
    healthWakeup: new Wakeup(clock),
  };
}

export async function loadStored({
  account,
  store,
}: SessionDependencies): Promise<{ work: OpenWork; paper: ReadonlyMap<string, Json> }> {
  const work = await store.openWork({ account: account.name, mode: account.mode });
  return { work, paper: account.mode === 'dry-run' ? await store.paperEntries(account.name) : new Map() };
}

export function leaseLeftMs({ heldLease }: SessionDependencies): number {
  return heldLease?.leftMs() ?? Number.POSITIVE_INFINITY;
}

export function assertOpen(session: AccountSession): void {
  if (session.phase === 'closed') throw new SessionClosed();
}

export function setPhase(session: AccountSession, phase: AccountSession['phase']): void {
  if (session.phase === 'closed') return;
  session.phase = phase;
  if (phase === 'closed') session.recorder.close();
  session.wakeup.fire();
  session.healthWakeup.fire();
  for (const lane of session.lanes.values()) lane.wakeup.fire();
}
