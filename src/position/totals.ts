import { type Decimal, decimal, sum } from '../domain/decimal.js';
import type { Totals } from '../domain/position-record.js';

export const NO_TOTALS: Totals = { profit: '0', potProfit: '0', day: null, dayProfit: '0' };

/** Realised after fees and funding: in all, since the pot was last reset, and since 00:00 UTC. */
export interface Profits {
  total: Decimal;
  pot: Decimal;
  today: Decimal;
}

function utcDay(at: number): string {
  return new Date(at).toISOString().slice(0, 10);
}

/** `at` is when the profit was realised, which after an outage may be a day that is over. */
export function addProfit(totals: Totals, profit: Decimal, at: number): Totals {
  const day = utcDay(at);
  const isNewDay = totals.day === null || day > totals.day;
  const dayProfit = isNewDay ? profit : decimal(totals.dayProfit).plus(day === totals.day ? profit : 0);
  return {
    profit: profit.plus(totals.profit).toFixed(),
    potProfit: profit.plus(totals.potProfit).toFixed(),
    day: isNewDay ? day : totals.day,
    dayProfit: dayProfit.toFixed(),
  };
}

/** A bot's profits, from the totals of its instruments that settle in one currency. */
export function profitsOf(totals: readonly Totals[], now: number): Profits {
  const today = utcDay(now);
  // Division leaves noise in the last of forty digits, which must not cost an entry its last lot.
  const clean = (amounts: string[]): Decimal => sum(amounts).toDecimalPlaces(20);
  return {
    total: clean(totals.map(({ profit }) => profit)),
    pot: clean(totals.map(({ potProfit }) => potProfit)),
    today: clean(totals.filter(({ day }) => day !== null && day >= today).map(({ dayProfit }) => dayProfit)),
  };
}
