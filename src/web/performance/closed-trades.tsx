import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { money, price, quantity } from '../../domain/figures.js';
import type { TradeView } from '../../domain/performance.js';
import type { Closer } from '../../domain/trade.js';
import { signed } from '../format/amount.js';
import { duration } from '../format/time.js';
import { capitalised, PURPOSES } from '../format/wording.js';
import { Loaded } from '../parts/loaded.js';
import { Moment } from '../parts/moment.js';
import { Pager } from '../parts/pager.js';
import { Profit } from '../parts/profit.js';
import { Section } from '../parts/section.js';
import { type Column, Table } from '../parts/table.js';
import { withQuery } from '../state/api.js';
import { type Query, trailOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';

const PAGE_SIZE = '20';
const CLOSERS: Record<Closer, string> = {
  ...PURPOSES,
  exit: 'Alert',
  flatten: 'Flatten',
  liquidation: 'Liquidation',
  delivery: 'Delivery',
  manual: 'Outside the bridge',
};

const COLUMNS: readonly Column<TradeView>[] = [
  {
    label: 'Trade',
    cell: ({ instrument, side, size, sizeUnit, closedAt, openedAt }) => (
      <>
        <strong>{instrument}</strong> {capitalised(side)} {quantity(size, sizeUnit)}
        <p class="note">
          Closed <Moment at={closedAt} /> after {duration(Date.parse(closedAt) - Date.parse(openedAt))}
        </p>
      </>
    ),
  },
  { label: 'Entry', kind: 'figure', cell: ({ entryPrice }) => price(entryPrice) },
  { label: 'Exit', kind: 'figure', cell: ({ exitPrice }) => price(exitPrice) },
  { label: 'Profit', kind: 'figure', cell: ({ profit, currency }) => <Profit amount={profit} currency={currency} /> },
  { label: 'Run-up', kind: 'figure', cell: ({ runUp, currency }) => signed(runUp, currency) },
  { label: 'Drawdown', kind: 'figure', cell: ({ drawdown, currency }) => signed(drawdown, currency) },
  {
    label: 'Funding paid',
    kind: 'figure',
    cell: ({ funding, currency }) => (funding === null ? 'Not known' : money(funding, currency)),
  },
  { label: 'Closed by', cell: ({ closedBy }) => CLOSERS[closedBy] },
];

export function ClosedTrades({ query }: { query: Query }): JSX.Element {
  const { bot, mode, since } = query;
  const polled = usePolled<{ trades: TradeView[]; next: string | null }>(
    withQuery('trades', { bot, mode, since, limit: PAGE_SIZE, cursor: trailOf(query).at(-1) }),
  );
  const top = useRef<HTMLParagraphElement>(null);
  const lastPages = useRef(query.pages);

  useLayoutEffect(() => {
    // The pager is gone while the next page loads, and the focus would go with it.
    if (lastPages.current !== query.pages) top.current?.focus();
    lastPages.current = query.pages;
  }, [query.pages]);

  return (
    <Section title="Closed trades">
      <p class="note" ref={top} tabIndex={-1}>
        Profit is after fees, and after funding where that is known. Negative funding was received. Run-up and drawdown
        are the best and worst open profit, among the prices the bridge saw.
      </p>
      <Loaded polled={polled} what="the trades">
        {({ trades, next }) => (
          <div class="stack trades">
            <Table columns={COLUMNS} rows={trades} />
            <Pager path="performance" query={query} next={next} />
          </div>
        )}
      </Loaded>
    </Section>
  );
}
