import { DateTime } from 'luxon';
import { EXECUTION_STATUSES } from '../domain/execution.js';
import type { Bot, Mode } from '../domain/settings.js';
import type { AlertQuery } from '../domain/store.js';
import { instrumentsMeant } from '../domain/ticker.js';

export const MAX_PAGE_SIZE = 500;
export const ALERT_STATUSES: readonly NonNullable<AlertQuery['status']>[] = [
  ...EXECUTION_STATUSES,
  'refused',
  'not_traded',
];

export const CURSOR_ADVICE = 'pass the "next" of the page before, unchanged';

const MODES: readonly Mode[] = ['dry-run', 'demo', 'live'];
const UNITS_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export interface Filters extends Partial<AlertQuery> {
  /** The ids that the spelling stands for. */
  instrument?: readonly string[];
  mode?: Mode;
  /** A CSV is to be opened in Excel. */
  excel?: boolean;
}

export type FilterName = keyof Filters;

export const PAGE_FILTERS: readonly FilterName[] = ['bot', 'since', 'until', 'limit', 'cursor'];

interface Setting {
  now: number;
  /** Those whose spellings of an instrument count. */
  bots: readonly Bot[];
}

interface Reader<T> {
  /** Undefined where the text is no such value. */
  read(text: string, setting: Setting): T | undefined;
  advice: string;
}

const TIME: Reader<number> = {
  read: (text: string, { now }: Setting): number | undefined => readTime(text, now),
  advice:
    'write an ISO time such as 2027-01-31T09:30:00Z, Unix seconds or milliseconds, or an age such as 15m, 2h or 7d',
};

const READERS: { [Name in FilterName]-?: Reader<Filters[Name]> } = {
  bot: {
    read: (text: string): string | undefined => (isStorable(text) ? text : undefined),
    advice: "write a bot's name",
  },
  mode: {
    read: (text: string): Mode | undefined => MODES.find((mode): boolean => mode === text.toLowerCase()),
    advice: `write one of ${MODES.join(', ')}`,
  },
  status: {
    read: (text: string): Filters['status'] => ALERT_STATUSES.find((status): boolean => status === text.toLowerCase()),
    advice: `write one of ${ALERT_STATUSES.join(', ')}`,
  },
  instrument: {
    read(text: string, { bots }: Setting): string[] | undefined {
      const ids = instrumentsMeant(text, bots);
      return ids.length > 0 ? ids : undefined;
    },
    advice: "write it as an alert would, such as BTCUSDT.P, or as OKX's id, such as BTC-USDT-SWAP",
  },
  since: TIME,
  until: TIME,
  excel: {
    read: (text: string): boolean | undefined => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined),
    advice: 'write true or false',
  },
  limit: {
    read: (text: string): number | undefined => (/^[1-9]\d{0,14}$/.test(text) ? Number(text) : undefined),
    advice: 'write a whole number above zero',
  },
  cursor: {
    read: (text: string): string | undefined => (/^\d{1,15}(-\d{1,15})?$/.test(text) ? text : undefined),
    advice: CURSOR_ADVICE,
  },
};

/**
 * Reads the audit log's filters, for the API and the command line alike. An empty value counts as absent.
 * A problem starts with the parameter's name.
 */
export function readFilters(
  given: Readonly<Record<string, unknown>>,
  allowed: readonly FilterName[],
  now: number,
  bots: readonly Bot[] = [],
): { filters: Filters } | { problem: string } {
  const named = bots.filter(({ name }): boolean => name === String(given.bot).trim());
  const setting = { now, bots: given.bot ? named : bots };
  const filters: Record<string, unknown> = {};
  for (const [name, text] of Object.entries(given)) {
    const known = allowed.find((candidate): boolean => candidate === name);
    if (!known) return { problem: `${name} is not a parameter here: it takes ${allowed.join(', ') || 'none'}` };
    if (text === undefined || text === '') continue;
    if (typeof text !== 'string') return { problem: `${name} is given more than once: give it one value` };
    filters[name] = READERS[known].read(text.trim(), setting);
    if (filters[name] === undefined) return { problem: `${name} is "${text}": ${READERS[known].advice}` };
  }
  const { since, until }: Filters = filters;
  // Two equal moments make an empty period, but whoever writes one date twice means that whole day.
  const isOneDate = since === until && /^\s*\d{4}-\d\d-\d\d\s*$/.test(String(given.until));
  if (since !== undefined && until !== undefined && (until < since || isOneDate)) {
    const advice = 'a period runs from since up to but not including until, so write a later time';
    return { problem: `until is "${given.until}", which is not after since ("${given.since}"): ${advice}` };
  }
  return { filters };
}

/** PostgreSQL fails on text with a NUL in it, where it might have found nothing. */
export function isStorable(text: string): boolean {
  return !text.includes('\0');
}

function readTime(text: string, now: number): number | undefined {
  const [, count, unit = ''] = /^(\d{1,6})([smhd])$/.exec(text) ?? [];
  const unitMs = UNITS_MS[unit];
  if (unitMs) return now - Number(count) * unitMs;
  if (/^(0|\d{12,13})$/.test(text)) return Number(text);
  if (/^\d{9,10}$/.test(text)) return Number(text) * 1000;
  if (!/^\d{4}-\d\d-\d\d/.test(text)) return undefined;
  // A space is what people write for the T, and what an unescaped + in a query string turns into.
  const time = DateTime.fromISO(text.replace(/^(.{10}) /, '$1T').replace(' ', '+'), { zone: 'utc' });
  return time.isValid ? time.toMillis() : undefined;
}
