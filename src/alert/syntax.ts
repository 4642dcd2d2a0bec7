/*
 * JSON.parse rounds numbers and hides a repeated key, and the lenient parsers on npm do not take curly quotes,
 * so alerts have this small parser of their own.
 */

import { blankCodeFence } from './fence.js';

/** A number is kept as its source text. */
export type Value = string | boolean | null | Value[] | { members: Member[] };
export type Member = [key: string, value: Value];

export type Problem =
  'empty' | 'plain_text' | 'several' | 'too_complex' | 'cut_short' | 'unquoted' | 'comment' | 'malformed';

export interface SyntaxFault {
  problem: Problem;
  /** The last key that was read. */
  key: string | null;
  line: number;
  column: number;
}

export const MAX_DEPTH = 32;
export const MAX_VALUES = 4000;

/** `\s` covers the byte-order mark and no-break spaces. */
const SPACE = /[\s\u200b]*/y;
const STRAIGHT_STRING = /"([^"\\]*(?:\\.[^"\\]*)*)"/sy;
/** A curly quote closes a string only where JSON could go on, so that one may also stand inside a note. */
const CURLY_STRING = /[“”„]((?:[^"\\]|\\.)*?)["“”](?=\s*(?:[:,}\]]|$))/sy;
/** Wider than JSON, so that NaN, 1.2K and a placeholder are judged as the value of their field. */
const BARE_VALUE = /true|false|null|NaN|Infinity|[-+.\d][\w.+%-]*|\{\{[^{}]{1,80}\}\}/y;
const COMMA_NUMBER = /-?\d{1,20}(?:,\d[\d.]{0,20}){1,8}/y;
const KEYWORDS = new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

interface Cursor {
  text: string;
  at: number;
  values: number;
  key: string | null;
  problem: Problem;
}

export function parseMessage(text: string): Member[] | SyntaxFault {
  const parsed = parseDocument(text, true);
  if (Array.isArray(parsed) || !/[“”]/.test(text)) return parsed;
  // An editor that curls only the quotes being typed leaves strings that open straight and close curly.
  const straightened = parseDocument(text.replace(/[“”]/g, '"'), true);
  return Array.isArray(straightened) ? straightened : parsed;
}

function parseDocument(source: string, mayBeEncodedTwice: boolean): Member[] | SyntaxFault {
  const text = blankCodeFence(source);
  const cursor: Cursor = { text, at: 0, values: 0, key: null, problem: 'malformed' };
  const first = peek(cursor);
  if (first === '') return fault(cursor, 'empty');
  const value = readValue(cursor, 0);
  const next = peek(cursor);
  if (first === '"' && typeof value === 'string' && next === '' && mayBeEncodedTwice)
    return parseDocument(value, false);
  // A comment is not skipped: a size that was commented out would leave the entry to take the whole balance.
  if (/^(?:\/[/*]|#)/.test(text.slice(cursor.at, cursor.at + 2)) && text.includes('{')) return fault(cursor, 'comment');
  if (Array.isArray(value)) return fault(cursor, 'several');
  if (first !== '{' || typeof value === 'string') return fault(cursor, 'plain_text');
  if (typeof value !== 'object' || value === null) return fault(cursor, next === '' ? 'cut_short' : cursor.problem);
  if (next === '') return value.members;
  return fault(cursor, text.includes('{', cursor.at) ? 'several' : 'malformed');
}

function fault({ text, at, key }: Cursor, problem: Problem): SyntaxFault {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < at; end = text.indexOf('\n', end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return { problem, key, line, column: at - lineStart + 1 };
}

function peek(cursor: Cursor): string {
  const character = cursor.text.charAt(cursor.at);
  if (character > ' ' && character <= '~') return character;
  take(cursor, SPACE);
  return cursor.text.charAt(cursor.at);
}

function take(cursor: Cursor, pattern: RegExp): string | undefined {
  pattern.lastIndex = cursor.at;
  const match = pattern.exec(cursor.text);
  if (!match) return undefined;
  cursor.at = pattern.lastIndex;
  return match[1] ?? match[0];
}

/** Undefined when the text is at fault; the cursor then says where and why. */
function readValue(cursor: Cursor, depth: number): Value | undefined {
  if (depth > MAX_DEPTH || ++cursor.values > MAX_VALUES) {
    cursor.problem = 'too_complex';
    return undefined;
  }
  const first = peek(cursor);
  if ('"“”„'.includes(first)) return readString(cursor);
  if (first === '[') return readList(cursor, ']', () => readValue(cursor, depth + 1));
  const bare = (depth === 1 ? take(cursor, COMMA_NUMBER) : undefined) ?? take(cursor, BARE_VALUE);
  if (bare !== undefined) return KEYWORDS.has(bare) ? KEYWORDS.get(bare) : bare;
  if (first !== '{') {
    if (/[\w']/.test(first)) cursor.problem = 'unquoted';
    return undefined;
  }
  const members = readList(cursor, '}', () => readMember(cursor, depth + 1));
  return members && { members };
}

function readMember(cursor: Cursor, depth: number): Member | undefined {
  const key = readString(cursor);
  if (key === undefined) {
    if (/[\w']/.test(peek(cursor))) cursor.problem = 'unquoted';
    return undefined;
  }
  cursor.key = key;
  if (peek(cursor) !== ':') return undefined;
  cursor.at++;
  const value = readValue(cursor, depth);
  return value === undefined ? undefined : [key, value];
}

function readList<Item>(cursor: Cursor, closer: string, readItem: () => Item | undefined): Item[] | undefined {
  const items: Item[] = [];
  cursor.at++;
  while (peek(cursor) !== closer) {
    const item = readItem();
    if (item === undefined) return undefined;
    items.push(item);
    const next = peek(cursor);
    if (next === ',') cursor.at++;
    else if (next !== closer) return undefined;
  }
  cursor.at++;
  return items;
}

function readString(cursor: Cursor): string | undefined {
  const start = cursor.at;
  const content = take(cursor, peek(cursor) === '"' ? STRAIGHT_STRING : CURLY_STRING);
  if (!content?.includes('\\')) return content;
  try {
    return JSON.parse(`"${content}"`) as string;
  } catch {
    cursor.at = start;
    return undefined;
  }
}
