import { DateTime } from 'luxon';
import type { Schedule, Weekday } from '../../domain/settings.js';

const WEEKDAYS: readonly Weekday[] = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];

/**
 * Compares wall-clock readings, so on the days when clocks change an hour that is skipped never matches and an hour
 * that repeats matches twice. An exception closes that whole calendar day.
 */
export function isInSchedule(schedule: Schedule, now: number): boolean {
  const local = DateTime.fromMillis(now, { zone: schedule.timezone });
  const date = local.toISODate() ?? '';
  if (schedule.exceptOnce.includes(date) || schedule.exceptYearly.includes(date.slice(5))) return false;
  if (schedule.rules.length === 0) return true;

  const minute = local.hour * 60 + local.minute;
  return schedule.rules.some((rule) => {
    const isListed = (daysAhead: number): boolean =>
      rule.days.some((day) => day === WEEKDAYS[(local.weekday - 1 + daysAhead) % 7]);
    const start = minuteOf(rule.start);
    const end = minuteOf(rule.end) || 24 * 60;
    if (start < end) return isListed(0) && minute >= start && minute < end;
    return (isListed(0) && minute < end) || (isListed(1) && minute >= start);
  });
}

function minuteOf(time: string): number {
  const [hours, minutes] = time.split(':');
  return Number(hours) * 60 + Number(minutes);
}
