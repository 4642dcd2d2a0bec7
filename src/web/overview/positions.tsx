import type { JSX } from 'preact';
import type { OrderView } from '../../domain/audit.js';
import type { PositionView } from '../../domain/bridge.js';
import { price, quantity } from '../../domain/figures.js';
import { capitalised, PURPOSES } from '../format/wording.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { Owner } from '../parts/owner.js';
import { Profit } from '../parts/profit.js';
import { Section } from '../parts/section.js';
import { type Column, Table } from '../parts/table.js';
import { usePolled } from '../state/use-polled.js';

const COLUMNS: readonly Column<PositionView>[] = [
  { label: 'Instrument', cell: (position) => <Owner {...position} /> },
  { label: 'Position', cell: ({ side, size, sizeUnit }) => `${capitalised(side)} ${quantity(size, sizeUnit)}` },
  {
    label: 'Profit before fees',
    kind: 'figure',
    cell: ({ openProfit, currency }) =>
      openProfit === null ? '–' : <Profit amount={openProfit} currency={currency} />,
  },
  { label: 'Entry', kind: 'figure', cell: ({ entryPrice }) => price(entryPrice) },
  { label: 'Price now', kind: 'figure', cell: ({ lastPrice }) => (lastPrice === null ? 'No price' : price(lastPrice)) },
  {
    label: 'Stops',
    kind: 'wide',
    cell: ({ stops }) => (stops.length > 0 ? stops.map((stop) => <div>{describeStop(stop)}</div>) : 'None'),
  },
];

export function Positions(): JSX.Element {
  const polled = usePolled<{ positions: PositionView[] }>('positions');
  return (
    <Section title="Open positions">
      <Loaded polled={polled} what="the positions">
        {({ positions }) =>
          positions.length > 0 ? (
            <Table columns={COLUMNS} rows={positions} />
          ) : (
            <Empty title="No open positions">One shows here, with its stops, as soon as an entry fills.</Empty>
          )
        }
      </Loaded>
    </Section>
  );
}

function describeStop(stop: OrderView): string {
  if (stop.price === null) return PURPOSES[stop.purpose];
  return `${PURPOSES[stop.purpose]} ${stop.purpose === 'trailing_stop' ? 'from' : 'at'} ${price(stop.price)}`;
}
