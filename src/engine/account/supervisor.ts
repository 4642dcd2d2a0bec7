import type { AccountReport } from '../../domain/bridge.js';
import type { Execution } from '../../domain/execution.js';
import type { Flatten } from '../../domain/flatten.js';
import type { AccountRequest } from '../../domain/request.js';
import { messageOf } from '../../domain/user-error.js';
import { spreadFlatten } from '../lane/flattening.js';
import { listStoredProblems } from '../lane/stored-problems.js';
import { backoffMs, Wakeup, within } from '../wakeup.js';
import { balancesOf, figuresOf } from './figures.js';
import { watchHealth } from './health.js';
import { otherPositions } from './other-positions.js';
import { poll } from './poller.js';
import { CONNECTION, LISTS_UNREAD, UNATTENDED } from './problems.js';
import { applyPush } from './pushes.js';
import { Requests } from './requests.js';
import {
  type AccountSession,
  createSession,
  leaseLeftMs,
  loadStored,
  type SessionDependencies,
  setPhase,
} from './session.js';

const REOPEN_FIRST_MS = 200;
const REOPEN_MOST_MS = 2000;
/** Leaves time to close the store and exit within ten seconds of SIGTERM. */
const DRAIN_MS = 7200;

export type Work = Execution | Flatten | AccountRequest;
type SupervisorStatus = Omit<AccountReport, 'tradedBy'>;

