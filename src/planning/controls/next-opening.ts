import { DateTime } from 'luxon';
import type { Schedule } from '../../domain/settings.js';
import { isInSchedule } from './schedule.js';

/** Yearly exceptions repeat after this. */
const MAX_DAYS_AHEAD = 370;

/** The first moment after `now` at which the schedule allows an entry. Null where there is none within a year. */
export function nextOpening(schedule: Schedule, now: number): number | null {
  const today = DateTime.fromMillis(now, { zone: schedule.timezone });
  const starts = [...new Set(['00:00', ...schedule.rules.map(({ start }) => start)])];
  for (let days = 0; days <= MAX_DAYS_AHEAD; days++) {
    const day = today.plus({ days });
    const opening = starts
      .flatMap((start) => momentsOf(day, start))
      .sort((first, second) => first - second)
      .find((at) => at > now && isInSchedule(schedule, at));
    if (opening !== undefined) return opening;
  }
  return null;
}

/** When clocks change, a time can come twice, or be skipped so that its rule begins with the change itself. */
function momentsOf(day: DateTime, time: string): number[] {
  const [hour, minute] = time.split(':').map(Number);
  const local = day.set({ hour, minute, second: 0, millisecond: 0 });
  const moments = local.hour === hour ? local.getPossibleOffsets() : [local.startOf('hour'), local];
  return moments.map((moment) => moment.toMillis());
}
