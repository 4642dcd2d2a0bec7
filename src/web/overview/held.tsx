import type { JSX } from 'preact';
import type { PositionView } from '../../domain/bridge.js';
import type { DecimalText } from '../../domain/decimal.js';
import { counted, worth } from '../../domain/figures.js';
import { instrumentName } from '../../domain/instrument.js';
import { totalsOf } from '../../domain/position-totals.js';
import { capitalised } from '../../domain/trade-words.js';
import { ModeBadge } from '../parts/mode-badge.js';
import { Profit } from '../parts/profit.js';
import { inCoins } from './sizes.js';
import { withNo } from './verdict.js';

/** Under each total. The cards further down have them all. */
const MOST_LISTED = 4;

type Total = ReturnType<typeof totalsOf>[number];

/** What is held, in one total for each mode and currency, since those are never added together. */
export function HeldTable({ positions }: { positions: readonly PositionView[] }): JSX.Element {
  return (
    <table>
      <thead>
        <tr>
          <td />
          <th scope="col">Worth</th>
          <th scope="col">Open profit</th>
          <th scope="col">At the stops</th>
        </tr>
      </thead>
      {totalsOf(positions).map((total) => (
        <Group
          key={`${total.mode} ${total.currency} ${total.worthCurrency}`}
          total={total}
          positions={positions.filter((position) => isIn(total, position))}
        />
      ))}
    </table>
  );
}

function isIn({ mode, currency, worthCurrency }: Total, position: PositionView): boolean {
  const { quoteCurrency } = instrumentName(position.instrument);
  return position.mode === mode && position.currency === currency && quoteCurrency === worthCurrency;
}

function Group({ total, positions }: { total: Total; positions: readonly PositionView[] }): JSX.Element {
  const { mode, count, currency, unpriced, withoutStop } = total;
  const only = count === 1 ? positions[0] : undefined;
  const hasPrice = unpriced < count;
  const gaps = [
    withoutStop > 0 && withoutStop < count && `${withNo(withoutStop, 'stop')}, so more can be lost.`,
    unpriced > 0 && hasPrice && `${withNo(unpriced, 'price')}, so these totals are short.`,
  ].filter(Boolean);
  return (
    <tbody>
      <tr class="total">
        <th scope="row">
          <ModeBadge mode={mode} /> {only ? <Name position={only} /> : counted(count, 'position')}
        </th>
        <Figures
          notional={hasPrice ? total.worth : null}
          worthCurrency={total.worthCurrency}
          openProfit={hasPrice ? total.openProfit : null}
          profitAtStop={withoutStop < count ? total.profitAtStops : null}
          currency={currency}
        />
      </tr>
      {gaps.length > 0 && (
        <tr class="gap">
          <td colSpan={4}>{gaps.join(' ')}</td>
        </tr>
      )}
      {!only &&
        positions.slice(0, MOST_LISTED).map((position) => (
          <tr key={position.id} class="part">
            <th scope="row">
              <Name position={position} />
            </th>
            <Figures {...position} worthCurrency={total.worthCurrency} />
          </tr>
        ))}
      {count > MOST_LISTED && (
        <tr class="part">
          <td colSpan={4} class="quiet">
            And {count - MOST_LISTED} more, under Open positions.
          </td>
        </tr>
      )}
    </tbody>
  );
}

function Name({ position }: { position: PositionView }): JSX.Element {
  return (
    <>
      {capitalised(position.side)} {inCoins(position)} <span class="quiet">{position.bot}</span>
    </>
  );
}

interface FiguresProps {
  notional: DecimalText | null;
  worthCurrency: string;
  openProfit: DecimalText | null;
  profitAtStop: DecimalText | null;
  currency: string;
}

function Figures({ notional, worthCurrency, openProfit, profitAtStop, currency }: FiguresProps): JSX.Element {
  const [figure] = notional === null ? [] : worth(notional, worthCurrency).split(' ');
  return (
    <>
      <td>
        {figure ? (
          <span>
            {figure} <span class="unit">{worthCurrency}</span>
          </span>
        ) : (
          <span class="lacking">No price</span>
        )}
      </td>
      <td>
        {openProfit === null ? (
          <span class="lacking">No price</span>
        ) : (
          <Profit amount={openProfit} currency={currency} />
        )}
      </td>
      <td>
        {profitAtStop === null ? (
          <span class="lacking">No stop</span>
        ) : (
          <Profit amount={profitAtStop} currency={currency} />
        )}
      </td>
    </>
  );
}
