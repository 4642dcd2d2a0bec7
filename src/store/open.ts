import { setTimeout as sleep } from 'node:timers/promises';
import { isPostgresUrl } from '../domain/database-url.js';
import type { Log } from '../domain/log.js';
import type { Store } from '../domain/store.js';
import { messageOf, UserError } from '../domain/user-error.js';
import { type Database, DatabaseAwayError, DatabaseError } from './database.js';
import { outwaitOlderInstances } from './formats/older-instances.js';
import { FORMAT, migrate, readFormat } from './migrations.js';
import { openSqlite } from './sqlite/driver.js';
import { explainFailure } from './sqlite/failure.js';
import { claimFile, isFilePresent, restrictToOwner } from './sqlite/file.js';
import { refuseToForgetRescued } from './sqlite/rescue.js';
import { clearForeignLog, refuseForeignLog } from './sqlite/side-files.js';
import { copyBeforeUpgrade } from './sqlite/upgrade-copy.js';
import { watchFile } from './sqlite/watch.js';
import { reserveLog } from './sqlite/write-ahead-log.js';
import { createStore } from './store.js';

const IN_MEMORY = ':memory:';
/** The short timeouts that suit an alert are too strict for a host that is starting everything at once. */
const START_ATTEMPTS = 3;
const START_RETRY_MS = 300;

type StoreLog = Pick<Log, 'info' | 'error'>;

const SILENT: StoreLog = { info: (): void => undefined, error: (): void => undefined };

export interface ReadingStore extends Store {
  /** An older version wrote it, and the next start of the service will upgrade it. */
  needsUpgrade: boolean;
}

export interface Existing {
  database: Database;
  format: number;
}

/** For a process that serves: migrates, and takes a SQLite file's one-process lock. `log` hears of an upgrade or a lost file. */
export function openStore(location: string, log: StoreLog = SILENT): Promise<Store> {
  const open = isPostgresUrl(location) ? openServerForWriting : openFileForWriting;
  return explaining(location, async () => createStore(await open(location, log)));
}

/** For commands that run beside the service. A missing file or an empty database reads as empty, and writes reject. */
export function openStoreForReading(location: string): Promise<ReadingStore> {
  return explaining(location, async () => {
    const existing = await openExisting(location);
    const { database, format } = existing ?? { database: await openEmpty(), format: FORMAT };
    const name = existing?.database.name ?? nameOf(location);
    const write = (): Promise<never> => Promise.reject(new Error(`the database ${name} is open for reading only`));
    return { ...createStore({ ...database, write }, format), needsUpgrade: format < FORMAT };
  });
}

async function openEmpty(): Promise<Database> {
  const database = openSqlite(IN_MEMORY);
  await migrate(database);
  return database;
}

/** A URL is never repeated, since it may hold a password. */
function nameOf(location: string): string {
  return isPostgresUrl(location) ? 'on PostgreSQL' : location;
}

async function explaining<T>(location: string, open: () => Promise<T>): Promise<T> {
  if (!isPostgresUrl(location) && /^[a-z][a-z0-9+]+:\/\//i.test(location)) {
    throw new UserError(
      '"database" is a URL of an unknown kind: write postgres://... or a path such as data/bridge.db',
    );
  }
  try {
    return await open();
  } catch (error) {
    const failure = explainFailure(error, nameOf(location));
    if (failure instanceof UserError) throw failure;
    const context = failure instanceof DatabaseError ? '' : `the database ${nameOf(location)} cannot be opened: `;
    throw new UserError(context + messageOf(failure), { cause: error });
  }
}

/** Loads the client library only now, which spares everyone on SQLite its time and memory. */
export async function connect(url: string): Promise<Database> {
  return (await import('./postgres/driver.js')).openPostgres(url);
}

/** Null unless `url` leads to a pooler that the bridge does not work behind. */
export async function findPoolerFault(url: string): Promise<string | null> {
  return (await import('./postgres/pooler.js')).describePooler(url);
}

async function upgrade(database: Database, format: number, log: Pick<Log, 'info'>): Promise<void> {
  await migrate(database);
  if (format > 0) log.info(`Upgraded the database ${database.name} from format ${format} to ${FORMAT}`);
}

async function openServerForWriting(
  url: string,
  log: StoreLog,
  attemptsLeft: number = START_ATTEMPTS,
): Promise<Database> {
  const database = await connect(url);
  try {
    const poolerFault = await findPoolerFault(url);
    if (poolerFault) log.error(`Trading is not reliable, since ${poolerFault}`);
    const format = await readFormat(database);
    if (format > 0 && format < FORMAT) await outwaitOlderInstances(database, format, log);
    if (format < FORMAT) await upgrade(database, format, log);
    return database;
  } catch (error) {
    await database.close();
    if (!(error instanceof DatabaseAwayError) || attemptsLeft <= 1) throw error;
    await sleep(START_RETRY_MS);
    return openServerForWriting(url, log, attemptsLeft - 1);
  }
}

async function openFileForWriting(path: string, log: StoreLog): Promise<Database> {
  if (path !== IN_MEMORY) refuseToForgetRescued(path);
  const claim = path === IN_MEMORY ? undefined : claimFile(path);
  let opened: Database | undefined;
  try {
    const oldLog = claim && clearForeignLog(path);
    if (oldLog) log.info(`The database ${path} is a restored backup, so the earlier one's -wal file is now ${oldLog}`);
    const database = openSqlite(path, { onClosed: claim?.release });
    opened = database;
    const format = await readFormat(database);
    if (claim) restrictToOwner(path);
    await database.makeDurable();
    if (format > 0 && format < FORMAT) await copyBeforeUpgrade(database, format, log);
    if (format < FORMAT) await upgrade(database, format, log);
    if (claim) {
      await database.startWatch((connection) => watchFile(connection, claim, log));
      await reserveLog(database);
    }
    return database;
  } catch (error) {
    await opened?.close();
    claim?.release();
    throw error;
  }
}

/** For reading only, in whichever format it has. Null if nothing has been stored there yet. */
export async function openExisting(location: string): Promise<Existing | null> {
  const isServer = isPostgresUrl(location);
  if (!isServer && (location === IN_MEMORY || !isFilePresent(location))) return null;
  if (!isServer) refuseForeignLog(location);
  const database = isServer ? await connect(location) : openSqlite(location, { isReadOnly: true });
  let format = 0;
  try {
    format = await readFormat(database);
  } finally {
    if (format === 0) await database.close();
  }
  return format === 0 ? null : { database, format };
}
