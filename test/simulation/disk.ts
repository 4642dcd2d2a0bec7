import {
  type Database,
  DatabaseAwayError,
  DatabaseError,
  LOCK_WAIT_MS,
  type Sharing,
  type Sql,
  type TransactionOptions,
} from '../../src/store/database.js';
import { awake, type Life, never } from './life.js';
import { createRandom } from './random.js';
import { drawSpells } from './spells.js';
import type { World } from './world.js';

export const DISK_FAILURE = 'the simulated disk has failed';

export type Disk = ReturnType<typeof createDisk>;

/** The one database, as each process sees it: slow, failing at times, and out of reach once the process is dead. */
export function createDisk(world: World) {
  const { database, mix } = world;
  const random = createRandom(world.seed, 'disk');
  const spell = drawSpells(world, random, mix.storeSpells, ['full', 'locked', 'unreadable'] as const);
  const strikes = (rate: number) => world.isStormy() && random.chance(rate);

  function failure(how: string): DatabaseError {
    world.trouble(`store ${how}`);
    return new DatabaseError(DISK_FAILURE);
  }

  const travelMs = () => (mix.cluster && world.isStormy() ? random.between(0, mix.cluster.databaseLatencyMs) : 0);

  function hear(life: Life, sharing: Sharing): Sharing['listen'] {
    return (listener) =>
      sharing.listen((message) => {
        if (life.isOver || life.isCutOff()) return;
        if (strikes(mix.cluster?.newsLossRate ?? 0)) world.trouble('news lost');
        else life.clock.after(travelMs(), () => listener(message));
      });
  }

  return (life: Life, noteTransaction?: (sql: Sql) => Promise<void>): Database => {
    const pause = (delayMs: number) => new Promise<void>((resolve) => life.clock.after(delayMs, resolve));
    const ifAlive = <T>(call: Promise<T>) => call.finally(() => (life.isOver ? never() : undefined));

    /** One way between an instance and the server. A cut on the way back hides a commit. */
    async function travel(): Promise<void> {
      const delayMs = travelMs();
      await (delayMs > 0 ? pause(delayMs) : awake(life));
      if (!life.isCutOff()) return;
      await pause(random.pick([1, 1900]));
      throw new DatabaseAwayError(DISK_FAILURE);
    }

    async function remotely<T>(call: () => Promise<T>): Promise<T> {
      await travel();
      return call().finally(travel);
    }

    const reach = <T>(call: () => Promise<T>) => ifAlive(mix.cluster ? remotely(call) : call());

    async function read<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
      if (life.isOver) return never();
      if (spell() === 'unreadable') throw failure('unreadable');
      return database.read(work);
    }

    async function write<T>(work: (sql: Sql) => Promise<T>, options?: TransactionOptions): Promise<T> {
      if (life.isOver) return never();
      life.mayFreeze('before a write');
      if (life.isFrozen) await awake(life);
      const trouble = spell();
      if (trouble === 'locked') world.trouble('wait for a locked store');
      if (trouble === 'locked') await pause(LOCK_WAIT_MS);
      if (trouble === 'locked' || trouble === 'unreadable') throw failure(trouble);
      const result = await database.write(async (sql) => {
        if (noteTransaction && !options?.isAside) await noteTransaction(sql);
        const staged = await work(sql);
        if (strikes(mix.crashRateAtWrites)) life.crash('before a commit');
        if (life.isOver) throw new Error('rolled back, as the process is dead');
        if (trouble === 'full' || strikes(mix.writeFailureRate)) throw failure('full');
        return staged;
      });
      if (strikes(mix.crashRateAtWrites)) life.crash('after a commit');
      life.mayFreeze('after a commit');
      if (mix.syncMs > 0) await pause(mix.syncMs);
      // As when a connection to the database breaks just as it commits.
      if (strikes(mix.writeFailureRate / 3)) throw failure('failed after a commit');
      return result;
    }

    return {
      ...database,
      sharing: database.sharing && { ...database.sharing, listen: hear(life, database.sharing) },
      read: (work) => reach(() => read(work)),
      write: (work, options) => reach(() => write(work, options)),
      close: async () => {},
    };
  };
}
