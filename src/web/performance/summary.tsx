import type { JSX } from 'preact';
import { rounded } from '../../domain/figures.js';
import { ChartCredit } from '../chart/chart-frame.js';
import { Costs } from '../parts/costs.js';
import { Figure } from '../parts/figure.js';
import { ModeBadge } from '../parts/mode-badge.js';
import { Money } from '../parts/money.js';
import { Profit } from '../parts/profit.js';
import { type Figures, nameOf } from './choice.js';
import { ProfitChart } from './profit-chart.js';
import { returnText } from './return-text.js';

export function Summary({ figures }: { figures: Figures }): JSX.Element {
  const { mode, currency, profit, trades, wins, winRate, profitFactor, maxDrawdown, fees, curve } = figures;
  const { funding, includesFunding, returnPercent } = figures;
  return (
    <section class="card stack" aria-label={`${nameOf(figures)} in ${currency}`}>
      <span class="line">
        <h2>{nameOf(figures)}</h2> <ModeBadge mode={mode} />
        <span class="note">{mode === 'live' ? 'Real money' : 'Not real money'}</span>
      </span>
      <dl class="figures led-by-profit">
        <Figure label="Closed-trade profit">
          <Profit amount={profit} currency={currency} />
        </Figure>
        {returnPercent !== null && <Figure label="Return on the pot">{returnText(returnPercent)}</Figure>}
        <Figure label="Win rate">
          {rounded(winRate, 1)}% <span class="unit">{`${wins} of ${trades}`}</span>
        </Figure>
        <Figure label="Profit factor">{profitFactor === null ? 'No loss yet' : rounded(profitFactor, 2)}</Figure>
        <Figure label="Largest drawdown">
          <Money amount={maxDrawdown} currency={currency} />
        </Figure>
        <Costs fees={fees} funding={funding} currency={currency} />
      </dl>
      <ProfitChart curve={curve} currency={currency} />
      <p class="note">
        Closed trades only, after fees and funding, one step a trade.
        {includesFunding ? '' : ' Funding is not included in trades that an older version closed.'} Profit factor is
        gains over losses, and drawdown is the deepest fall of this line from a peak.
      </p>
      <ChartCredit />
    </section>
  );
}
