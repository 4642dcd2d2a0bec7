import type { Database, Dialect, Sql } from '../database.js';

/**
 * A fact is in `open_facts` until it is final and in `facts` from then on, which keeps the indexes of the history out
 * of the commit that an order waits for. A trade with no `id` is from format 1, and one with no `sealed_by` may change.
 */
function format2Tables({ serialKey, text, clustered, appendOnly }: Dialect): string {
  const recordKey = `account ${text} NOT NULL, mode ${text} NOT NULL, bot ${text} NOT NULL, instrument ${text} NOT NULL`;
  return `
    CREATE TABLE positions (
      ordinal ${serialKey}, ${recordKey}, record TEXT NOT NULL, UNIQUE (account, mode, bot, instrument));

    CREATE TABLE open_facts (
      ${recordKey}, name ${text} NOT NULL, record TEXT NOT NULL,
      PRIMARY KEY (account, mode, bot, instrument, name)) ${clustered};

    CREATE TABLE facts (
      ordinal ${serialKey}, id ${text} NOT NULL UNIQUE, ${recordKey}, kind ${text} NOT NULL, at BIGINT NOT NULL,
      record TEXT NOT NULL, sealed_by BIGINT NOT NULL);
    CREATE INDEX facts_by_time ON facts (at, ordinal);
    CREATE INDEX facts_by_bot ON facts (bot, at, ordinal);
    ${appendOnly('facts')}

    ALTER TABLE trades ADD COLUMN id ${text};
    ALTER TABLE trades ADD COLUMN sealed_by BIGINT;
    CREATE UNIQUE INDEX trades_by_id ON trades (id);`;
}

export async function upgradeToFormat2(sql: Sql, { dialect }: Database): Promise<void> {
  await sql.script(format2Tables(dialect));
}
