import { PERIODS } from './time.js';

/** As the API takes them: `until` is exclusive, and an empty one is no limit. */
export interface Period {
  since: string;
  until: string;
}

export interface NamedPeriod extends Period {
  /** The value of its option in a list. */
  key: string;
  label: string;
}

/** `2027-01-31`, in the device's zone. */
export function localDay(at: number): string {
  const date = new Date(at);
  const parts = [date.getFullYear(), date.getMonth() + 1, date.getDate()];
  return parts.map((part, index) => String(part).padStart(index === 0 ? 4 : 2, '0')).join('-');
}

/** When a day begins in the device's zone, or the one `daysLater`. Days are not all 24 hours long. */
export function startOfDay(day: string, daysLater: number = 0): string {
  const [year = 0, month = 1, date = 1] = day.split('-').map(Number);
  return new Date(year, month - 1, date + daysLater).toISOString();
}

export function namedPeriods(now: number): NamedPeriod[] {
  const year = new Date(now).getFullYear();
  const [lastYear, thisYear] = [startOfDay(`${year - 1}-01-01`), startOfDay(`${year}-01-01`)];
  return [
    ...Object.entries(PERIODS).map(([since, label]) => ({ key: since, label, since, until: '' })),
    { key: 'this-year', label: 'This year', since: thisYear, until: '' },
    { key: 'last-year', label: 'Last year', since: lastYear, until: thisYear },
  ];
}

/** The first and the last day that a period takes in. Each is empty where the period names no date. */
export function daysOf({ since, until }: Period): { first: string; last: string } {
  const dayOf = (time: string, earlierMs: number): string =>
    /^\d{4}-/.test(time) && !Number.isNaN(Date.parse(time)) ? localDay(Date.parse(time) - earlierMs) : '';
  return { first: dayOf(since, 0), last: dayOf(until, 1) };
}
