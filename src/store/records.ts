import type { Book, Ledger } from '../domain/book.js';
import type { Inbox } from '../domain/cluster.js';
import type { Execution } from '../domain/execution.js';
import type { Flatten } from '../domain/flatten.js';
import type { Json } from '../domain/json.js';
import type { Order } from '../domain/order.js';
import type { Owner } from '../domain/owner.js';
import type { Holdings, OpenWork } from '../domain/store.js';
import { readHead } from './chain.js';
import type { Sql } from './database.js';
import { type RecordRow, recordOf } from './rows.js';

export async function findFirstAlertId(sql: Sql, bot: string, fingerprint: string): Promise<string | null> {
  const statement = 'SELECT alert_id FROM executions WHERE bot = ? AND fingerprint = ?';
  return (await sql.first<{ alert_id: string }>(statement, [bot, fingerprint]))?.alert_id ?? null;
}

export async function findDuplicate(
  sql: Sql,
  keys: readonly { bot: string; fingerprint: string }[],
): Promise<string | null> {
  let first: string | null = null;
  for (const { bot, fingerprint } of keys) {
    const alertId = await findFirstAlertId(sql, bot, fingerprint);
    if (alertId === null) return null;
    if (first === null || alertId < first) first = alertId;
  }
  return first;
}

export async function readOpenWork(sql: Sql, scope: Omit<Owner, 'bot'> | undefined): Promise<OpenWork> {
  const inScope = scope ? 'account = ? AND mode = ?' : '1 = 1';
  const values = scope ? [scope.account, scope.mode] : [];
  const open = `is_open = 1 AND ${inScope}`;

  async function select<T>(from: string, bound = values): Promise<T[]> {
    return (await sql.all<RecordRow>(`SELECT record FROM ${from}`, bound)).map(recordOf<T>);
  }

  const [{ sequence }, executions, orders, books, ledgers, flattens] = await Promise.all([
    readHead(sql),
    select<Execution>(`executions WHERE ${open} ORDER BY sequence, place`),
    select<Order>(
      `orders WHERE ordinal IN (
        SELECT ordinal FROM orders WHERE ${open}
        UNION SELECT ordinal FROM orders WHERE execution_id IN (SELECT id FROM executions WHERE ${open})
      ) ORDER BY ordinal`,
      [...values, ...values],
    ),
    select<Book>(`books WHERE ${inScope} ORDER BY ordinal`),
    select<Ledger>(`ledgers WHERE ${inScope} ORDER BY ordinal`),
    select<Flatten>(`flattens WHERE ${open} ORDER BY ordinal`),
  ]);
  return { sequence, executions, orders, books, ledgers, flattens };
}

export async function readHoldings(sql: Sql): Promise<Holdings> {
  async function select<T>(from: string): Promise<T[]> {
    return (await sql.all<RecordRow>(`SELECT record FROM ${from}`)).map(recordOf<T>);
  }
  const [orders, books, ledgers] = await Promise.all([
    select<Order>('orders WHERE ordinal IN (SELECT ordinal FROM orders WHERE is_open = 1) ORDER BY ordinal'),
    select<Book>('books ORDER BY ordinal'),
    select<Ledger>('ledgers ORDER BY ordinal'),
  ]);
  return { orders, books, ledgers };
}

export async function readInbox(sql: Sql, after: number): Promise<Inbox> {
  const [{ sequence }, executions, flattens, pausedBots] = await Promise.all([
    readHead(sql),
    sql.all<RecordRow & { sequence: number }>(
      `SELECT sequence, record FROM executions WHERE is_open = 1 AND sequence > ? AND status = 'queued'
        ORDER BY sequence, place`,
      [after],
    ),
    sql.all<RecordRow>('SELECT record FROM flattens WHERE is_open = 1 ORDER BY ordinal'),
    readPausedBots(sql),
  ]);
  return {
    sequence,
    executions: executions.map((row) => ({ sequence: row.sequence, execution: recordOf<Execution>(row) })),
    flattens: flattens.map(recordOf<Flatten>),
    pausedBots,
  };
}

export async function countWaiting(sql: Sql): Promise<number> {
  const statement = "SELECT COUNT(*) AS total FROM executions WHERE is_open = 1 AND status <> 'resting'";
  return (await sql.first<{ total: number }>(statement))?.total ?? 0;
}

export async function readPausedBots(sql: Sql): Promise<string[]> {
  return (await sql.all<{ bot: string }>('SELECT bot FROM pauses ORDER BY bot')).map((row) => row.bot);
}

export async function readPaperEntries(sql: Sql, account: string): Promise<Map<string, Json>> {
  const statement = 'SELECT name, record FROM paper WHERE account = ? ORDER BY ordinal';
  const rows = await sql.all<RecordRow & { name: string }>(statement, [account]);
  return new Map(rows.map((row) => [row.name, recordOf<Json>(row)]));
}

export async function readRecord<T>(sql: Sql, table: 'orders' | 'flattens', id: string): Promise<T | null> {
  const row = await sql.first<RecordRow>(`SELECT record FROM ${table} WHERE id = ?`, [id]);
  return row ? recordOf<T>(row) : null;
}
