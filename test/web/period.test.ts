import { afterEach, expect, it, vi } from 'vitest';
import { daysOf, namedPeriods, startOfDay } from '../../src/web/format/period.js';

afterEach(vi.unstubAllEnvs);

it('a year is that of the device’s zone, even while UTC is still in the old one', () => {
  vi.stubEnv('TZ', 'Australia/Sydney');
  const lastYear = namedPeriods(Date.parse('2026-12-31T14:00:00Z')).find(({ key }) => key === 'last-year');
  expect(lastYear).toMatchObject({ since: '2025-12-31T13:00:00.000Z', until: '2026-12-31T13:00:00.000Z' });
});

it('the last day is taken in whole, also when the clocks go back in it', () => {
  vi.stubEnv('TZ', 'Europe/Berlin');
  const period = { since: startOfDay('2026-10-25'), until: startOfDay('2026-10-25', 1) };
  expect(period).toEqual({ since: '2026-10-24T22:00:00.000Z', until: '2026-10-25T23:00:00.000Z' });
  expect(daysOf(period)).toEqual({ first: '2026-10-25', last: '2026-10-25' });
  expect(daysOf({ since: '7d', until: '2026-nonsense' })).toEqual({ first: '', last: '' });
});
