import type { Dialect } from '../database.js';

/**
 * A `record` is a domain object as JSON; the columns beside it exist to be searched. An alert's `sequence` is that of
 * its first event. `sealed_by` is the event that holds a finished row's digest. `outcomes` lists finished executions
 * and refusals for the filters, which keeps its four indexes out of the commit that an order waits for.
 */
export function format1Tables({ integerKey, serialKey, text, clustered, appendOnly }: Dialect): string {
  return `
    CREATE TABLE bridge_format (version INTEGER NOT NULL, probe INTEGER NOT NULL, ballast TEXT);
    INSERT INTO bridge_format VALUES (0, 0, NULL);

    CREATE TABLE events (
      sequence ${integerKey}, at BIGINT NOT NULL, latest_at BIGINT NOT NULL, type ${text} NOT NULL, alert_id ${text},
      bot ${text}, message TEXT NOT NULL, data TEXT NOT NULL, seals TEXT, hash TEXT NOT NULL);
    CREATE INDEX events_by_alert ON events (alert_id, sequence) WHERE alert_id IS NOT NULL;
    ${appendOnly('events')}
    CREATE TABLE event_bots (bot ${text} NOT NULL, sequence BIGINT NOT NULL, PRIMARY KEY (bot, sequence)) ${clustered};

    CREATE TABLE alerts (
      sequence ${integerKey}, id ${text} NOT NULL UNIQUE, received_at BIGINT NOT NULL, body TEXT NOT NULL, source TEXT,
      refusal TEXT);
    ${appendOnly('alerts')}

    CREATE TABLE executions (
      id ${text} PRIMARY KEY, alert_id ${text} NOT NULL, sequence BIGINT NOT NULL, place INTEGER NOT NULL,
      account ${text} NOT NULL, mode ${text} NOT NULL, bot ${text} NOT NULL, instrument ${text} NOT NULL,
      fingerprint ${text} NOT NULL, status ${text} NOT NULL, is_open INTEGER NOT NULL, record TEXT NOT NULL,
      sealed_by BIGINT, UNIQUE (bot, fingerprint));
    CREATE INDEX executions_by_alert ON executions (alert_id, place);
    CREATE INDEX executions_open ON executions (sequence, place, status, bot, instrument) WHERE is_open = 1;

    CREATE TABLE outcomes (
      status ${text} NOT NULL, bot ${text} NOT NULL, instrument ${text} NOT NULL, sequence BIGINT NOT NULL,
      PRIMARY KEY (bot, instrument, status, sequence)) ${clustered};
    CREATE INDEX outcomes_by_status ON outcomes (status, sequence);
    CREATE INDEX outcomes_by_bot ON outcomes (bot, status, sequence);
    CREATE INDEX outcomes_by_instrument ON outcomes (instrument, status, sequence);

    CREATE TABLE orders (
      ordinal ${serialKey}, id ${text} NOT NULL UNIQUE, execution_id ${text}, account ${text} NOT NULL, mode ${text} NOT NULL,
      is_open INTEGER NOT NULL, record TEXT NOT NULL, sealed_by BIGINT);
    CREATE INDEX orders_by_execution ON orders (execution_id, ordinal) WHERE execution_id IS NOT NULL;
    CREATE INDEX orders_open ON orders (ordinal) WHERE is_open = 1;

    CREATE TABLE books (
      ordinal ${serialKey}, account ${text} NOT NULL, mode ${text} NOT NULL, bot ${text} NOT NULL, instrument ${text} NOT NULL,
      record TEXT NOT NULL, UNIQUE (account, mode, bot, instrument));
    CREATE TABLE ledgers (
      ordinal ${serialKey}, account ${text} NOT NULL, mode ${text} NOT NULL, bot ${text} NOT NULL, currency ${text} NOT NULL,
      record TEXT NOT NULL, UNIQUE (account, mode, bot, currency));

    CREATE TABLE trades (
      ordinal ${serialKey}, mode ${text} NOT NULL, bot ${text} NOT NULL, closed_at BIGINT NOT NULL, record TEXT NOT NULL);
    CREATE INDEX trades_by_time ON trades (closed_at, ordinal);
    CREATE INDEX trades_by_bot ON trades (bot, closed_at, ordinal);
    CREATE INDEX trades_by_mode ON trades (mode, closed_at, ordinal);
    CREATE INDEX trades_by_bot_and_mode ON trades ((bot || ' ' || mode), closed_at, ordinal);

    CREATE TABLE flattens (
      ordinal ${serialKey}, id ${text} NOT NULL UNIQUE, account ${text} NOT NULL, mode ${text} NOT NULL,
      is_open INTEGER NOT NULL, record TEXT NOT NULL);
    CREATE INDEX flattens_open ON flattens (ordinal) WHERE is_open = 1;

    CREATE TABLE pauses (bot ${text} PRIMARY KEY) ${clustered};
    CREATE TABLE paper (
      ordinal ${serialKey}, account ${text} NOT NULL, name ${text} NOT NULL, record TEXT NOT NULL, UNIQUE (account, name));

    CREATE TABLE leases (
      name ${text} PRIMARY KEY, holder ${text} NOT NULL, epoch BIGINT NOT NULL, expires_at BIGINT NOT NULL);
    CREATE TABLE instances (
      id ${text} PRIMARY KEY, seen_at BIGINT NOT NULL, expires_at BIGINT NOT NULL, record TEXT NOT NULL);`;
}
