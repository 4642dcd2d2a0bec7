import { dayOf } from './time.js';

const NEAR_DAYS: readonly [offset: number, name: string][] = [
  [0, 'today'],
  [-1, 'yesterday'],
  [1, 'tomorrow'],
];

/** `today`, `yesterday`, `tomorrow` or the date. All in this file are in the device's time zone. */
export function dayName(at: string): string {
  const near = NEAR_DAYS.find(([offset]) => {
    const day = new Date();
    day.setDate(day.getDate() + offset);
    return day.toDateString() === new Date(at).toDateString();
  });
  return near ? near[1] : dayOf(at);
}

/** `03:12` */
export function minuteOf(at: string): string {
  return new Date(at).toLocaleTimeString('en-GB', { hour: '2-digit', minute: '2-digit' });
}

/** `tomorrow at 01:00` */
export function dayAndMinute(at: string): string {
  return `${dayName(at)} at ${minuteOf(at)}`;
}
