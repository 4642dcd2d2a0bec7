import type { Owner } from '../../domain/owner.js';
import type { StoredPosition } from '../../domain/position-record.js';
import type { Sql } from '../database.js';
import { where } from '../paging.js';
import { type RecordRow, recordOf } from '../rows.js';
import { type Book, type Ledger, positionRecordsOf } from './books.js';
import { orderOf } from './earlier-records.js';

/** The position records that a database of format 1 amounts to, for its upgrade or for a command that reads before that. */
export async function readEarlierPositions(sql: Sql, scope: Omit<Owner, 'bot'> | undefined): Promise<StoredPosition[]> {
  const { text, values } = where([
    ['account = ?', scope?.account],
    ['mode = ?', scope?.mode],
  ]);
  const [books, ledgers, orders] = await Promise.all([
    sql.all<RecordRow>(`SELECT record FROM books WHERE ${text} ORDER BY ordinal`, values),
    sql.all<RecordRow>(`SELECT record FROM ledgers WHERE ${text} ORDER BY ordinal`, values),
    sql.all<RecordRow>(`SELECT record FROM orders WHERE is_open = 1 AND ${text} ORDER BY ordinal`, values),
  ]);
  const records = positionRecordsOf(books.map(recordOf<Book>), ledgers.map(recordOf<Ledger>), orders.map(orderOf));
  return records.map((record) => ({ record, facts: [] }));
}
