import { decimal } from '../../../src/domain/decimal.js';
import type { Random } from '../../simulation/random.js';
import type { AccountOptions } from '../../stand-in/account.js';
import { type AlertFields, BTC, ETH, INVERSE, SIGNAL_TOKEN, SPOT } from '../../support/alerts.js';

export type Venue = 'OKX' | 'paper' | 'builtin prices';

export const BALANCES = { USDT: '3000', BTC: '0.06' };

/** A unit is worth 500 dollars at the starting price. The cap on market orders is about three of them. */
export const MARKETS = {
  [BTC]: { price: '50000', coins: '0.01', contracts: '1', cap: '3' },
  [ETH]: { price: '2500', coins: '0.2', contracts: '2', cap: '7' },
  [INVERSE]: { price: '50000', coins: '0.01', contracts: '5', cap: '14' },
  [SPOT]: { price: '50000', coins: '0.01', contracts: null, cap: '1400' },
};

export type MarketId = keyof typeof MARKETS;
export type Setting = ReturnType<typeof drawSetting>;

/** One bot and the account that it trades. */
export function drawSetting({ chance, pick }: Random, venue: Venue) {
  const sometimes = <T>(probability: number, ...choices: T[]) => (chance(probability) ? pick(choices) : undefined);
  const instruments = pick<MarketId[]>([[BTC], [BTC], [BTC, ETH], [INVERSE], [SPOT]]);
  const isSpot = instruments.includes(SPOT);
  const money = (dollars: number) => (instruments.includes(INVERSE) ? dollars / 50_000 : dollars);
  const distance = () => ({ percent: pick([1, 3, 6]), basis: isSpot ? 'price' : pick(['price', 'price', 'pnl']) });
  // `check` cannot know the best price of a trailing stop, so it may miss that a builtin price fires one.
  const canTrail = !isSpot && venue !== 'builtin prices';
  // Nor can it know how far another instrument has overdrawn the account, so a bot with two has a pot that fits.
  const pots = [800, 2000, 5000].map(money);
  const bot = {
    account: 'main',
    signalToken: SIGNAL_TOKEN,
    instruments,
    investment: instruments.length > 1 ? pick([800, 2000]) : (sometimes(0.5, ...pots) ?? 'account'),
    leverage: isSpot ? undefined : pick([1, 2, 3, 5]),
    marginMode: isSpot ? undefined : pick(['cross', 'isolated']),
    multipleEntries: !chance(0.15),
    entry: sometimes(0.1, { investmentType: 'percentage_balance', amount: 35 }),
    exit: sometimes(0.1, { investmentType: 'percentage_position', amount: 60 }),
    stopLoss: sometimes(0.6, distance()),
    takeProfit: sometimes(0.4, distance()),
    trailingStop: sometimes(canTrail ? 0.3 : 0, { percent: pick([1, 2.5]), activationPercent: sometimes(0.6, 1.5) }),
    risk: {
      maxOrderNotional: sometimes(0.15, 1300),
      maxPositionNotional: sometimes(0.2, 1800, 3200),
      maxOpenPositions: sometimes(0.3, 1),
      maxDailyLoss: sometimes(0.25, money(4), money(25)),
    },
  };
  const account: Partial<AccountOptions> = {
    balances: BALANCES,
    spreadTicks: pick([0, 2]),
    instruments: chance(0.3) ? instruments.map((instId) => ({ instId, maxMktSz: MARKETS[instId].cap })) : [],
  };
  const isOkx = venue === 'OKX';
  return { venue, bot, account, hasStream: chance(0.7), isLongShort: isOkx && chance(0.3) };
}

function drawFixedSize({ pick }: Random, id: MarketId): AlertFields {
  const { coins, contracts } = MARKETS[id];
  const units = pick([0.5, 1, 1, 2, 3.3, 7]);
  const [investmentType, unit] = pick([
    ['base', coins],
    contracts ? ['contract', contracts] : ['base', coins],
  ] as const);
  return { investmentType, amount: decimal(unit).times(units).toFixed() };
}

function drawShare({ pick }: Random, ...types: (string | undefined)[]): AlertFields {
  return { investmentType: pick(types), amount: pick(['10', '33', '50', '100']) };
}

const drawEntrySize = (random: Random, id: MarketId) =>
  random.chance(0.5)
    ? drawFixedSize(random, id)
    : drawShare(random, 'percentage_balance', 'percentage_balance', 'percentage_investment', undefined);

export function drawUniversal(random: Random, id: MarketId): AlertFields {
  const { chance, pick } = random;
  const side = chance(id === SPOT ? 0.9 : 0.6) ? 'LONG' : 'SHORT';
  const type = chance(0.35) ? { orderType: 'limit', orderPriceOffset: pick(['0.4', '1.2', '2.5']) } : {};
  if (chance(0.6)) return { action: `ENTER_${side}`, ...(chance(0.9) && drawEntrySize(random, id)), ...type };
  const size = chance(0.4) ? drawFixedSize(random, id) : drawShare(random, 'percentage_position');
  return { action: `EXIT_${side}`, ...size, ...type };
}

/** The alert of a strategy that goes from one signed number of units to another. */
export function drawStrategy(random: Random, id: MarketId, from: number, to: number): AlertFields {
  const sideOf = (units: number) => (units > 0 ? 'long' : units < 0 ? 'short' : 'flat');
  const coins = (units: number) => decimal(MARKETS[id].coins).times(Math.abs(units)).toFixed();
  const isEntry = from * to < 0 || Math.abs(to) > Math.abs(from);
  return {
    action: to > from ? 'buy' : 'sell',
    prevMarketPosition: sideOf(from),
    marketPosition: sideOf(to),
    ...(isEntry && random.chance(0.35)
      ? drawShare(random, 'percentage_balance', 'percentage_investment')
      : { investmentType: 'base', amount: coins(to - from) }),
    ...(random.chance(0.4) && { prevMarketPositionSize: coins(from), marketPositionSize: coins(to) }),
  };
}
