import type { JSX } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { daysOf, localDay, namedPeriods, type Period, startOfDay } from '../format/period.js';
import type { Query } from '../state/route.js';
import { SelectField } from './select-field.js';

const TWO_DATES = 'dates';
/** A year passes through 0002, 0020 and 0202 as it is typed, and none of those is meant. */
const EARLIEST_DAY = '2000-01-01';
const LATEST_DAY = '2999-12-31';

interface Props {
  /** Its `since` and `until` are read. */
  query: Query;
  onChange(period: Period): void;
}

/** One field, or three for two dates, to stand in a `fields` row. Days and years are those of the device's zone. */
export function PeriodFilter({ query: { since = '', until = '' }, onChange }: Props): JSX.Element {
  // Two dates may happen to be a named period, and their fields must not vanish as they are filled in.
  const [byDates, setByDates] = useState<Period | null>(null);
  const periods = namedPeriods(Date.now());
  const isShown = (period: Period | null): boolean => period?.since === since && period.until === until;
  const named = isShown(byDates) ? undefined : periods.find(isShown);
  const { first, last } = daysOf({ since, until });

  function setDates(period: Period): void {
    setByDates(period);
    onChange(period);
  }

  function choose(key: string): void {
    const period = periods.find((each) => each.key === key);
    const today = localDay(Date.now());
    if (period) {
      setByDates(null);
      onChange({ since: period.since, until: period.until });
    } else setDates({ since: startOfDay(first || `${today.slice(0, 8)}01`), until: startOfDay(last || today, 1) });
  }

  return (
    <>
      <SelectField
        label="Period"
        value={named?.key ?? TWO_DATES}
        options={[...periods.map(({ key, label }) => [key, label] as const), [TWO_DATES, 'Choose dates']]}
        onChange={choose}
      />
      {!named && (
        <>
          <DayField
            label="First day"
            day={first}
            onChange={(day) => setDates({ since: day && startOfDay(day), until })}
          />
          <DayField
            label="Last day"
            day={last}
            problem={first && last && last < first ? 'This is before the first day.' : ''}
            onChange={(day) => setDates({ since, until: day && startOfDay(day, 1) })}
          />
        </>
      )}
    </>
  );
}

interface DayProps {
  label: string;
  day: string;
  problem?: string;
  onChange(day: string): void;
}

function DayField({ label, day, problem = '', onChange }: DayProps): JSX.Element {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);

  // Set here and not at each render, which would wipe a date that is half typed whenever the page refreshes.
  useLayoutEffect(() => {
    if (input.current && input.current.value !== day) input.current.value = day;
  }, [day]);
  useLayoutEffect(() => input.current?.setCustomValidity(problem), [problem]);

  function commit({ validity, value }: HTMLInputElement): void {
    if (!validity.badInput && !validity.rangeUnderflow && !validity.rangeOverflow) onChange(value);
  }

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        ref={input}
        type="date"
        min={EARLIEST_DAY}
        max={LATEST_DAY}
        aria-invalid={problem !== ''}
        onChange={(event) => commit(event.currentTarget)}
      />
      {problem && <p class="problem">{problem}</p>}
    </div>
  );
}
