import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { BotStatus } from '../../domain/bridge.js';
import { BotFilter } from '../parts/bot-filter.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { SelectField } from '../parts/select-field.js';
import { TextField } from '../parts/text-field.js';
import type { Query } from '../state/route.js';
import { STATUSES } from './statuses.js';

const OUTCOMES: readonly (readonly [string, string])[] = [
  ['', 'Any outcome'],
  ['not_traded', 'Did not trade'],
  ...Object.entries(STATUSES).map(([status, { label }]) => [status, label] as const),
];

interface Props {
  filters: Query;
  bots: readonly BotStatus[];
  onChange(filters: Query): void;
}

export function AlertFilters({ filters, bots, onChange }: Props): JSX.Element {
  const [typed, setTyped] = useState('');
  useLayoutEffect(() => setTyped(filters.instrument ?? ''), [filters.instrument]);
  // Whatever is changed, the list follows all that the fields show, a typed instrument included.
  const change = (changed: Query): void => onChange({ ...filters, instrument: typed.trim(), ...changed });
  return (
    <div class="fields">
      <BotFilter bots={bots} chosen={filters.bot} onChange={(bot) => change({ bot })} />
      <SelectField
        label="Outcome"
        value={filters.status ?? ''}
        options={OUTCOMES}
        onChange={(status) => change({ status })}
      />
      <TextField
        label="Instrument"
        value={typed}
        placeholder="e.g. BTCUSDT.P"
        onInput={setTyped}
        onCommit={(instrument) => change({ instrument: instrument.trim() })}
      />
      <PeriodFilter query={filters} onChange={(period) => change({ ...period })} />
    </div>
  );
}
