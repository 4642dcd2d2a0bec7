const SPANS: readonly [unit: string, ms: number][] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
];

/** In the browser's own time zone, with the year only where it is not this one. */
export function dayOf(at: string | number): string {
  const date = new Date(at);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : 'numeric';
  return date.toLocaleDateString('en-GB', { day: 'numeric', month: 'short', year });
}

export function moment(at: string | number): string {
  return `${dayOf(at)}, ${timeOfDay(at)}`;
}

export function timeOfDay(at: string | number): string {
  return new Date(at).toLocaleTimeString('en-GB');
}

export function duration(ms: number): string {
  const span = SPANS.find(([, spanMs]) => Math.abs(ms) >= 2 * spanMs);
  return span ? `${(ms / span[1]).toFixed(1)} ${span[0]}` : `${Math.round(ms)} ms`;
}

/** As the API's `since` takes them. */
export const PERIODS: Readonly<Record<string, string>> = {
  '': 'All time',
  '1h': 'Last hour',
  '1d': 'Last 24 hours',
  '7d': 'Last 7 days',
  '30d': 'Last 30 days',
  '90d': 'Last 90 days',
};
