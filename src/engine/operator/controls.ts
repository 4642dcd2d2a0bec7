import type { FlattenReport, OtherPosition, PauseReport, PendingClose } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import { covers, type Flatten } from '../../domain/flatten.js';
import type { Bot } from '../../domain/settings.js';
import type { Store } from '../../domain/store.js';
import { newId } from '../ids.js';
import { Wakeup } from '../wakeup.js';
import { operatorEvent } from './operator-event.js';
import type { Overview } from './overview.js';

const FLATTEN_WAIT_MS = 7000;
const FLATTEN_POLL_MS = 50;

export interface ControlDependencies {
  store: Store;
  overview: Overview;
  clock: Clock;
  pausedBots: Set<string>;
  onFlatten: (flatten: Flatten) => void;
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
  return bots.map(({ name }) => ({
    bot: name,
    paused: isPaused,
    restingEntries: orders.filter(({ bot, purpose }) => bot === name && purpose === 'entry'),
    note: isPaused ? null : pendingNote(status.bots.find((bot) => bot.name === name)?.closing ?? []),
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
  const { store, clock, pausedBots } = dependencies;
  for (const { name } of bots) pausedBots.add(name);
  const flattens = bots.map((bot) => newFlatten(bot, clock.now()));
  await store.openJournal().write({
    pauses: bots.map(({ name }) => ({ bot: name, isPaused: true })),
    flattens,
    events: bots.map(({ name: bot }) =>
      operatorEvent(clock, { type: 'flatten_requested', bot, by, did: `paused ${bot} and asked to flatten it` }),
    ),
  });
  return carryOut(dependencies, flattens);
}

export async function close(
  dependencies: ControlDependencies,
  bot: Bot,
  instrument: string,
  by?: string,
): Promise<FlattenReport> {
  const { store, clock } = dependencies;
  const flattens = [{ ...newFlatten(bot, clock.now()), instrument }];
  const did = `asked to close ${instrument} for ${bot.name}`;
  const event = operatorEvent(clock, { type: 'close_requested', bot: bot.name, by, did, data: { instrument } });
  await store.openJournal().write({ flattens, events: [event] });
  const [report] = await carryOut(dependencies, flattens);
  if (!report) throw new Error('a close has no report');
  return report;
}

export async function flattenReport(dependencies: ControlDependencies, id: string): Promise<FlattenReport | null> {
  const stored = await dependencies.store.flatten(id);
  return stored && reportOf(dependencies, stored);
}

function newFlatten({ name, account }: Bot, requestedAt: number): Flatten {
  const owner = { account: account.name, mode: account.mode, bot: name };
  return { id: newId(requestedAt), ...owner, requestedAt, isDone: false, results: [] };
}

/** Hands stored requests over, and reports how far they have come when they are done or the wait is up. */
async function carryOut(dependencies: ControlDependencies, flattens: readonly Flatten[]): Promise<FlattenReport[]> {
  const { store, clock, onFlatten } = dependencies;
  for (const each of flattens) onFlatten(each);
  const endMs = clock.elapsedMs() + FLATTEN_WAIT_MS;
  for (;;) {
    await new Wakeup(clock).wait(FLATTEN_POLL_MS);
    const states = await Promise.all(flattens.map(async (each) => (await store.flatten(each.id)) ?? each));
    if (!states.every(({ isDone }) => isDone) && clock.elapsedMs() < endMs) continue;
    return Promise.all(states.map((each) => reportOf(dependencies, each)));
  }
}

async function reportOf({ otherPositionsOf }: ControlDependencies, flatten: Flatten): Promise<FlattenReport> {
  const { id, bot, isDone, results } = flatten;
  const otherPositions = (await otherPositionsOf(flatten)).filter(({ instrument }) => covers(flatten, instrument));
  return { id, bot, done: isDone, results, otherPositions };
}
