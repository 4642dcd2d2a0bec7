import { lstatSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Log } from '../../domain/log.js';
import { messageOf, UserError } from '../../domain/user-error.js';
import type { Database, Sql } from '../database.js';
import { SIDE_FILES, writeCopy } from './backup.js';
import { openSqlite } from './driver.js';

/** These only grow with the log, whose last hash stands for them. */
const HISTORY = ['events', 'event_bots', 'alerts', 'outcomes', 'trades', 'facts'];
const UNFINISHED_COPY = /^(-\d+)?\.bak\.[0-9a-f]{8}\.partial(-\w+)?$/;

/** Equal for two files that hold the same history and the same open work. */
async function describeContents(sql: Sql, { dialect }: Database): Promise<string> {
  const parts: unknown[] = [await sql.first('SELECT hash FROM events ORDER BY sequence DESC LIMIT 1')];
  for (const { name } of await sql.all<{ name: string }>(dialect.tableNames)) {
    if (HISTORY.includes(name) || !/^\w+$/.test(name)) continue;
    const onlyOpen = name === 'orders' || name === 'executions' ? 'WHERE is_open = 1' : '';
    parts.push(await sql.all(`SELECT * FROM "${name}" ${onlyOpen}`));
  }
  return JSON.stringify(parts);
}

async function isGoodCopy(path: string, contents: string): Promise<boolean> {
  let copy: Database | undefined;
  try {
    const opened = openSqlite(path, { isReadOnly: true });
    copy = opened;
    return await opened.read(
      async (sql) =>
        (await describeContents(sql, opened)) === contents &&
        (await sql.first<{ quick_check: string }>('PRAGMA quick_check(1)'))?.quick_check === 'ok',
    );
  } catch {
    // Whatever that file is, it is left alone and the copy gets another name.
    return false;
  } finally {
    await copy?.close();
  }
}

/** A kill leaves one behind. Only the holder of the database's lock writes them, so none is in use. */
function removeUnfinishedCopies(stem: string): void {
  const start = basename(stem);
  for (const name of readdirSync(dirname(stem))) {
    if (name.startsWith(start) && UNFINISHED_COPY.test(name.slice(start.length))) rmSync(join(dirname(stem), name));
  }
}

/** Never replaces a file, and makes no second copy of what is copied already, however often an upgrade is cut short. */
async function findOrWriteCopy(path: string, stem: string, contents: string): Promise<string> {
  removeUnfinishedCopies(stem);
  for (let number = 1; ; number++) {
    const target = `${stem}${number > 1 ? `-${number}` : ''}.bak`;
    if (['', ...SIDE_FILES].some((suffix) => lstatSync(target + suffix, { throwIfNoEntry: false }))) {
      if (await isGoodCopy(target, contents)) return target;
    } else {
      await writeCopy(path, target);
      return target;
    }
  }
}

/** Leaves a copy beside the file, to go back to the older version with. The caller holds the file's lock. */
export async function copyBeforeUpgrade(database: Database, format: number, log: Pick<Log, 'info'>): Promise<void> {
  const path = realpathSync(database.name);
  const megabytes = Math.ceil(statSync(path).size / 1e6);
  log.info(`Copying the database ${database.name} (${megabytes} MB) before upgrading it`);
  const contents = await database.read((sql) => describeContents(sql, database));
  try {
    const copy = await findOrWriteCopy(path, `${path}.format-${format}`, contents);
    log.info(`The database as the older version left it is in ${copy}: delete that once you will not go back`);
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `the database ${database.name} was not upgraded, because it could not be copied first (${messageOf(error)}): ` +
        `free at least ${megabytes} MB in ${dirname(path)}, then start again`,
      { cause: error },
    );
  }
}
