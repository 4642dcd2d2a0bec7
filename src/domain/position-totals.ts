import type { PositionView } from './bridge.js';
import { type DecimalText, sum } from './decimal.js';
import { instrumentName } from './instrument.js';
import type { Mode } from './settings.js';
import { MODES_LIVE_FIRST } from './settings.js';

/** The open positions of one mode and currency. */
export interface PositionTotals {
  mode: Mode;
  /** Of `openProfit` and `profitAtStops`. */
  currency: string;
  count: number;
  worth: DecimalText;
  worthCurrency: string;
  openProfit: DecimalText;
  profitAtStops: DecimalText;
  /** How many have no price just now, and so are missing from `worth` and `openProfit`. */
  unpriced: number;
  /** How many have no stop that limits their loss, and so are missing from `profitAtStops`. */
  withoutStop: number;
}

/** Real money comes first, and is never added to demo or paper money, nor one currency to another. */
export function totalsOf(positions: readonly PositionView[]): PositionTotals[] {
  const groups = new Map<
    string,
    Pick<PositionTotals, 'mode' | 'currency' | 'worthCurrency'> & { of: PositionView[] }
  >();
  for (const position of positions) {
    const { mode, currency } = position;
    const worthCurrency = instrumentName(position.instrument).quoteCurrency;
    const key = `${mode} ${currency} ${worthCurrency}`;
    const group = groups.get(key) ?? { mode, currency, worthCurrency, of: [] };
    group.of.push(position);
    groups.set(key, group);
  }
  return [...groups.values()]
    .sort((first, second) => MODES_LIVE_FIRST.indexOf(first.mode) - MODES_LIVE_FIRST.indexOf(second.mode))
    .map(({ of, ...group }) => {
      const priced = of.filter(({ openProfit }) => openProfit !== null);
      return {
        ...group,
        count: of.length,
        worth: sum(priced.flatMap(({ notional }) => notional ?? [])).toFixed(),
        openProfit: sum(priced.flatMap(({ openProfit }) => openProfit ?? [])).toFixed(),
        profitAtStops: sum(of.flatMap(({ profitAtStop }) => profitAtStop ?? [])).toFixed(),
        unpriced: of.length - priced.length,
        withoutStop: of.filter(({ profitAtStop }) => !profitAtStop).length,
      };
    });
}
