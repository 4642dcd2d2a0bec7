import type { JSX } from 'preact';
import { rounded } from '../../domain/figures.js';
import type { InstrumentPerformance } from '../../domain/performance.js';
import { Money } from '../parts/money.js';
import { Profit } from '../parts/profit.js';
import { type Column, Table } from '../parts/table.js';
import { returnText } from './return-text.js';

interface Props {
  instruments: readonly InstrumentPerformance[];
  currency: string;
}

export function Instruments({ instruments, currency }: Props): JSX.Element {
  const hasPot = instruments.some(({ returnPercent }) => returnPercent !== null);
  const onPot: Column<InstrumentPerformance> = {
    label: 'Return on the pot',
    kind: 'figure',
    cell: ({ returnPercent }) => returnText(returnPercent),
  };
  const columns: Column<InstrumentPerformance>[] = [
    { label: 'Instrument', cell: ({ instrument }) => <strong>{instrument}</strong> },
    {
      label: 'Closed-trade profit',
      kind: 'figure',
      cell: ({ profit }) => <Profit amount={profit} currency={currency} />,
    },
    ...(hasPot ? [onPot] : []),
    {
      label: 'Win rate',
      kind: 'figure',
      cell: ({ winRate, wins, trades }) => (
        <>
          {rounded(winRate, 1)}% <span class="unit">{`${wins} of ${trades}`}</span>
        </>
      ),
    },
    {
      label: 'Largest drawdown',
      kind: 'figure',
      cell: ({ maxDrawdown }) => <Money amount={maxDrawdown} currency={currency} />,
    },
  ];
  return <Table columns={columns} rows={instruments} />;
}
