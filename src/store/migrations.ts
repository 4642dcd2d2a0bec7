import { UserError } from '../domain/user-error.js';
import type { Database, Sql } from './database.js';
import { format1Tables } from './formats/format-1.js';
import { upgradeToFormat2 } from './formats/format-2.js';

/** The step at index N takes format N to N + 1. One that has been released never changes. */
const MIGRATIONS: readonly ((sql: Sql, database: Database) => Promise<void>)[] = [
  (sql, { dialect }): Promise<void> => sql.script(format1Tables(dialect)),
  upgradeToFormat2,
];

export const FORMAT = MIGRATIONS.length;

export async function formatIn(sql: Sql, { name, dialect }: Database): Promise<number> {
  const tables = await sql.all<{ name: string }>(dialect.tableNames);
  if (tables.length === 0) return 0;
  const isOurs = tables.some((table) => table.name === 'bridge_format');
  const row = isOurs ? await sql.first<{ version: number }>('SELECT version FROM bridge_format') : undefined;
  if (!row) {
    throw new UserError(`the database ${name} belongs to another program: set "database" to a new or empty one`);
  }
  if (row.version > FORMAT) {
    throw new UserError(
      `the database ${name} has format ${row.version}, newer than this version's format ${FORMAT}: upgrade signal-bridge`,
    );
  }
  return row.version;
}

/** Zero for an empty database. Throws for a newer format, and for another program's data. */
export function readFormat(database: Database): Promise<number> {
  return database.read((sql) => formatIn(sql, database));
}

/** Reads the format under the writers' lock, so of instances that start together only the first finds work to do. */
export async function migrateWithin(sql: Sql, database: Database, format: number = FORMAT): Promise<void> {
  for (const step of MIGRATIONS.slice(await formatIn(sql, database), format)) await step(sql, database);
  await sql.run('UPDATE bridge_format SET version = ?', [format]);
}

export function migrate(database: Database): Promise<void> {
  return database.write((sql) => migrateWithin(sql, database), { isLong: true });
}
