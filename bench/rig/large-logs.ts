import { hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { copyFile, mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Store } from '../../src/domain/store.js';
import { newId, newOrderId } from '../../src/engine/ids.js';
import { migrate } from '../../src/store/migrations.js';
import { openStore } from '../../src/store/open.js';
import { openSqlite } from '../../src/store/sqlite/driver.js';
import { createStore } from '../../src/store/store.js';
import { INSTRUMENTS } from './alerts.js';
import { BOTS } from './contenders.js';
import { counted } from './report.js';
import type { Rig } from './rig.js';
import { collectSpecimens, type Kind, type Specimen } from './specimens.js';
import type { Pair } from './timing.js';

const BATCH_SIZE = 10_000;
/**
 * A commit's last event holds the seals of all its rows, so after a large batch it is far larger than any in life.
 * The newest alerts, which fill the first pages, are therefore stored a few at a time.
 */
const NEWEST = { count: 1200, batchSize: 4 };
const BUILD_CACHE_KIB = 400_000;
const FIRST_AT = Date.UTC(2024, 0, 1);
const SPACING_MS = 10_000;
/** The rare bot, instrument and status are among the oldest alerts only, so a search that scans must go all the way. */
const RARE_UNTIL = 400;

export const COMMON_INSTRUMENT = INSTRUMENTS[0] as string;
export const RARE_INSTRUMENT = BOTS.retired[0] as string;
const IN_USE = INSTRUMENTS.filter((instrument) => instrument !== RARE_INSTRUMENT);

export interface LargeLog {
  database: string;
  alerts: number;
}

export function receivedAtOf(index: number): number {
  return FIRST_AT + index * SPACING_MS;
}

/** Nine in ten are traded, and one in a hundred is refused. */
function alertAt(index: number): [Kind, instrument: string] {
  const traded = index % 2 === 0 ? 'entry' : 'exit';
  const instrument = IN_USE[Math.floor(index / 2) % IN_USE.length] as string;
  if (index < RARE_UNTIL) return index % 4 < 2 ? [traded, RARE_INSTRUMENT] : ['denied', instrument];
  if (index % 100 === 99) return ['refused', COMMON_INSTRUMENT];
  return [index % 20 < 18 ? traded : 'skipped', instrument];
}

function storeClone(store: Store, specimen: Specimen, at: number): Promise<unknown> {
  const alertId = newId(at);
  const alert = { id: alertId, receivedAt: at, body: specimen.body, source: '127.0.0.1' };
  const { refusal } = specimen;
  if (refusal) return store.refuse({ ...alert, refusal, bots: ['trend'], instrument: COMMON_INSTRUMENT });
  const executionId = `${alertId}-0`;
  const identity = { id: executionId, alertId, receivedAt: at, fingerprint: hash('sha256', alertId) };
  const executions = specimen.executions.map((execution) => ({ ...execution, ...identity }));
  return Promise.all([
    store.admit(alert, executions, () => {}),
    store.openJournal().write({
      orders: specimen.orders.map((order) => ({ ...order, clientOrderId: newOrderId(at), executionId, alertId })),
      trades: specimen.trades.map((trade) => ({ ...trade, id: alertId, openedAt: at - SPACING_MS, closedAt: at })),
      finalTrades: specimen.trades.map(() => alertId),
      events: specimen.events.map((event) => ({ ...event, alertId, at })),
    }),
  ]);
}

/** The real store, but with a large cache and no write-ahead log, which would write every page twice. */
async function openForBuilding(path: string): Promise<Store> {
  const database = openSqlite(path);
  await migrate(database);
  await database.read((sql) => sql.script(`PRAGMA cache_size = -${BUILD_CACHE_KIB}`));
  return createStore(database);
}

async function build(rig: Rig, [large, small]: Pair<LargeLog>): Promise<void> {
  rig.progress('trading the alerts to clone');
  const specimenOf = await collectSpecimens(rig);
  const draftOf = ({ database }: LargeLog) => `${database}.draft`;

  async function grow(log: LargeLog, from: number): Promise<void> {
    const store = await openForBuilding(draftOf(log));
    for (let index = from; index < log.alerts; ) {
      rig.progress(`storing alert ${counted(index)} of ${counted(large.alerts)}`);
      const olderLeft = log.alerts - NEWEST.count - index;
      const end = Math.min(index + (olderLeft > 0 ? Math.min(olderLeft, BATCH_SIZE) : NEWEST.batchSize), log.alerts);
      const writes: Promise<unknown>[] = [];
      for (; index < end; index++) {
        writes.push(storeClone(store, specimenOf(...alertAt(index)), receivedAtOf(index)));
      }
      await Promise.all(writes);
    }
    await store.close();
  }

  await rm(draftOf(small), { force: true });
  await grow(small, 0);
  await copyFile(draftOf(small), draftOf(large));
  await grow(large, small.alerts);
  for (const log of [small, large]) {
    // Leaves the file as the service would have.
    await (await openStore(draftOf(log))).close();
    await rename(draftOf(log), log.database);
  }
}

/** The large log and the small one, built by the first measure that asks. */
export async function largeLogs(rig: Rig): Promise<Pair<LargeLog>> {
  const logOf = (alerts: number) => ({ database: join(rig.logsFolder, `${alerts}-alerts.db`), alerts });
  const logs = [logOf(rig.sizes.logs.large), logOf(rig.sizes.logs.small)] as const;
  await mkdir(rig.logsFolder, { recursive: true });
  if (!logs.every(({ database }) => existsSync(database))) await build(rig, logs);
  return logs;
}
