import type { NewEvent } from '../../domain/audit.js';
import type { FlattenReport } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import type { Flatten } from '../../domain/flatten.js';
import type { Bot } from '../../domain/settings.js';
import type { Store } from '../../domain/store.js';
import { newId } from '../ids.js';
import { Wakeup } from '../wakeup.js';

const FLATTEN_WAIT_MS = 7000;
const FLATTEN_POLL_MS = 50;

export interface ControlDependencies {
  store: Store;
  clock: Clock;
  pausedBots: Set<string>;
  onFlatten: (flatten: Flatten) => void;
}

/** A pause takes effect before it is stored and a resume after, so that a failed write never lets an entry through. */
export async function setPaused(
  { store, clock, pausedBots }: ControlDependencies,
  bots: readonly Bot[],
  isPaused: boolean,
): Promise<void> {
  if (isPaused) for (const { name } of bots) pausedBots.add(name);
  const events = bots.map(({ name }) =>
    isPaused
      ? operatorEvent(clock, 'paused', name, `The operator paused ${name}: entries are denied, and exits still trade.`)
      : operatorEvent(clock, 'resumed', name, `The operator resumed ${name}.`),
  );
  await store.openJournal().write({ pauses: bots.map(({ name }) => ({ bot: name, isPaused })), events });
  for (const { name } of bots) pausedBots[isPaused ? 'add' : 'delete'](name);
}

export async function flatten(dependencies: ControlDependencies, bots: readonly Bot[]): Promise<FlattenReport[]> {
  const { store, clock, pausedBots } = dependencies;
  const requestedAt = clock.now();
  const flattens = bots.map(({ name, account }): Flatten => {
    pausedBots.add(name);
    return {
      id: newId(requestedAt),
      account: account.name,
      mode: account.mode,
      bot: name,
      requestedAt,
      isDone: false,
      results: [],
    };
  });
  await store.openJournal().write({
    pauses: bots.map(({ name }) => ({ bot: name, isPaused: true })),
    flattens,
    events: bots.map(({ name }) =>
      operatorEvent(clock, 'flatten_requested', name, `The operator paused ${name} and asked to flatten it.`),
    ),
  });
  for (const each of flattens) dependencies.onFlatten(each);

  const endMs = clock.elapsedMs() + FLATTEN_WAIT_MS;
  for (;;) {
    await new Wakeup(clock).wait(FLATTEN_POLL_MS);
    const states = await Promise.all(flattens.map(async (each) => (await store.flatten(each.id)) ?? each));
    if (states.every(({ isDone }) => isDone) || clock.elapsedMs() >= endMs) {
      return states.map(({ bot, isDone, results }) => ({ bot, done: isDone, results }));
    }
  }
}

function operatorEvent(clock: Clock, type: NewEvent['type'], bot: string, message: string): NewEvent {
  return { at: clock.now(), type, alertId: null, bot, message, data: {} };
}
