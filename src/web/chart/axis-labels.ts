/** A label for the time axis. Where there is no room for all, those of the greater weight are shown. */
export interface AxisLabel {
  text: string;
  weight: number;
}

const NO_LABEL: AxisLabel = { text: '', weight: 0 };
const DAY_WEIGHT = 20;
/** Seconds since midnight. A time is the weightier, the rounder it is. */
const ROUND_SECONDS = [1, 5, 15, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600];

function secondOfDay(date: Date): number {
  return date.getHours() * 3600 + date.getMinutes() * 60 + date.getSeconds();
}

function dayLabel(date: Date, before: Date | null, hasYear: boolean): AxisLabel {
  const text = date.toLocaleDateString('en-GB', {
    day: 'numeric',
    month: 'short',
    year: hasYear ? 'numeric' : undefined,
  });
  const isNewYear = date.getFullYear() !== before?.getFullYear();
  return { text, weight: DAY_WEIGHT + (isNewYear ? 2 : Number(date.getMonth() !== before?.getMonth())) };
}

function clockLabel(date: Date, before: Date): AxisLabel {
  const [second, last] = [secondOfDay(date), secondOfDay(before)];
  const weight = 1 + ROUND_SECONDS.findLastIndex((step) => Math.floor(second / step) !== Math.floor(last / step));
  const text = date.toLocaleTimeString('en-GB');
  if (weight === 0) return NO_LABEL;
  return { text: Math.floor(second / 60) === Math.floor(last / 60) ? text : text.slice(0, 5), weight };
}

/**
 * One label for each of a chart's moments, in the device's zone, which the chart library knows nothing of. The first
 * always names its day. Where the moments are uneven, a clock time could be taken for one of the wrong day, so there
 * only a single day gets any.
 */
export function axisLabels(times: readonly (number | null)[], spacing: 'even' | 'uneven', now: number): AxisLabel[] {
  const dates = times.map((at) => (at === null ? null : new Date(at)));
  const known = dates.filter((date) => date !== null);
  const hasYear = known.some((date) => date.getFullYear() !== new Date(now).getFullYear());
  const hasClock = spacing === 'even' || known[0]?.toDateString() === known.at(-1)?.toDateString();
  return dates.map((date, index) => {
    const before = dates[index - 1] ?? null;
    if (!date) return NO_LABEL;
    if (!before || before.toDateString() !== date.toDateString()) return dayLabel(date, before, hasYear);
    return hasClock ? clockLabel(date, before) : NO_LABEL;
  });
}
