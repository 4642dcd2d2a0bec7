import type { JSX } from 'preact';
import type { RestingOrderView } from '../../domain/bridge.js';
import { price, quantity } from '../../domain/figures.js';
import { PURPOSES } from '../format/wording.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { Moment } from '../parts/moment.js';
import { Owner } from '../parts/owner.js';
import { Section } from '../parts/section.js';
import { type Column, Table } from '../parts/table.js';
import { hrefOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';

const COLUMNS: readonly Column<RestingOrderView>[] = [
  { label: 'Instrument', cell: (order) => <Owner {...order} /> },
  {
    label: 'Order',
    cell: ({ purpose, side, size, sizeUnit }) => `${PURPOSES[purpose]}: ${side} ${quantity(size, sizeUnit)}`,
  },
  { label: 'Limit', kind: 'figure', cell: (order) => (order.price === null ? '–' : price(order.price)) },
  { label: 'Filled', kind: 'figure', cell: ({ filledSize, sizeUnit }) => quantity(filledSize, sizeUnit) },
  {
    label: 'Placed',
    cell: ({ alertId, placedAt }) =>
      alertId ? (
        <a href={hrefOf(`alerts/${alertId}`)}>
          <Moment at={placedAt} />
        </a>
      ) : (
        <Moment at={placedAt} />
      ),
  },
];

export function RestingOrders(): JSX.Element {
  const polled = usePolled<{ orders: RestingOrderView[] }>('orders');
  return (
    <Section title="Resting orders">
      <Loaded polled={polled} what="the orders">
        {({ orders }) =>
          orders.length > 0 ? (
            <Table columns={COLUMNS} rows={orders} />
          ) : (
            <Empty title="No resting orders">A limit order waits here until it fills or is canceled.</Empty>
          )
        }
      </Loaded>
    </Section>
  );
}
