import { hash } from 'node:crypto';
import type { QueryConfig } from 'pg';
import { sendable, type Value } from '../database.js';

/** An insert with nothing to update, which means the same for many rows as for each in turn. */
const PLAIN_INSERT = /^(INSERT INTO [^?]+ VALUES )(\([?, ]+\))( ON CONFLICT DO NOTHING)?$/;
/** Rows go in powers of two up to this, which keeps the number of prepared statements small. */
const MAX_ROWS = 64;

/** Bounded by the statements in the source, since none holds a value. */
const prepared = new Map<string, { name: string; text: string }>();

function prepare(statement: string, rowCount: number): { name: string; text: string } {
  const key = rowCount === 1 ? statement : `${rowCount} ${statement}`;
  let found = prepared.get(key);
  if (!found) {
    let place = 0;
    const text = statement
      .replace(PLAIN_INSERT, (_whole, start, row, end = '') => start + Array(rowCount).fill(row).join(', ') + end)
      .replaceAll('?', () => `$${++place}`);
    // Named by its text, so that a session which a pooler shares out never runs another statement in its place.
    found = { name: `s${hash('sha256', text).slice(0, 16)}`, text };
    prepared.set(key, found);
  }
  return found;
}

export function queryOf(statement: string, values: readonly Value[], rowCount = 1): QueryConfig {
  return { ...prepare(statement, rowCount), values: values.map(sendable) };
}

/** The fewest queries that run `statement` once for each of `rows`. */
export function queriesOf(statement: string, rows: readonly (readonly Value[])[]): QueryConfig[] {
  const queries: QueryConfig[] = [];
  let rowCount = rows.length > 1 && PLAIN_INSERT.test(statement) ? MAX_ROWS : 1;
  for (let start = 0; start < rows.length; start += rowCount) {
    while (rowCount > rows.length - start) rowCount /= 2;
    queries.push(queryOf(statement, rows.slice(start, start + rowCount).flat(), rowCount));
  }
  return queries;
}
