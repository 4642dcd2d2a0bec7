import type { Order } from '../../domain/order.js';
import type { Owner } from '../../domain/owner.js';
import type { PositionRecord, StoredPosition } from '../../domain/position-record.js';
import type { Sql } from '../database.js';
import { where } from '../paging.js';
import { type RecordRow, recordOf } from '../rows.js';
import { type Book, checkpointTimeOf, keyOf, type Ledger, positionRecordsOf } from './books.js';
import { orderOf } from './earlier-records.js';

type Scope = Omit<Owner, 'bot'> | undefined;

const CHUNK_ROWS = 500;
/** An order can fill after a checkpoint though it was placed before it, and format 1 did not store when it filled. */
const ORDERS_BEFORE_CHECKPOINT = 50;

async function readOpenRows(sql: Sql, scope: Scope): Promise<{ books: Book[]; ledgers: Ledger[]; orders: Order[] }> {
  const { text, values } = where([
    ['account = ?', scope?.account],
    ['mode = ?', scope?.mode],
  ]);
  const [books, ledgers, orders] = await Promise.all([
    sql.all<RecordRow>(`SELECT record FROM books WHERE ${text} ORDER BY ordinal`, values),
    sql.all<RecordRow>(`SELECT record FROM ledgers WHERE ${text} ORDER BY ordinal`, values),
    sql.all<RecordRow>(`SELECT record FROM orders WHERE is_open = 1 AND ${text} ORDER BY ordinal`, values),
  ]);
  return { books: books.map(recordOf<Book>), ledgers: ledgers.map(recordOf<Ledger>), orders: orders.map(orderOf) };
}

async function* endedOrdersNewestFirst(sql: Sql): AsyncGenerator<Order> {
  const statement =
    'SELECT ordinal, record FROM orders WHERE ordinal < ? AND is_open = 0 ORDER BY ordinal DESC LIMIT ?';
  for (let before: number | undefined = Number.MAX_SAFE_INTEGER; before !== undefined; ) {
    const rows: (RecordRow & { ordinal: number })[] = await sql.all(statement, [before, CHUNK_ROWS]);
    yield* rows.map(orderOf);
    before = rows.at(-1)?.ordinal;
  }
}

/**
 * Format 1 booked its own orders from their reports, mostly without moving its fill cursor. The exchange will list those
 * fills again, so the checkpoint must say that they are counted.
 */
async function readRecentlyFilled(sql: Sql, books: readonly Book[]): Promise<Order[]> {
  const searches = new Map<string, { checkpointTime: number; earlierLeft: number }>();
  for (const book of books) {
    const checkpointTime = checkpointTimeOf(book);
    if (checkpointTime === null) continue;
    searches.set(keyOf(book, book.instrument), { checkpointTime, earlierLeft: ORDERS_BEFORE_CHECKPOINT });
  }
  const found: Order[] = [];
  for await (const order of endedOrdersNewestFirst(sql)) {
    if (searches.size === 0) break;
    const key = keyOf(order, order.instrument);
    const search = searches.get(key);
    if (!search || order.trigger !== null || order.averagePrice === null) continue;
    found.push(order);
    if (order.createdAt <= search.checkpointTime && --search.earlierLeft === 0) searches.delete(key);
  }
  return found;
}

/** The position records that a database of format 1 amounts to. This can read every order, so it is done once. */
export async function migratedRecords(sql: Sql): Promise<PositionRecord[]> {
  const { books, ledgers, orders } = await readOpenRows(sql, undefined);
  return positionRecordsOf(books, ledgers, [...orders, ...(await readRecentlyFilled(sql, books))]);
}

/** The same for a command that reads before the upgrade. It folds no fills, so it has no use for the ended orders. */
export async function readEarlierPositions(sql: Sql, scope: Scope): Promise<StoredPosition[]> {
  const { books, ledgers, orders } = await readOpenRows(sql, scope);
  return positionRecordsOf(books, ledgers, orders).map((record) => ({ record, facts: [] }));
}
