import type { NewEvent } from '../../domain/audit.js';
import type { FlattenReport, OtherPosition } from '../../domain/bridge.js';
import type { Clock } from '../../domain/clock.js';
import { covers, type Flatten } from '../../domain/flatten.js';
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
  otherPositionsOf: (flatten: Flatten) => Promise<OtherPosition[]>;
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
  for (const { name } of bots) pausedBots.add(name);
  const flattens = bots.map((bot) => newFlatten(bot, clock.now()));
  await store.openJournal().write({
    pauses: bots.map(({ name }) => ({ bot: name, isPaused: true })),
    flattens,
    events: bots.map(({ name }) =>
      operatorEvent(clock, 'flatten_requested', name, `The operator paused ${name} and asked to flatten it.`),
    ),
  });
  return carryOut(dependencies, flattens);
}

export async function close(dependencies: ControlDependencies, bot: Bot, instrument: string): Promise<FlattenReport> {
  const { store, clock } = dependencies;
  const flattens = [{ ...newFlatten(bot, clock.now()), instrument }];
  const message = `The operator asked to close ${instrument} for ${bot.name}.`;
  const event = { ...operatorEvent(clock, 'close_requested', bot.name, message), data: { instrument } };
  await store.openJournal().write({ flattens, events: [event] });
  const [report] = await carryOut(dependencies, flattens);
  if (!report) throw new Error('a close has no report');
  return report;
}

function newFlatten({ name, account }: Bot, requestedAt: number): Flatten {
  const owner = { account: account.name, mode: account.mode, bot: name };
  return { id: newId(requestedAt), ...owner, requestedAt, isDone: false, results: [] };
}

/** Hands stored requests over, and reports how far they have come when they are done or the wait is up. */
async function carryOut(dependencies: ControlDependencies, flattens: readonly Flatten[]): Promise<FlattenReport[]> {
  const { store, clock, onFlatten, otherPositionsOf } = dependencies;
  for (const each of flattens) onFlatten(each);
  const endMs = clock.elapsedMs() + FLATTEN_WAIT_MS;
  for (;;) {
    await new Wakeup(clock).wait(FLATTEN_POLL_MS);
    const states = await Promise.all(flattens.map(async (each) => (await store.flatten(each.id)) ?? each));
    if (!states.every(({ isDone }) => isDone) && clock.elapsedMs() < endMs) continue;
    return Promise.all(
      states.map(async (each) => ({
        bot: each.bot,
        done: each.isDone,
        results: each.results,
        otherPositions: (await otherPositionsOf(each)).filter(({ instrument }) => covers(each, instrument)),
      })),
    );
  }
}

function operatorEvent(clock: Clock, type: NewEvent['type'], bot: string, message: string): NewEvent {
  return { at: clock.now(), type, alertId: null, bot, message, data: {} };
}
