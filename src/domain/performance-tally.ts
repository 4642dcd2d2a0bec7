import { Decimal, decimal, stored, ZERO } from './decimal.js';
import { instrumentName, sizeUnitOf } from './instrument.js';
import type { Performance, TradeView } from './performance.js';
import { createProfitCurve, type ProfitCurve } from './profit-curve.js';
import type { Trade } from './trade.js';

/** Adds up closed trades in memory that does not grow with their number. */
export interface PerformanceTally {
  /** Newest first, as the store gives them. */
  add(trade: Trade): void;
  /** In order of bot, mode and currency. */
  figures(): Performance[];
}

interface Sums
  extends Pick<Performance, 'bot' | 'mode' | 'currency' | 'trades' | 'wins' | 'losses' | 'includesFunding'> {
  gained: Decimal;
  lost: Decimal;
  fees: Decimal;
  funding: Decimal;
  /** The most that a run of trades lost, of the runs that start at the oldest trade so far, and of all runs. */
  fall: Decimal;
  largestFall: Decimal;
  curve: ProfitCurve;
}

export function createPerformanceTally(): PerformanceTally {
  const groups = new Map<string, Sums>();
  return {
    add(trade: Trade): void {
      const key = `${trade.bot} ${trade.mode} ${trade.currency}`;
      const sums = groups.get(key) ?? noSums(trade);
      groups.set(key, sums);
      addTrade(sums, trade);
    },
    figures: (): Performance[] =>
      [...groups].sort(([one], [other]): number => (one < other ? -1 : 1)).map(([, sums]) => figuresOf(sums)),
  };
}

export function tradeView(trade: Trade): TradeView {
  return {
    ...trade,
    sizeUnit: sizeUnitOf(instrumentName(trade.instrument)),
    openedAt: new Date(trade.openedAt).toISOString(),
    closedAt: new Date(trade.closedAt).toISOString(),
  };
}

function noSums({ bot, mode, currency }: Trade): Sums {
  const amounts = { gained: ZERO, lost: ZERO, fees: ZERO, funding: ZERO, fall: ZERO, largestFall: ZERO };
  return {
    bot,
    mode,
    currency,
    trades: 0,
    wins: 0,
    losses: 0,
    includesFunding: true,
    ...amounts,
    curve: createProfitCurve(),
  };
}

function addTrade(sums: Sums, trade: Trade): void {
  const profit = decimal(trade.profit);
  sums.trades += 1;
  sums.fees = sums.fees.plus(trade.fees);
  if (trade.funding === null) sums.includesFunding = false;
  else sums.funding = sums.funding.plus(trade.funding);
  if (profit.gt(ZERO)) {
    sums.wins += 1;
    sums.gained = sums.gained.plus(profit);
  } else if (profit.lt(ZERO)) {
    sums.losses += 1;
    sums.lost = sums.lost.minus(profit);
  }
  // A fall from a peak is the loss of a run of trades, which is the same whichever way the run is read.
  sums.fall = Decimal.max(ZERO, sums.fall.minus(profit));
  sums.largestFall = Decimal.max(sums.largestFall, sums.fall);
  sums.curve.addOlder(trade.closedAt, profit);
}

function figuresOf({ bot, mode, currency, trades, wins, losses, gained, lost, ...sums }: Sums): Performance {
  return {
    bot,
    mode,
    currency,
    trades,
    wins,
    losses,
    winRate: stored(decimal(wins).times(100).div(trades)),
    profit: gained.minus(lost).toFixed(),
    fees: sums.fees.toFixed(),
    funding: sums.funding.toFixed(),
    profitFactor: losses === 0 ? null : stored(gained.div(lost)),
    maxDrawdown: sums.largestFall.toFixed(),
    includesFunding: sums.includesFunding,
    curve: sums.curve.points(),
  };
}
