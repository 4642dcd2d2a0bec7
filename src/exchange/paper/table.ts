import type { Clock } from '../../domain/clock.js';
import type { PaperStorage } from '../../domain/exchange.js';
import type { Json } from '../../domain/json.js';

/** Rows of one kind, each its own small entry in the storage. */
export interface Table<Row> {
  get(key: string): Row | undefined;
  keys(): string[];
  rows(): Row[];
  put(key: string, row: Row): void;
  remove(key: string): void;
}

export function openTable<Row extends Json>(storage: PaperStorage, name: string): Table<Row> {
  const prefix = `${name}:`;
  const rows = new Map<string, Row>();
  for (const [key, row] of storage.entries) {
    if (key.startsWith(prefix)) rows.set(key.slice(prefix.length), row as Row);
  }
  return {
    get: (key: string): Row | undefined => rows.get(key),
    keys: (): string[] => [...rows.keys()],
    rows: (): Row[] => [...rows.values()],
    put(key: string, row: Row): void {
      rows.set(key, row);
      storage.put(prefix + key, row);
    },
    remove(key: string): void {
      if (rows.delete(key)) storage.put(prefix + key, null);
    },
  };
}

/** The newest finished orders, stops or payments, oldest first. */
export interface History<Row> {
  readonly rows: readonly Row[];
  /** `sequence` grows with each row. */
  add(sequence: number, row: Row): void;
}

/** Rows beyond this many are dropped once they are old enough. */
export const HISTORY_LIMIT = 1000;
/** Time for the engine to read a row. It starts again at each restart, so that being down loses nothing. */
export const HISTORY_KEPT_MS = 20 * 60_000;
/** Spreads the clearing up after a burst over several writes. */
const MAX_DROPPED_AT_ONCE = 100;

export function openHistory<Row extends Json>(storage: PaperStorage, name: string, clock: Clock): History<Row> {
  const table = openTable<Row>(storage, name);
  const openedMs = clock.elapsedMs();
  const keys = table.keys().sort((first, second) => Number(first) - Number(second));
  const entries = keys.map((key) => ({ key, addedMs: openedMs }));
  const rows = keys.map((key) => table.get(key) as Row);
  return {
    rows,
    add(sequence: number, row: Row): void {
      const addedMs = clock.elapsedMs();
      table.put(String(sequence), row);
      entries.push({ key: String(sequence), addedMs });
      rows.push(row);
      const excess = entries.slice(0, Math.min(Math.max(0, rows.length - HISTORY_LIMIT), MAX_DROPPED_AT_ONCE));
      const count = excess.filter((entry) => addedMs - entry.addedMs > HISTORY_KEPT_MS).length;
      rows.splice(0, count);
      for (const { key } of entries.splice(0, count)) table.remove(key);
    },
  };
}
