import { Decimal, decimal, stored, sum, ZERO } from './decimal.js';
import { instrumentName } from './instrument.js';
import type { Performance, PerformanceTotal, TradeFigures } from './performance.js';
import { createProfitCurve, type ProfitCurve } from './profit-curve.js';
import type { Bot, Mode } from './settings.js';
import { MODES_LIVE_FIRST } from './settings.js';
import type { Trade } from './trade.js';

/** Adds up closed trades in memory that does not grow with their number. */
export interface PerformanceTally {
  /** Newest first, as the store gives them. */
  add(trade: Trade): void;
  /** In order of bot, mode and currency. */
  figures(): Performance[];
  /** Live first, and then in order of currency. */
  totals(): PerformanceTotal[];
}

type Investor = Pick<Bot, 'name' | 'investment' | 'instruments'>;

interface Sums extends Pick<TradeFigures, 'trades' | 'wins' | 'losses' | 'includesFunding'> {
  gained: Decimal;
  lost: Decimal;
  fees: Decimal;
  funding: Decimal;
  /** The most that a run of trades lost, of the runs that start at the oldest trade so far, and of all runs. */
  fall: Decimal;
  largestFall: Decimal;
}

interface Group {
  mode: Mode;
  currency: string;
  sums: Sums;
  curve: ProfitCurve;
}

interface BotGroup extends Group {
  bot: string;
  pot: Decimal | null;
  instruments: Map<string, Sums>;
}

/** `bots` give the pots that returns are worked out on. */
export function createPerformanceTally(bots: readonly Investor[] = []): PerformanceTally {
  const byBot = new Map<string, BotGroup>();
  const byMoney = new Map<string, Group>();

  function potsOf({ mode, currency }: Group): Decimal | null {
    const pots = [...byBot.values()]
      .filter((each) => each.mode === mode && each.currency === currency)
      .map(({ pot }) => pot);
    return pots.every((pot) => pot !== null) ? sum(pots) : null;
  }

  return {
    add(trade: Trade): void {
      const { bot, mode, currency, instrument } = trade;
      const own = entryOf(byBot, `${bot} ${mode} ${currency}`, () => ({
        ...newGroup(trade),
        bot,
        pot: potFor(trade, bots),
        instruments: new Map<string, Sums>(),
      }));
      const all = entryOf(byMoney, `${MODES_LIVE_FIRST.indexOf(mode)} ${currency}`, () => newGroup(trade));
      for (const sums of [own.sums, all.sums, entryOf(own.instruments, instrument, noSums)]) addTrade(sums, trade);
      for (const { curve } of [own, all]) curve.addOlder(trade.closedAt, decimal(trade.profit));
    },
    figures: (): Performance[] =>
      inOrder(byBot).map(([, group]) => ({
        bot: group.bot,
        ...totalOf(group, group.pot),
        instruments: inOrder(group.instruments).map(([instrument, sums]) => ({
          instrument,
          ...figuresOf(sums, group.pot),
        })),
      })),
    totals: (): PerformanceTotal[] => inOrder(byMoney).map(([, group]) => totalOf(group, potsOf(group))),
  };
}

/** A pot is in the currency that the bot trades in now, which need not be that of an old trade. */
function potFor(trade: Trade, bots: readonly Investor[]): Decimal | null {
  const bot = bots.find(({ name }) => name === trade.bot);
  if (!bot || bot.investment === 'account') return null;
  const currencies =
    bot.instruments === 'all-usdt-swaps' ? ['USDT'] : bot.instruments.map((id) => instrumentName(id).settleCurrency);
  return currencies.includes(instrumentName(trade.instrument).settleCurrency) ? bot.investment : null;
}

function entryOf<Value>(map: Map<string, Value>, key: string, create: () => Value): Value {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}

function inOrder<Value>(map: ReadonlyMap<string, Value>): [string, Value][] {
  return [...map].sort(([one], [other]): number => (one < other ? -1 : 1));
}

function newGroup({ mode, currency }: Trade): Group {
  return { mode, currency, sums: noSums(), curve: createProfitCurve() };
}

function noSums(): Sums {
  const amounts = { gained: ZERO, lost: ZERO, fees: ZERO, funding: ZERO, fall: ZERO, largestFall: ZERO };
  return { trades: 0, wins: 0, losses: 0, includesFunding: true, ...amounts };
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
}

function totalOf({ mode, currency, sums, curve }: Group, pot: Decimal | null): PerformanceTotal {
  return { mode, currency, ...figuresOf(sums, pot), curve: curve.points() };
}

function figuresOf({ trades, wins, losses, gained, lost, ...sums }: Sums, pot: Decimal | null): TradeFigures {
  const profit = gained.minus(lost);
  return {
    trades,
    wins,
    losses,
    winRate: stored(decimal(wins).times(100).div(trades)),
    profit: profit.toFixed(),
    returnPercent: pot?.gt(ZERO) ? stored(profit.times(100).div(pot)) : null,
    fees: sums.fees.toFixed(),
    funding: sums.funding.toFixed(),
    profitFactor: losses === 0 ? null : stored(gained.div(lost)),
    maxDrawdown: sums.largestFall.toFixed(),
    includesFunding: sums.includesFunding,
  };
}
