const NEAR_DAYS: readonly [offset: number, name: string][] = [
  [0, 'today'],
  [-1, 'yesterday'],
  [1, 'tomorrow'],
];

/** `today`, `yesterday`, `tomorrow` or `Mon 4 Jan`, in the device's time zone. */
export function dayName(at: string, now: number = Date.now()): string {
  const date = new Date(at);
  const near = NEAR_DAYS.find(([offset]) => {
    const day = new Date(now);
    day.setDate(day.getDate() + offset);
    return day.toDateString() === date.toDateString();
  });
  if (near) return near[1];
  const year = date.getFullYear() === new Date(now).getFullYear() ? undefined : 'numeric';
  return date.toLocaleDateString('en-GB', { weekday: 'short', day: 'numeric', month: 'short', year }).replace(',', '');
}

/** `03:12` */
export function minuteOf(at: string): string {
  return new Date(at).toLocaleTimeString('en-GB', { hour: '2-digit', minute: '2-digit' });
}

/** `tomorrow at 01:00` */
export function dayAndMinute(at: string): string {
  return `${dayName(at)} at ${minuteOf(at)}`;
}
