import type { JSX } from 'preact';
import type { PositionView } from '../../domain/bridge.js';
import { price } from '../../domain/figures.js';
import type { TradeDetail } from '../../domain/trade-detail.js';
import { Costs } from '../parts/costs.js';
import { Figure } from '../parts/figure.js';
import { Profit } from '../parts/profit.js';
import { usePolled } from '../state/use-polled.js';

/** From the same answer as the Overview's, so that the two agree. */
function OpenFigures({ trade }: { trade: TradeDetail }): JSX.Element {
  const { value, failure } = usePolled<{ positions: PositionView[] }>('positions');
  const { lastPrice, openProfit } = (failure ? null : value?.positions.find(({ id }) => id === trade.id)) ?? {};
  const missing = value || failure ? 'Not known' : '…';
  return (
    <>
      <Figure label="Open profit">
        {openProfit ? <Profit amount={openProfit} currency={trade.currency} /> : missing}
      </Figure>
      <Figure label="Last price">{lastPrice ? price(lastPrice) : missing}</Figure>
    </>
  );
}

export function TradeFigures({ trade }: { trade: TradeDetail }): JSX.Element {
  const { currency, closedAt, entryPrice, exitPrice, profit, fees, funding, runUp, drawdown } = trade;
  return (
    <section class="card stack" aria-label="Figures">
      <dl class="figures led-by-profit">
        {closedAt === null && <OpenFigures trade={trade} />}
        <Figure label={closedAt === null ? 'Booked so far' : 'Profit'}>
          <Profit amount={profit} currency={currency} />
        </Figure>
        <Figure label="Entry price">{price(entryPrice)}</Figure>
        {exitPrice !== null && <Figure label="Exit price">{price(exitPrice)}</Figure>}
        <Costs fees={fees} funding={funding} currency={currency} />
        <Figure label="Run-up">
          <Profit amount={runUp} currency={currency} />
        </Figure>
        <Figure label="Drawdown">
          <Profit amount={drawdown} currency={currency} />
        </Figure>
      </dl>
      <p class="note">
        {closedAt === null && 'Booked so far is its exits, less its fees and funding. '}Run-up and drawdown are the best
        and worst open profit, among the prices that the bridge saw.
      </p>
    </section>
  );
}
