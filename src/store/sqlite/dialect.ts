import type { Dialect } from '../database.js';

export const SQLITE_DIALECT: Dialect = {
  integerKey: 'INTEGER PRIMARY KEY',
  serialKey: 'INTEGER PRIMARY KEY',
  text: 'TEXT',
  clustered: 'WITHOUT ROWID',
  tableNames: "SELECT name FROM sqlite_master WHERE type = 'table'",
  appendOnly: (table: string): string =>
    ['update', 'delete']
      .map(
        (change) => `CREATE TRIGGER ${table}_no_${change} BEFORE ${change} ON ${table}
          BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;`,
      )
      .join('\n'),
  // The file's lock keeps every other process off it, and an older one checks the format once it has the lock.
  fenceOffOlder: (): string => '',
};
