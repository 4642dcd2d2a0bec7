import { DateTime } from 'luxon';
import { EXECUTION_STATUSES } from '../domain/execution.js';
import { parseInstrumentId } from '../domain/instrument.js';
import type { Mode } from '../domain/settings.js';
import type { AlertQuery } from '../domain/store.js';

export const MAX_PAGE_SIZE = 500;
export const ALERT_STATUSES: readonly NonNullable<AlertQuery['status']>[] = [...EXECUTION_STATUSES, 'refused'];

export const CURSOR_ADVICE = 'pass the "next" of the page before, unchanged';

const MODES: readonly Mode[] = ['dry-run', 'demo', 'live'];
const UNITS_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export type Filters = Partial<AlertQuery> & { mode?: Mode };
export type FilterName = keyof Filters;

export const PAGE_FILTERS: readonly FilterName[] = ['bot', 'since', 'limit', 'cursor'];

interface Reader<T> {
  /** Undefined where the text is no such value. */
  read(text: string, now: number): T | undefined;
  advice: string;
}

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
    read: (text: string): string | undefined => parseInstrumentId(text.toUpperCase())?.id,
    advice: 'write an OKX instrument id, such as BTC-USDT-SWAP',
  },
  since: {
    read: readTime,
    advice:
      'write an ISO time such as 2027-01-31T09:30:00Z, Unix seconds or milliseconds, or an age such as 15m, 2h or 7d',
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
): { filters: Filters } | { problem: string } {
  const filters: Record<string, unknown> = {};
  for (const [name, text] of Object.entries(given)) {
    const known = allowed.find((candidate): boolean => candidate === name);
    if (!known) return { problem: `${name} is not a parameter here: it takes ${allowed.join(', ') || 'none'}` };
    if (text === undefined || text === '') continue;
    if (typeof text !== 'string') return { problem: `${name} is given more than once: give it one value` };
    filters[name] = READERS[known].read(text.trim(), now);
    if (filters[name] === undefined) return { problem: `${name} is "${text}": ${READERS[known].advice}` };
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
