import { buildSettings } from '../../src/config/build.js';
import { checkSettings } from '../../src/config/check.js';
import { describeFault } from '../../src/config/fault.js';
import { createVariables } from '../../src/config/variables.js';
import type { Settings } from '../../src/domain/settings.js';
import type { Mix } from './mix.js';
import { createRandom, type Random } from './random.js';

export const SPOT = 'ETH-USDT';
export const DATED = 'BTC-USD-351228';

/** Alerts trade whole units, each worth 500 dollars at the start. `size` is in the unit of the instrument's orders. */
export const UNITS: Record<string, { size: string; coins: string | null }> = {
  'BTC-USDT-SWAP': { size: '1', coins: '0.01' },
  'ETH-USDT-SWAP': { size: '2', coins: '0.2' },
  'SOL-USDT-SWAP': { size: '5', coins: '5' },
  'XRP-USDT-SWAP': { size: '10', coins: '1000' },
  'BTC-USD-SWAP': { size: '5', coins: null },
  [DATED]: { size: '5', coins: null },
  [SPOT]: { size: '0.2', coins: '0.2' },
};

/** By name, as in a settings file. */
export type BotSections = Record<string, object>;

const SURROUNDINGS = { directory: import.meta.dirname, environment: {}, forceDryRun: false };

function drawBot({ chance, pick }: Random, mix: Mix, instruments: string[]) {
  const hasSpot = instruments.includes(SPOT);
  const isAllUsdt = instruments.every((id) => id.includes('-USDT'));
  const sometimes = <T>(isOn: boolean, probability: number, value: T) =>
    chance(probability) && isOn ? value : undefined;
  const distance = () => ({ percent: pick([1, 2, 4]), basis: hasSpot ? 'price' : pick(['price', 'pnl']) });
  return {
    instruments,
    investment: sometimes(isAllUsdt, 0.4, 200_000) ?? 'account',
    leverage: sometimes(!hasSpot, 0.8, pick([2, 3, 5])),
    marginMode: sometimes(!hasSpot, 0.3, 'isolated'),
    limitOrderTtlSeconds: sometimes(mix.hasLimitOrders, 0.5, pick([2, 6])),
    lateExits: sometimes(true, 0.3, 'execute'),
    stopLoss: sometimes(mix.hasStops, 0.8, distance()),
    takeProfit: sometimes(mix.hasStops, 0.5, distance()),
    trailingStop: sometimes(mix.hasStops && !hasSpot, mix.isPyramiding ? 0.7 : 0.35, {
      percent: pick([1, 3]),
      activationPercent: pick([undefined, 0.1, 0.1, 1]),
    }),
    risk: sometimes(mix.hasRiskLimits, 1, {
      maxOrderNotional: sometimes(isAllUsdt, 0.4, 1250),
      maxPositionNotional: sometimes(isAllUsdt, 0.5, pick([1250, 1750])),
      maxOpenPositions: sometimes(true, 0.6, pick([1, 1, 2])),
      maxDailyLoss: sometimes(isAllUsdt, 0.4, pick([1, 10])),
    }),
  };
}

export function drawBots(seed: number, mix: Mix): BotSections {
  const random = createRandom(seed, 'bots');
  const derivatives = random.shuffled(Object.keys(UNITS).filter((id) => id !== SPOT));
  const instruments = [...(mix.hasSpot ? [SPOT] : []), ...derivatives].slice(0, random.between(1, 4));
  const count = Math.min(instruments.length, random.pick([1, 1, 2, 3]));
  return Object.fromEntries(
    ['ant', 'bee', 'cat'].slice(0, count).map((name, index) => {
      const own = instruments.filter((_, position) => position % count === index);
      return [name, { account: 'main', signalToken: `simulated-token-of-${name}`, ...drawBot(random, mix, own) }];
    }),
  );
}

/** For one live account, through the real checks of a settings file. */
export function settingsOf(bots: BotSections): Settings {
  const text = JSON.stringify({
    admin: { token: 'simulated-token-of-the-admin' },
    accounts: { main: { mode: 'live', apiKey: 'simulated-key', secret: 'simulated-secret', passphrase: 'simulated' } },
    bots,
  });
  const { written, faults } = checkSettings(text, createVariables({}, SURROUNDINGS.directory));
  if (faults.length > 0) throw new Error(faults.map(describeFault).join('\n'));
  return buildSettings(written, SURROUNDINGS);
}
