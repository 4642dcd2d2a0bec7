import { type Decimal, decimal } from '../../domain/decimal.js';
import type { JsonObject } from '../../domain/json.js';

/** One element of a reply's `data`. OKX writes numbers as strings, and "" for a field that does not apply. */
export type Row = JsonObject;

/** Thrown by the readers below and turned into a failure where the reply is read. It never leaves this folder. */
export class MalformedReply extends Error {}

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d{1,2})?$/i;

export function isRow(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An item that is no object becomes an empty row, so that it spoils only itself. A list becomes one keyed by position. */
export function asRows(items: readonly unknown[]): Row[] {
  return items.map((item) => (isRow(item) ? item : { ...(Array.isArray(item) && item) }) as Row);
}

function malformed(row: Row, name: string): never {
  throw new MalformedReply(`${name} is ${JSON.stringify(row[name]) ?? 'missing'}`);
}

export function optionalText(row: Row, name: string): string | null {
  const value = row[name];
  if (value === undefined || value === null || value === '') return null;
  return typeof value === 'string' ? value : malformed(row, name);
}

export function text(row: Row, name: string): string {
  return optionalText(row, name) ?? malformed(row, name);
}

export function optionalAmount(row: Row, name: string): Decimal | null {
  const value = optionalText(row, name);
  if (value === null) return null;
  return NUMBER.test(value) ? decimal(value) : malformed(row, name);
}

export function amount(row: Row, name: string): Decimal {
  return optionalAmount(row, name) ?? malformed(row, name);
}

export function positiveAmount(row: Row, name: string): Decimal {
  const value = amount(row, name);
  return value.gt(0) ? value : malformed(row, name);
}

export function digits(row: Row, name: string): string {
  const value = text(row, name);
  return /^\d+$/.test(value) ? value : malformed(row, name);
}

export function instrumentOf(row: Row): string {
  const id = text(row, 'instId');
  return /^[\w.]{1,30}(-[\w.]{1,30}){1,5}$/.test(id) ? id : malformed(row, 'instId');
}

export function currencyOf(row: Row, name: string): string {
  const currency = text(row, name);
  return /^[\w.]{1,30}$/.test(currency) ? currency : malformed(row, name);
}

export function time(row: Row, name: string): number {
  const value = Number(digits(row, name));
  return value <= 8.64e15 ? value : malformed(row, name);
}

export function optionalTime(row: Row, name: string): number | null {
  return optionalText(row, name) === null ? null : time(row, name);
}

/** What the field's word means, by `meanings`. */
export function choice<T>(row: Row, name: string, meanings: Readonly<Record<string, T>>): T {
  const word = text(row, name);
  return Object.hasOwn(meanings, word) ? (meanings[word] as T) : malformed(row, name);
}

export function nestedRows(row: Row, name: string): readonly Row[] {
  const value = row[name];
  return Array.isArray(value) ? asRows(value) : malformed(row, name);
}

export function firstRow(rows: readonly Row[]): Row {
  if (!rows[0]) throw new MalformedReply('data is empty');
  return rows[0];
}

/** For a field that only adds detail, so that a bad one does not hide the rest of its row. */
export function unlessMalformed<T>(read: () => T | null): T | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof MalformedReply) return null;
    throw error;
  }
}

/** OKX writes a size or price that is not set as "" or "0". */
export function amountIfSet(row: Row, name: string): Decimal | null {
  return optionalAmount(row, name)?.isZero() === false ? positiveAmount(row, name) : null;
}
