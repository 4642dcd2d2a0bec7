import type { EventView } from '../domain/audit.js';
import type { Page, PageQuery } from '../domain/store.js';
import type { Sql } from './database.js';
import { pageOf, rowsToFetch, sequenceRange, where, within } from './paging.js';
import { EVENT_VIEW_COLUMNS, type EventRow, eventViews, SEAL_ONLY } from './rows.js';

export async function readEventPage(sql: Sql, query: PageQuery): Promise<Page<EventView>> {
  const [source, column] =
    query.bot === undefined
      ? ['events', 'events.sequence']
      : ['event_bots JOIN events ON events.sequence = event_bots.sequence', 'event_bots.sequence'];
  const { text, values } = where([
    ['event_bots.bot = ?', query.bot],
    ['type <> ?', SEAL_ONLY],
    ...within(query, 'at'),
    ...(await sequenceRange(sql, query, column)),
  ]);
  const statement = `SELECT ${EVENT_VIEW_COLUMNS} FROM ${source} WHERE ${text} ORDER BY ${column} DESC LIMIT ?`;
  const rows = await sql.all<EventRow>(statement, [...values, rowsToFetch(query)]);
  return pageOf(eventViews(rows), query.limit, (event) => [event.sequence]);
}

export async function readEventsAfter(sql: Sql, sequence: number, limit: number): Promise<EventView[]> {
  const statement = `SELECT ${EVENT_VIEW_COLUMNS} FROM events WHERE sequence > ? AND type <> ? ORDER BY sequence LIMIT ?`;
  return eventViews(await sql.all<EventRow>(statement, [sequence, SEAL_ONLY, limit]));
}
