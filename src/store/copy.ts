import { UserError } from '../domain/user-error.js';
import { readHead } from './chain.js';
import { type Database, DatabaseError, type Dialect, type Sql, type Value } from './database.js';
import { formatIn, migrateWithin } from './migrations.js';
import { connect, openExisting } from './open.js';
import { explainFailure } from './sqlite/failure.js';
import { claimFile, isFilePresent } from './sqlite/file.js';
import { verifyChain } from './verify.js';

const CHUNK_ROWS = 256;

/**
 * Every table that holds history in any format, with the key that it is read by. Leases and instances belong to one
 * database.
 */
export const COPIED_TABLES: Readonly<Record<string, readonly string[]>> = {
  events: ['sequence'],
  event_bots: ['bot', 'sequence'],
  alerts: ['sequence'],
  executions: ['id'],
  outcomes: ['bot', 'instrument', 'status', 'sequence'],
  orders: ['ordinal'],
  books: ['ordinal'],
  ledgers: ['ordinal'],
  positions: ['ordinal'],
  open_facts: ['account', 'mode', 'bot', 'instrument', 'name'],
  facts: ['ordinal'],
  trades: ['ordinal'],
  flattens: ['ordinal'],
  pauses: ['bot'],
  paper: ['ordinal'],
};

export type CopyProgress = (step: 'copying' | 'verifying', done: number, total: number) => void;

export interface CopyResult {
  /** The target, without its password. */
  name: string;
  rows: number;
  events: number;
  head: string | null;
}

type Row = Record<string, Value>;

async function historyTables(sql: Sql, dialect: Dialect): Promise<string[]> {
  const present = await sql.all<{ name: string }>(dialect.tableNames);
  return Object.keys(COPIED_TABLES).filter((table) => present.some(({ name }) => name === table));
}

async function countRows(sql: Sql, tables: readonly string[]): Promise<number> {
  let rows = 0;
  for (const table of tables) {
    rows += (await sql.first<{ total: number }>(`SELECT COUNT(*) AS total FROM ${table}`))?.total ?? 0;
  }
  return rows;
}

async function* chunksOf(sql: Sql, table: string, key: readonly string[]): AsyncGenerator<Row[]> {
  const order = `ORDER BY ${key.join(', ')} LIMIT ${CHUNK_ROWS}`;
  const next = `SELECT * FROM ${table} WHERE (${key.join(', ')}) > (${key.map(() => '?').join(', ')}) ${order}`;
  let rows = await sql.all<Row>(`SELECT * FROM ${table} ${order}`);
  while (rows.length > 0) {
    yield rows;
    const last = key.map((column) => rows.at(-1)?.[column] ?? null);
    rows = await sql.all<Row>(next, last);
  }
}

async function insert(sql: Sql, table: string, rows: readonly Row[]): Promise<void> {
  const columns = Object.keys(rows[0] ?? {});
  const statement = `INSERT INTO ${table} (${columns.join(', ')}) VALUES (${columns.map(() => '?').join(', ')})`;
  for (const row of rows) sql.send(statement, Object.values(row));
  // Waiting for the server here is what keeps memory constant.
  await sql.first('SELECT 1');
}

/** Leaves the target with empty tables in `format`. */
async function prepareTarget(sql: Sql, target: Database, format: number): Promise<void> {
  const { name, dialect, sharing } = target;
  const tables = await sql.all<{ name: string }>(dialect.tableNames);
  if (tables.length > 0) {
    const notEmpty = new UserError(`the database ${name} is not empty and was left as it is: name a new, empty one`);
    if (!tables.some((table) => table.name === 'bridge_format')) throw notEmpty;
    const targetFormat = await formatIn(sql, target);
    if (await sql.first(`SELECT id FROM instances WHERE expires_at > ${sharing?.now}`)) {
      throw new UserError(`a signal-bridge is running on the database ${name}: stop it, then copy`);
    }
    const history = await historyTables(sql, dialect);
    for (const table of history) if (await sql.first(`SELECT 1 FROM ${table} LIMIT 1`)) throw notEmpty;
    if (targetFormat > format) await sql.script(`DROP TABLE bridge_format, instances, leases, ${history.join(', ')}`);
  }
  await migrateWithin(sql, target, format);
}

async function copyRows(from: Sql, to: Sql, tables: readonly string[], onProgress: CopyProgress): Promise<number> {
  const total = await countRows(from, tables);
  let done = 0;
  for (const table of tables) {
    const key = COPIED_TABLES[table] ?? [];
    for await (const rows of chunksOf(from, table, key)) {
      await insert(to, table, rows);
      done += rows.length;
      onProgress('copying', done, total);
    }
    if (key.includes('ordinal')) {
      await to.script(`SELECT setval(pg_get_serial_sequence('${table}', 'ordinal'), MAX(ordinal)) FROM ${table}`);
    }
    await to.script(`ANALYZE ${table}`);
  }
  return total;
}

/** An older history is copied and verified as it is, and only then upgraded. */
async function copyWithin(
  from: Sql,
  format: number,
  to: Sql,
  target: Database,
  onProgress: CopyProgress,
): Promise<CopyResult> {
  await prepareTarget(to, target, format);
  const tables = await historyTables(to, target.dialect);
  const rows = await copyRows(from, to, tables, onProgress);
  const verification = await verifyChain(
    { read: (work) => work(to) },
    {
      earlierHead: (await readHead(from)).hash || undefined,
      onProgress: (done, total): void => onProgress('verifying', done, total),
    },
  );
  if (!verification.isIntact) {
    throw new UserError(`nothing was copied, as the audit log is not intact (${verification.problem}): use a backup`);
  }
  const arrived = await countRows(to, tables);
  if (arrived !== rows) throw new UserError(`nothing was copied, as ${arrived} of ${rows} rows arrived: use a backup`);
  await migrateWithin(to, target);
  return { name: target.name, rows, events: verification.events, head: verification.head };
}

/**
 * Copies the SQLite file at `path` to the empty PostgreSQL database at `url` in one transaction, which commits only
 * once the chain verifies there. It holds the file's lock, so no service can add to the history meanwhile.
 */
export async function copyToPostgres(path: string, url: string, onProgress: CopyProgress): Promise<CopyResult> {
  const missing = new UserError(`there is no history at ${path}: run this in the bridge's folder, with its --config`);
  const cleanups: (() => void | Promise<void>)[] = [];
  try {
    if (!isFilePresent(path)) throw missing;
    cleanups.push(claimFile(path, 'stop that one, then copy').release);
    const source = await openExisting(path);
    if (!source) throw missing;
    cleanups.push(source.database.close);
    const target = await connect(url);
    cleanups.push(target.close);
    return await source.database.read((from) =>
      target.write((to) => copyWithin(from, source.format, to, target, onProgress), { isLong: true }),
    );
  } catch (error) {
    const failure = explainFailure(error, path);
    throw failure instanceof DatabaseError ? new UserError(failure.message, { cause: error }) : failure;
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}
