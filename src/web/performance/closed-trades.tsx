import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { price } from '../../domain/figures.js';
import type { TradeView } from '../../domain/performance.js';
import { sizeInWords } from '../../domain/size-text.js';
import { capitalised } from '../../domain/trade-words.js';
import { signed } from '../format/amount.js';
import { duration } from '../format/time.js';
import { Loaded } from '../parts/loaded.js';
import { Moment } from '../parts/moment.js';
import { Pager } from '../parts/pager.js';
import { Profit } from '../parts/profit.js';
import { Section } from '../parts/section.js';
import { type Column, Table } from '../parts/table.js';
import { withQuery } from '../state/api.js';
import { type Query, tradeHref, trailOf } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { CLOSERS } from '../trade/wording.js';

const PAGE_SIZE = '20';

function TradeCell({ trade, hasBot }: { trade: TradeView; hasBot: boolean }): JSX.Element {
  const { id, bot, instrument, side, closedAt, openedAt } = trade;
  return (
    <>
      <a href={tradeHref(id)}>
        <strong>{instrument}</strong>
      </a>{' '}
      {hasBot && <span class="quiet">{bot}</span>}
      <p>
        {capitalised(side)} {sizeInWords(instrument, trade)}
      </p>
      <p class="note">
        Closed <Moment at={closedAt} /> after {duration(Date.parse(closedAt) - Date.parse(openedAt))}
      </p>
    </>
  );
}

const FIGURES: readonly Column<TradeView>[] = [
  { label: 'Entry', kind: 'figure', cell: ({ entryPrice }) => price(entryPrice) },
  { label: 'Exit', kind: 'figure', cell: ({ exitPrice }) => price(exitPrice) },
  { label: 'Profit', kind: 'figure', cell: ({ profit, currency }) => <Profit amount={profit} currency={currency} /> },
  { label: 'Run-up', kind: 'figure', cell: ({ runUp, currency }) => signed(runUp, currency) },
  { label: 'Drawdown', kind: 'figure', cell: ({ drawdown, currency }) => signed(drawdown, currency) },
  { label: 'Closed by', cell: ({ closedBy }) => CLOSERS[closedBy] },
];

export function ClosedTrades({ query }: { query: Query }): JSX.Element {
  const { bot, mode, since, until } = query;
  const polled = usePolled<{ trades: TradeView[]; next: string | null }>(
    withQuery('trades', { bot, mode, since, until, limit: PAGE_SIZE, cursor: trailOf(query).at(-1) }),
  );
  const first: Column<TradeView> = { label: 'Trade', cell: (trade) => <TradeCell trade={trade} hasBot={!bot} /> };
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
        Open a trade for its chart. Profit is after fees, and after funding where that is known. Run-up and drawdown are
        the best and worst open profit, among the prices the bridge saw.
      </p>
      <Loaded polled={polled} what="the trades">
        {({ trades, next }) => (
          <div class="stack trades">
            <Table columns={[first, ...FIGURES]} rows={trades} />
            <Pager path="performance" query={query} next={next} />
          </div>
        )}
      </Loaded>
    </Section>
  );
}
