import type { FlattenReport, OtherPosition, PauseReport, PendingClose } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import { covers, type Flatten } from '../../domain/flatten.js';
import type { Owner } from '../../domain/owner.js';
import type { AccountRequest } from '../../domain/request.js';
import type { Bot } from '../../domain/settings.js';
import type { Changes, Store } from '../../domain/store.js';
import { newId } from '../ids.js';
import { Wakeup } from '../wakeup.js';
import { operatorEvent } from './operator-event.js';
import type { Overview } from './overview.js';

const OUTCOME_WAIT_MS = 7000;
const OUTCOME_POLL_MS = 50;

export interface ControlDependencies {
  store: Store;
  overview: Overview;
  clock: Clock;
  pausedBots: Set<string>;
  /** Hands stored work to the account's supervisor, where this process has it. */
  offer: (work: Flatten | AccountRequest) => void;
  /** Has the account load its work afresh from the store. */
  retract: (work: Owner, error: unknown) => void;
  otherPositionsOf: (flatten: Flatten) => Promise<OtherPosition[]>;
}

/** A pause takes effect before it is stored and a resume after, so that a failed write never lets an entry through. */
export async function setPaused(
  { store, clock, pausedBots, overview }: ControlDependencies,
  bots: readonly Bot[],
  isPaused: boolean,
  by?: string,
): Promise<PauseReport[]> {
  if (isPaused) for (const { name } of bots) pausedBots.add(name);
  const events = bots.map(({ name: bot }) =>
    isPaused
      ? operatorEvent(clock, {
          type: 'paused',
          bot,
          by,
          did: `paused ${bot}: it takes no new entries, and exits still trade`,
        })
      : operatorEvent(clock, { type: 'resumed', bot, by, did: `resumed ${bot}` }),
  );
  await store.openJournal().write({ pauses: bots.map(({ name }) => ({ bot: name, isPaused })), events });
  for (const { name } of bots) pausedBots[isPaused ? 'add' : 'delete'](name);

  const [status, orders] = await Promise.all([overview.status(), overview.restingOrders()]);
  return status.bots
    .filter(({ name }) => bots.some((bot) => bot.name === name))
    .map(({ name, closing, blocked }) => ({
      bot: name,
      paused: isPaused,
      restingEntries: orders.filter(({ bot, purpose }) => bot === name && purpose === 'entry'),
      note: isPaused ? null : pendingNote(closing),
      blocked,
    }));
}

function pendingNote(closing: readonly PendingClose[]): string | null {
  if (closing.length === 0) return null;
  const instruments = [...new Set(closing.map(({ instrument }) => instrument))];
  const what = instruments.includes(null) ? 'A flatten' : `A close of ${instruments.join(' and ')}`;
  return `${what} is still pending, and resuming does not call it off: the bridge closes what is open before it trades new alerts there.`;
}

export async function flatten(
  dependencies: ControlDependencies,
  bots: readonly Bot[],
  by?: string,
): Promise<FlattenReport[]> {
  const { clock, pausedBots } = dependencies;
  for (const { name } of bots) pausedBots.add(name);
  const flattens = bots.map((bot) => newFlatten(bot, clock.now()));
  await submit(dependencies, {
    pauses: bots.map(({ name }) => ({ bot: name, isPaused: true })),
    flattens,
    events: bots.map(({ name: bot }) =>
      operatorEvent(clock, { type: 'flatten_requested', bot, by, did: `paused ${bot} and asked to flatten it` }),
    ),
  });
  return awaitReports(dependencies, flattens);
}

export async function close(
  dependencies: ControlDependencies,
  bot: Bot,
  instrument: string,
  by?: string,
): Promise<FlattenReport> {
  const { clock } = dependencies;
  const flattens = [{ ...newFlatten(bot, clock.now()), instrument }];
  const did = `asked to close ${instrument} for ${bot.name}`;
  const event = operatorEvent(clock, { type: 'close_requested', bot: bot.name, by, did, data: { instrument } });
  await submit(dependencies, { flattens, events: [event] });
  const [report] = await awaitReports(dependencies, flattens);
  if (!report) throw new Error('a close has no report');
  return report;
}

export async function flattenReport(dependencies: ControlDependencies, id: string): Promise<FlattenReport | null> {
  const stored = await dependencies.store.flatten(id);
  return stored && reportOf(dependencies, stored);
}

export function newRequest({ name, account }: Bot, requestedAt: number): Owner & { id: string; requestedAt: number } {
  return { id: newId(requestedAt), account: account.name, mode: account.mode, bot: name, requestedAt };
}

function newFlatten(bot: Bot, requestedAt: number): Flatten {
  return { ...newRequest(bot, requestedAt), isDone: false, results: [] };
}

/** Stores work and hands it over. A write that fails may still have been committed, and must not then lie until a restart. */
export async function submit(
  { store, offer, retract }: Pick<ControlDependencies, 'store' | 'offer' | 'retract'>,
  changes: Changes,
): Promise<void> {
  const work = [...(changes.flattens ?? []), ...(changes.requests ?? [])];
  try {
    await store.openJournal().write(changes);
  } catch (error) {
    for (const each of work) retract(each, error);
    throw error;
  }
  for (const each of work) offer(each);
}

/** Reads the store, since another instance may be doing the work, until that is over or the wait is up. */
export async function awaitOutcome<T>(clock: Clock, read: () => Promise<T>, isOver: (state: T) => boolean): Promise<T> {
  const endMs = clock.elapsedMs() + OUTCOME_WAIT_MS;
  for (;;) {
    await new Wakeup(clock).wait(OUTCOME_POLL_MS);
    const state = await read();
    if (isOver(state) || clock.elapsedMs() >= endMs) return state;
  }
}

/** How far the flattens have come, once they are done or the wait is up. */
async function awaitReports(dependencies: ControlDependencies, flattens: readonly Flatten[]): Promise<FlattenReport[]> {
  const { store, clock } = dependencies;
  const states = await awaitOutcome(
    clock,
    () => Promise.all(flattens.map(async (each) => (await store.flatten(each.id)) ?? each)),
    (all) => all.every(({ isDone }) => isDone),
  );
  return Promise.all(states.map((each) => reportOf(dependencies, each)));
}

async function reportOf({ otherPositionsOf }: ControlDependencies, flatten: Flatten): Promise<FlattenReport> {
  const { id, bot, isDone, results } = flatten;
  const otherPositions = (await otherPositionsOf(flatten)).filter(({ instrument }) => covers(flatten, instrument));
  return { id, bot, done: isDone, results, otherPositions };
}
