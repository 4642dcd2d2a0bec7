import type { JSX } from 'preact';
import { money, rounded } from '../../domain/figures.js';
import type { Performance } from '../../domain/performance.js';
import { Figure } from '../parts/figure.js';
import { ModeBadge } from '../parts/mode-badge.js';
import { Profit } from '../parts/profit.js';
import { ProfitChart } from './profit-chart.js';

export function Summary({ performance }: { performance: Performance }): JSX.Element {
  const { bot, mode, currency, profit, trades, wins, winRate, profitFactor, maxDrawdown, fees, curve } = performance;
  const { funding, includesFunding } = performance;
  return (
    <section class="card stack" aria-label={`${bot} in ${currency}`}>
      <span class="line">
        <h2>{bot}</h2> <ModeBadge mode={mode} />
        <span class="note">{mode === 'live' ? 'Real money' : 'Not real money'}</span>
      </span>
      <dl class="figures">
        <Figure label="Profit after fees">
          <Profit amount={profit} currency={currency} />
        </Figure>
        <Figure label="Win rate">
          {rounded(winRate, 1)}% <span class="unit">{`${wins} of ${trades}`}</span>
        </Figure>
        <Figure label="Profit factor">{profitFactor === null ? 'No loss yet' : rounded(profitFactor, 2)}</Figure>
        <Figure label="Largest drawdown">{money(maxDrawdown, currency)}</Figure>
        <Figure label="Fees paid">{money(fees, currency)}</Figure>
        <Figure label={funding.startsWith('-') ? 'Funding received' : 'Funding paid'}>
          {money(funding.replace('-', ''), currency)}
        </Figure>
      </dl>
      <ProfitChart curve={curve} currency={currency} />
      <p class="note">
        Closed trades only, after fees and funding.
        {includesFunding ? '' : ' Funding is not included in trades that an older version closed.'} Profit factor is
        gains over losses, and drawdown is the deepest fall of this line from a peak.
      </p>
    </section>
  );
}
