import { linkEvent, readHead, type Seal, sealPosition } from '../chain.js';
import type { Database, Dialect, Sql } from '../database.js';
import { positionRow } from '../position-rows.js';
import { sealOnlyContent } from '../rows.js';
import { readEarlierPositions } from './earlier-positions.js';
import { sealEarlierTrades } from './earlier-trades.js';
import { refuseOlderInstances } from './older-instances.js';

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

async function addPositions(sql: Sql): Promise<Seal[]> {
  const rows = (await readEarlierPositions(sql, undefined)).map(({ record }) => positionRow(record));
  const statement = 'INSERT INTO positions (account, mode, bot, instrument, record) VALUES (?, ?, ?, ?, ?)';
  for (const { account, mode, bot, instrument, record } of rows)
    sql.send(statement, [account, mode, bot, instrument, record]);
  return rows.map(sealPosition);
}

async function appendSeals(sql: Sql, seals: readonly Seal[]): Promise<void> {
  if (seals.length === 0) return;
  const head = await readHead(sql);
  const event = linkEvent(head, sealOnlyContent(head.latest_at), seals);
  await sql.run(
    'INSERT INTO events (sequence, at, latest_at, type, message, data, seals, hash) VALUES (?, ?, ?, ?, ?, ?, ?, ?)',
    [event.sequence, event.at, event.latest_at, event.type, event.message, event.data, event.seals, event.hash],
  );
}

/** Orders, executions and trades stay as they were stored, and `earlier-records.ts` reads them. */
export async function upgradeToFormat2(sql: Sql, database: Database): Promise<void> {
  // The fence comes first: it locks the tables, so no heartbeat can slip in behind the check.
  await sql.script(database.dialect.fenceOffOlder(2));
  await refuseOlderInstances(sql, database);
  await sql.script(format2Tables(database.dialect));
  const seals = await addPositions(sql);
  await sql.script('DROP TABLE books; DROP TABLE ledgers;');
  const earlierTrades = await sealEarlierTrades(sql);
  await appendSeals(sql, earlierTrades ? [...seals, earlierTrades] : seals);
}
