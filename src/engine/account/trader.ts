import type { AccountStatus } from '../../domain/bridge.js';
import type { Execution } from '../../domain/execution.js';
import type { Flatten } from '../../domain/flatten.js';
import { messageOf } from '../../domain/user-error.js';
import { spreadFlatten } from '../lane/flattening.js';
import { enqueue, restoreLanes } from '../lane/lane.js';
import { wake } from '../lane/work.js';
import { backoffMs, Wakeup, within } from '../wakeup.js';
import { createDesk, type Desk, type DeskDependencies, leaseLeftMs, loadStored, setPhase } from './desk.js';
import { watchHealth } from './health.js';
import { poll } from './poller.js';
import { CONNECTION, UNATTENDED } from './problems.js';
import { applyPush } from './pushes.js';

const REOPEN_FIRST_MS = 200;
const REOPEN_MOST_MS = 2000;
/** Leaves time to close the store and exit within ten seconds of SIGTERM. */
const DRAIN_MS = 7200;

type Work = Execution | Flatten;
type TraderStatus = Omit<AccountStatus, 'tradedBy'>;

/** The status of an account that has no desk. */
export function idleStatus({ account, venue, clock }: DeskDependencies, problem: string | null): TraderStatus {
  const { name, mode, marketData } = account;
  const clockOffsetMs = Math.round(venue.market.now() - clock.now());
  return {
    name,
    mode,
    ready: problem === null,
    problem,
    problems: [],
    marketData,
    streaming: false,
    clockOffsetMs,
    waitingExecutions: 0,
    unknownOrders: 0,
  };
}

/** Keeps a desk open for one account, opening a new one whenever the store has failed under the last. */
export class Trader {
  readonly #dependencies: DeskDependencies;
  readonly #wakeup: Wakeup;
  #desk: Desk | null = null;
  /** Work that was stored while a desk was loading, and which the load may have missed. */
  #missed: { work: Work; sequence: number }[] | null = null;
  #loadedSequence = 0;
  /** The flattens that the present desk has been given. */
  readonly #flattenIds = new Set<string>();
  #storeProblem: string | null = null;
  #isStopping = false;
  #running: Promise<void> = Promise.resolve();

  constructor(dependencies: DeskDependencies) {
    this.#dependencies = dependencies;
    this.#wakeup = new Wakeup(dependencies.clock);
  }

  get desk(): Desk | null {
    return this.#desk;
  }

  /** Another instance might do better: this one cannot reach the exchange, or its settings lack some of the work. */
  get isUnfit(): boolean {
    const problems = this.#desk?.problems;
    return problems !== undefined && (problems.has(CONNECTION) || problems.all.some(({ code }) => code === UNATTENDED));
  }

  start(): void {
    this.#running = this.#run();
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    const desk = this.#desk;
    if (desk) {
      setPhase(desk, 'draining');
      await within(desk.clock, DRAIN_MS, drained(desk));
      await desk.recorder.durable().catch(() => {});
    }
    this.#closeDesk();
    await this.#running;
  }

  /** Stops at once and records nothing more, because the account is another instance's now. */
  abandon(): void {
    this.#isStopping = true;
    this.#closeDesk();
  }

  /**
   * Hands over work that has been stored, or whose write is queued ahead of anything the desk will write. Work that
   * was read back from the store comes with its place in the log, as the desk may have loaded it already.
   */
  offer(work: Work, sequence: number = Number.POSITIVE_INFINITY): void {
    if (!this.#desk) this.#missed?.push({ work, sequence });
    else if (sequence > this.#loadedSequence) this.#assign(this.#desk, work);
  }

  /** Drops what is in memory, because some of it may not have reached the store. */
  reload(error: unknown): void {
    if (leaseLeftMs(this.#dependencies) > 0) this.#noteStoreFailure(error);
    this.#closeDesk();
  }

  status(): TraderStatus {
    const desk = this.#desk;
    const lanes = [...(desk?.lanes.values() ?? [])];
    const problems = desk?.problems.all ?? [];
    const starting = !desk || desk.phase === 'opening' ? 'starting' : null;
    const stopping = this.#isStopping ? 'stopping' : null;
    const problem = stopping ?? this.#storeProblem ?? problems.find(({ bot }) => bot === null)?.message ?? starting;
    return {
      ...idleStatus(this.#dependencies, problem),
      problems,
      streaming: desk?.isStreaming ?? false,
      waitingExecutions: lanes.reduce((count, lane) => count + lane.queue.length, 0),
      unknownOrders: lanes.filter((lane) => lane.queue[0]?.status === 'unknown').length,
    };
  }

  #closeDesk(): void {
    this.#missed = null;
    if (this.#desk) setPhase(this.#desk, 'closed');
    this.#desk = null;
    this.#wakeup.fire();
  }

  #assign(desk: Desk, work: Work): void {
    if ('signal' in work) {
      const lane = enqueue(desk, work);
      if (lane) wake(lane);
    } else if (!this.#flattenIds.has(work.id)) {
      this.#flattenIds.add(work.id);
      for (const lane of spreadFlatten(desk, work)) wake(lane);
    }
  }

  async #run(): Promise<void> {
    for (let failures = 0; !this.#isStopping; ) {
      const desk = await this.#open().catch((error: unknown) => this.#noteStoreFailure(error));
      failures = desk ? 1 : failures + 1;
      if (desk) await this.#serve(desk);
      await this.#wakeup.until(() => this.#isStopping, backoffMs(failures, REOPEN_FIRST_MS, REOPEN_MOST_MS));
    }
  }

  async #open(): Promise<Desk | null> {
    const { store, log, account, tenure } = this.#dependencies;
    const missed: { work: Work; sequence: number }[] = [];
    this.#missed = missed;
    // Writes commit in order, so after this one the load sees all that was offered before `missed` began.
    await store.probe();
    const stored = await loadStored(this.#dependencies);
    if (this.#missed !== missed || this.#isStopping) return null;

    const desk = createDesk(this.#dependencies, stored, store.openJournal(tenure?.lease), (error) =>
      this.reload(error),
    );
    restoreLanes(desk, stored.work);
    this.#missed = null;
    this.#desk = desk;
    this.#loadedSequence = stored.work.sequence;
    this.#flattenIds.clear();
    const loaded = new Set(stored.work.executions.map(({ id }) => id));
    for (const flatten of stored.work.flattens) this.offer(flatten);
    for (const { work, sequence } of missed) if (!loaded.has(work.id)) this.offer(work, sequence);
    if (this.#storeProblem) log.info(`Account ${account.name}: the database is working again, and trading resumes.`);
    this.#storeProblem = null;
    return desk;
  }

  async #serve(desk: Desk): Promise<void> {
    let unsubscribe = (): void => {};
    const subscribe = (): void => {
      unsubscribe = desk.exchange.subscribe((push) => applyPush(desk, push));
    };
    void watchHealth(desk, subscribe);
    void poll(desk);
    while (desk.phase !== 'closed') await this.#wakeup.wait(60_000);
    unsubscribe();
    for (const lane of desk.lanes.values()) lane.unwatch?.();
  }

  #noteStoreFailure(error: unknown): null {
    const { log, account } = this.#dependencies;
    const problem = `nothing is sent to OKX until the database works again: ${messageOf(error)}`;
    if (!this.#storeProblem) log.error(`Account ${account.name}: ${problem}`);
    this.#storeProblem = problem;
    return null;
  }
}

async function drained(desk: Desk): Promise<void> {
  for (;;) {
    const working = [...desk.lanes.values()].flatMap((lane) => lane.working ?? []);
    if (working.length === 0) return;
    await Promise.all(working);
  }
}
