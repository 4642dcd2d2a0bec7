import type { Inbox } from '../domain/cluster.js';
import type { Flatten } from '../domain/flatten.js';
import type { Json } from '../domain/json.js';
import type { Order } from '../domain/order.js';
import type { Owner } from '../domain/owner.js';
import type { AccountRequest } from '../domain/request.js';
import type { Holdings, OpenWork } from '../domain/store.js';
import { readHead } from './chain.js';
import type { Sql } from './database.js';
import { executionOf, orderOf } from './formats/earlier-records.js';
import type { PositionReader } from './positions.js';
import { type RecordRow, recordOf } from './rows.js';

const OPEN_FLATTENS = 'SELECT record FROM flattens WHERE is_open = 1 ORDER BY ordinal';

/** The two share a table, in which only a request has a `kind`. */
function flattensAndRequests(rows: readonly RecordRow[]): Pick<OpenWork, 'flattens' | 'requests'> {
  const records = rows.map(recordOf<Flatten | AccountRequest>);
  return {
    flattens: records.flatMap((record) => ('kind' in record ? [] : record)),
    requests: records.flatMap((record) => ('kind' in record ? record : [])),
  };
}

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

export async function readOpenWork(
  sql: Sql,
  readPositions: PositionReader,
  scope: Omit<Owner, 'bot'> | undefined,
): Promise<OpenWork> {
  const inScope = scope ? 'account = ? AND mode = ?' : '1 = 1';
  const values = scope ? [scope.account, scope.mode] : [];
  const open = `is_open = 1 AND ${inScope}`;

  function select(from: string, bound = values): Promise<RecordRow[]> {
    return sql.all<RecordRow>(`SELECT record FROM ${from}`, bound);
  }

  const [{ sequence }, executions, orders, positions, flattens] = await Promise.all([
    readHead(sql),
    select(`executions WHERE ${open} ORDER BY sequence, place`),
    select(
      `orders WHERE ordinal IN (
        SELECT ordinal FROM orders WHERE ${open}
        UNION SELECT ordinal FROM orders WHERE execution_id IN (SELECT id FROM executions WHERE ${open})
      ) ORDER BY ordinal`,
      [...values, ...values],
    ),
    readPositions(sql, scope),
    select(`flattens WHERE ${open} ORDER BY ordinal`),
  ]);
  return {
    sequence,
    executions: executions.map(executionOf),
    orders: orders.map(orderOf),
    positions,
    ...flattensAndRequests(flattens),
  };
}

export async function readHoldings(sql: Sql, readPositions: PositionReader): Promise<Holdings> {
  const [orders, positions, flattens] = await Promise.all([
    sql.all<RecordRow>(
      'SELECT record FROM orders WHERE ordinal IN (SELECT ordinal FROM orders WHERE is_open = 1) ORDER BY ordinal',
    ),
    readPositions(sql, undefined),
    sql.all<RecordRow>(OPEN_FLATTENS),
  ]);
  return { orders: orders.map(orderOf), positions, flattens: flattensAndRequests(flattens).flattens };
}

export async function readInbox(sql: Sql, after: number): Promise<Inbox> {
  const [{ sequence }, executions, flattens, pausedBots] = await Promise.all([
    readHead(sql),
    sql.all<RecordRow & { sequence: number }>(
      `SELECT sequence, record FROM executions WHERE is_open = 1 AND sequence > ? AND status = 'queued'
        ORDER BY sequence, place`,
      [after],
    ),
    sql.all<RecordRow>(OPEN_FLATTENS),
    readPausedBots(sql),
  ]);
  return {
    sequence,
    executions: executions.map((row) => ({ sequence: row.sequence, execution: executionOf(row) })),
    ...flattensAndRequests(flattens),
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

export async function readOrder(sql: Sql, id: string): Promise<Order | null> {
  const row = await sql.first<RecordRow>('SELECT record FROM orders WHERE id = ?', [id]);
  return row ? orderOf(row) : null;
}

export async function readFlatten(sql: Sql, id: string): Promise<Flatten | null> {
  return (await readFlattenRow(sql, id)).flattens[0] ?? null;
}

export async function hasRequest(sql: Sql, id: string): Promise<boolean> {
  return (await readFlattenRow(sql, id)).requests.length > 0;
}

async function readFlattenRow(sql: Sql, id: string): Promise<Pick<OpenWork, 'flattens' | 'requests'>> {
  return flattensAndRequests(await sql.all<RecordRow>('SELECT record FROM flattens WHERE id = ?', [id]));
}