/** The status of an account that has no session. */
export function idleStatus({ account, venue, clock }: SessionDependencies, problem: string | null): SupervisorStatus {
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

/** Keeps a session open for one account, opening a new one whenever the store has failed under the last. */
export class AccountSupervisor {
  readonly #dependencies: SessionDependencies;
  readonly #wakeup: Wakeup;
  #session: AccountSession | null = null;
  /** Work that was stored while a session was loading, and which the load may have missed. */
  #missed: { work: Work; sequence: number }[] | null = null;
  #loadedSequence = 0;
  /** The flattens that the present session has been given. */
  readonly #flattenIds = new Set<string>();
  #requests: Requests | null = null;
  #storeProblem: string | null = null;
  #isStopping = false;
  #running: Promise<void> = Promise.resolve();

  constructor(dependencies: SessionDependencies) {
    this.#dependencies = dependencies;
    this.#wakeup = new Wakeup(dependencies.clock);
  }

  get session(): AccountSession | null {
    return this.#session;
  }

  /** Another instance might do better: this one cannot reach the exchange, or its settings lack some of the work. */
  get isUnfit(): boolean {
    const problems = this.#session?.problems;
    return problems !== undefined && (problems.has(CONNECTION) || problems.all.some(({ code }) => code === UNATTENDED));
  }

  start(): void {
    this.#running = this.#run();
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    const session = this.#session;
    if (session) {
      setPhase(session, 'draining');
      await within(session.clock, DRAIN_MS, drained(session));
      await session.recorder.durable().catch(() => {});
    }
    this.#closeSession();
    await this.#running;
  }

  /** Stops at once and records nothing more, because the account is another instance's now. */
  abandon(): void {
    this.#isStopping = true;
    this.#closeSession();
  }

  /**
   * Hands over work that has been stored, or whose write is queued ahead of anything the session will write. Work that
   * was read back from the store comes with its place in the log, as the session may have loaded it already.
   */
  offer(work: Work, sequence: number = Number.POSITIVE_INFINITY): void {
    if (!this.#session) this.#missed?.push({ work, sequence });
    else if (sequence > this.#loadedSequence) this.#assign(this.#session, work);
  }

  /** Drops what is in memory, because some of it may not have reached the store. */
  reload(error: unknown): void {
    if (leaseLeftMs(this.#dependencies) > 0) this.#noteStoreFailure(error);
    this.#closeSession();
  }

  /** What keeps the account from trading. */
  get problem(): string | null {
    const session = this.#session;
    const problems = session?.problems.all ?? [];
    const starting = !session || session.link.phase === 'opening' ? 'starting' : null;
    const stopping = this.#isStopping ? 'stopping' : null;
    return (
      stopping ??
      this.#storeProblem ??
      problems.find(({ bot, code }) => bot === null && code !== LISTS_UNREAD)?.message ??
      starting
    );
  }

  status(): SupervisorStatus {
    const idle = idleStatus(this.#dependencies, this.problem);
    const session = this.#session;
    if (!session) return idle;
    const { bots, positions, exchange } = session;
    const lanes = session.lanes.all;
    return {
      ...idle,
      problems: session.problems.all,
      balances: balancesOf(session),
      figures: figuresOf(session),
      otherPositions: otherPositions(bots, positions, (id) => session.lanes.onInstrument(id), exchange.market),
      streaming: session.link.isStreaming,
      waitingExecutions: lanes.reduce((count, lane) => count + lane.executions.queue.length, 0),
      unknownOrders: lanes.filter((lane) => lane.executions.queue[0]?.status === 'unknown').length,
    };
  }

  #closeSession(): void {
    this.#missed = null;
    if (this.#session) setPhase(this.#session, 'closed');
    this.#session = null;
    this.#wakeup.fire();
  }

  #assign(session: AccountSession, work: Work): void {
    if ('signal' in work) {
      session.lanes.enqueue(work);
    } else if ('kind' in work) {
      this.#requests?.take(work);
    } else if (!this.#flattenIds.has(work.id)) {
      this.#flattenIds.add(work.id);
      spreadFlatten(session, session.lanes.ofBot(work.bot), work);
    }
  }

  async #run(): Promise<void> {
    for (let failures = 0; !this.#isStopping; ) {
      const session = await this.#open().catch((error: unknown) => this.#noteStoreFailure(error));
      failures = session ? 1 : failures + 1;
      if (session) await this.#serve(session);
      await this.#wakeup.until(() => this.#isStopping, backoffMs(failures, REOPEN_FIRST_MS, REOPEN_MOST_MS));
    }
  }

  async #open(): Promise<AccountSession | null> {
    const { store, log, account, heldLease } = this.#dependencies;
    const missed: { work: Work; sequence: number }[] = [];
    this.#missed = missed;
    // Writes commit in order, so after this one the load sees all that was offered before `missed` began.
    await store.probe();
    const stored = await loadStored(this.#dependencies);
    if (this.#missed !== missed || this.#isStopping) return null;

    const session = createSession(this.#dependencies, stored, store.openJournal(heldLease?.lease), (error) =>
      this.reload(error),
    );
    this.#missed = null;
    this.#session = session;
    this.#loadedSequence = stored.work.sequence;
    this.#flattenIds.clear();
    this.#requests = new Requests(session);
    for (const lane of session.lanes.all) listStoredProblems(lane);
    const loaded = new Set(stored.work.executions.map(({ id }) => id));
    for (const flatten of stored.work.flattens) this.offer(flatten);
    for (const { work, sequence } of missed) if (!loaded.has(work.id)) this.offer(work, sequence);
    for (const request of stored.work.requests) this.offer(request);
    if (this.#storeProblem) log.info(`Account ${account.name}: the database is working again, and trading resumes.`);
    this.#storeProblem = null;
    return session;
  }

  async #serve(session: AccountSession): Promise<void> {
    let unsubscribe = (): void => {};
    const subscribe = (): void => {
      unsubscribe = session.exchange.subscribe((push) => applyPush(session, push));
    };
    void watchHealth(session, subscribe);
    void poll(session);
    while (session.link.phase !== 'closed') await this.#wakeup.wait(60_000);
    unsubscribe();
    for (const lane of session.lanes.all) lane.close();
  }

  #noteStoreFailure(error: unknown): null {
    const { log, account } = this.#dependencies;
    const problem = `nothing is sent to OKX until the database works again: ${messageOf(error)}`;
    if (!this.#storeProblem) log.error(`Account ${account.name}: ${problem}`);
    this.#storeProblem = problem;
    return null;
  }
}

async function drained(session: AccountSession): Promise<void> {
  for (;;) {
    const working = session.lanes.all.flatMap((lane) => lane.working() ?? []);
    if (working.length === 0) return;
    await Promise.all(working);
  }
}
