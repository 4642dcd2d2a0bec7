import { expect, test } from 'vitest';
import type { Schedule, Weekday } from '../../src/domain/settings.js';
import { isInSchedule } from '../../src/planning/controls/schedule.js';
import { documentedTable } from '../support/documented-table.js';
import { onBoth } from '../support/venues.js';

const newYork = (start: string, end: string, day: string, rest: Partial<Schedule> = {}): Schedule => ({
  timezone: 'America/New_York',
  rules: [{ start, end, days: [day as Weekday] }],
  exceptOnce: [],
  exceptYearly: [],
  ...rest,
});

/** The spans in which entries are allowed during the week from `monday`, in UTC. */
function openSpans(schedule: Schedule, monday: string): string[] {
  const edges: string[] = [];
  const first = Date.parse(monday);
  for (let at = first; at < first + 7.5 * 86_400_000; at += 1_800_000) {
    if (isInSchedule(schedule, at) === (edges.length % 2 === 1)) continue;
    expect(isInSchedule(schedule, at - 1)).toBe(edges.length % 2 === 1);
    edges.push(new Date(at).toISOString().slice(5, 16).replace('T', ' '));
  }
  return edges;
}

test.each(documentedTable('protection.md', 'start'))(
  '%s to %s on %s is open from %s until %s',
  (start, end, day, from, until) => {
    // 4 January 2027 is a Monday.
    const days = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'];
    const edge = (text: string) => `01-0${3 + days.indexOf(text.slice(0, 3).toLowerCase())} ${text.slice(-5)}`;
    expect(openSpans(newYork(start, end, day, { timezone: 'UTC' }), '2027-01-02')).toEqual([edge(from), edge(until)]);
  },
);

test.each<[string, Schedule, string, string[]]>([
  ['winter time', newYork('09:30', '16:00', 'fri'), '2027-03-08', ['03-12 14:30', '03-12 21:00']],
  ['summer time', newYork('09:30', '16:00', 'fri'), '2027-03-15', ['03-19 13:30', '03-19 20:00']],
  ['a day of 23 hours', newYork('00:00', '00:00', 'sun'), '2027-03-09', ['03-14 05:00', '03-15 04:00']],
  ['a day of 25 hours', newYork('00:00', '00:00', 'sun'), '2027-11-02', ['11-07 04:00', '11-08 05:00']],
  ['a night that loses an hour', newYork('22:00', '06:00', 'sun'), '2027-03-09', ['03-14 03:00', '03-14 10:00']],
  ['a span inside the skipped hour', newYork('02:00', '02:30', 'sun'), '2027-03-09', []],
  ['a start inside the skipped hour', newYork('02:30', '04:00', 'sun'), '2027-03-09', ['03-14 07:00', '03-14 08:00']],
  [
    'a span inside the repeated hour',
    newYork('01:00', '01:30', 'sun'),
    '2027-11-02',
    ['11-07 05:00', '11-07 05:30', '11-07 06:00', '11-07 06:30'],
  ],
  [
    'a zone half an hour off',
    newYork('00:00', '01:00', 'wed', { timezone: 'Asia/Kolkata' }),
    '2027-01-04',
    ['01-05 18:30', '01-05 19:30'],
  ],
  ['a one-off exception', newYork('09:30', '16:00', 'fri', { exceptOnce: ['2027-03-26'] }), '2027-03-22', []],
  [
    'a one-off exception of another year',
    newYork('09:30', '16:00', 'fri', { exceptOnce: ['2026-03-26'] }),
    '2027-03-22',
    ['03-26 13:30', '03-26 20:00'],
  ],
  [
    'a yearly exception, by the local date',
    newYork('18:00', '17:00', 'sat', { exceptYearly: ['12-25'] }),
    '2027-12-20',
    ['12-24 23:00', '12-25 05:00'],
  ],
])('%s', (_name, schedule, from, expected) => {
  expect(openSpans(schedule, from)).toEqual(expected);
});

test('without rules, only the exceptions are closed', () => {
  const schedule = newYork('', '', '', { rules: [], exceptYearly: ['02-29'] });
  const times = ['2028-02-29T04:59Z', '2028-02-29T05:00Z', '2028-03-01T05:00Z', '2027-03-01T12:00Z'];
  expect(times.map((time) => isInSchedule(schedule, Date.parse(time)))).toEqual([true, false, true, true]);
});

onBoth("outside the schedule, by OKX's clock, entries are denied and closes go through", async (start) => {
  const service = await start({
    bot: { schedule: newYork('09:30', '16:00', 'fri') },
    standIn: { clockOffsetMs: Date.parse('2031-05-09T15:00-04:00') - Date.now() },
  });
  expect(await service.outcome(service.universal('ENTER_LONG', { amount: '2' }))).toBe('filled');
  service.standIn.settings.clockOffsetMs += 3_600_000;
  await service.restart();
  expect((await service.check(service.universal('ENTER_LONG'))).reason?.code).toBe('outside_schedule');
  expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('denied: outside_schedule');
  expect(await service.outcome(service.universal('EXIT_LONG', { amount: '50' }))).toBe('filled');
  expect(await service.outcome(service.universal('ENTER_SHORT'))).toBe('partial: outside_schedule');
  await service.expectHeld();
});
