import { type Decimal, decimal } from '../../src/domain/decimal.js';
import type { Bot } from '../../src/domain/settings.js';
import { SPOT, UNITS } from './bots.js';
import { type Mix, momentOf } from './mix.js';
import { createRandom, type Random } from './random.js';

/** Longer than any run. */
export const LONG_MAX_LAG_SECONDS = 600;

/** What one alert asks for. Sizes are in the unit of the instrument's orders. */
export interface Alert {
  /** Its `id` field, which finds it in the audit log. */
  label: string;
  body: string;
  stampedAt: number;
  sentAt: number;
  freshUntil: number;
  opens: Decimal;
  /** Where earlier alerts went astray, a reversal with no size fields may take its whole amount for the new side. */
  opensAtMost: Decimal;
  /** Null closes all there is. */
  closes: Decimal | null;
  /** A strategy's partial exit closes this share of a position that is not the size of its own. */
  closesShare: Decimal | null;
  isLimit: boolean;
  /** It is sent just before the alert of the same bar that should come first. */
  isEarly: boolean;
}

/** The alerts of one strategy or indicator on one instrument, in the order in which they are meant. */
export interface Script {
  bot: Bot;
  instrument: string;
  format: 'strategy' | 'universal';
  alerts: Alert[];
  /** Negative when short. */
  finalPosition: Decimal;
}

const sideOf = (units: number) => (units === 0 ? 'flat' : units > 0 ? 'long' : 'short');

/** An entry, an add, a partial exit, a full exit or a reversal. */
function nextUnits({ between, chance, pick }: Random, mix: Mix, held: number, canShort: boolean): number {
  const size = between(1, 3);
  const sign = Math.sign(held);
  if (held === 0) return canShort ? pick([size, -size]) : size;
  if (mix.isPyramiding && chance(0.8)) return Math.abs(held) > 1 && chance(0.5) ? held - sign : held + sign * size;
  return pick([0, held + sign * size, sign * between(0, Math.abs(held) - 1), canShort ? -sign * size : 0]);
}

function drawScript(random: Random, mix: Mix, bot: Bot, instrument: string): Script {
  const { between, chance, pick } = random;
  const { size, coins } = UNITS[instrument] as (typeof UNITS)[string];
  const format = chance(mix.hasLimitOrders ? 0.3 : 0.65) ? 'strategy' : 'universal';
  const isInCoins = coins !== null && (instrument === SPOT || chance(0.6));
  const hasSizeFields = isInCoins && chance(0.5);
  const amountOf = (units: number) => decimal(isInCoins ? coins : size).times(Math.abs(units));
  const sized = (units: number) => ({ investmentType: isInCoins ? 'base' : 'contract', amount: amountOf(units) });

  function strategyFields(from: number, to: number) {
    return {
      action: to > from ? 'buy' : 'sell',
      marketPosition: sideOf(to),
      prevMarketPosition: sideOf(from),
      ...sized(to - from),
      ...(hasSizeFields && { marketPositionSize: amountOf(to), prevMarketPositionSize: amountOf(from) }),
    };
  }

  function universalFields(from: number, to: number, opens: number) {
    if (opens > 0) return { action: `ENTER_${sideOf(to).toUpperCase()}`, ...sized(opens) };
    const all = { investmentType: 'percentage_position', amount: 100 };
    return { action: `EXIT_${sideOf(from).toUpperCase()}`, ...(to === 0 ? all : sized(from - to)) };
  }

  const alerts: Alert[] = [];
  // Bars close together on all instruments, so alerts of different scripts meet.
  const bars = Array.from({ length: between(2, 7) }, () => between(1, mix.durationMs / 2000 - 1) * 2000);
  let held = 0;
  for (const [index, bar] of bars.sort((a, b) => a - b).entries()) {
    const to = nextUnits(random, mix, held, instrument !== SPOT);
    const isSameSide = held * to > 0;
    const opens = isSameSide ? Math.max(0, Math.abs(to) - Math.abs(held)) : Math.abs(to);
    const last = alerts.at(-1);
    const isSameBar = bars[index - 1] === bar;
    const stampedAt = last && isSameBar ? last.stampedAt + pick([0, 0, 1]) : momentOf(mix, bar);
    const maxLag = mix.hasShortMaxLag ? pick([2, 5, 15]) : LONG_MAX_LAG_SECONDS;
    const isLimit = format === 'universal' && mix.hasLimitOrders && chance(0.6);
    const label = `${instrument}#${index}`;
    const fields = {
      id: label,
      ...(format === 'strategy' ? strategyFields(held, to) : universalFields(held, to, opens)),
      ...(isLimit && { orderType: 'limit', orderPriceOffset: pick([0, 0.1, 0.4]) }),
      instrument,
      signalToken: bot.signalTokens[0],
      timestamp: new Date(stampedAt).toISOString(),
      maxLag,
    };
    const inTurnAt = last && isSameBar ? last.sentAt + between(0, 60) : stampedAt + pick([300, 300, between(200, 900)]);
    const lateMs = mix.hasLateAlerts && chance(0.2) ? between(1000, 7000) : 0;
    // Only an alert that changes side shows that the next one has jumped ahead of it.
    const mayJump = last && isSameBar && bars[index - 2] !== bar && format === 'strategy' && changesSide(last);
    const isEarly = Boolean(mayJump) && mix.hasSwaps;
    const sentAt = inTurnAt + lateMs;
    if (last && isEarly) last.sentAt = sentAt + between(1, 150);
    alerts.push({
      label,
      body: JSON.stringify(fields),
      stampedAt,
      sentAt: !isEarly && isSameBar ? Math.max(sentAt, (alerts.at(-2)?.sentAt ?? 0) + 1) : sentAt,
      freshUntil: stampedAt + maxLag * 1000,
      opens: decimal(size).times(opens),
      opensAtMost: decimal(size).times(
        format === 'strategy' && !hasSizeFields && opens > 0 ? Math.abs(to - held) : opens,
      ),
      closes: isSameSide && opens === 0 ? decimal(size).times(Math.abs(held - to)) : null,
      closesShare: format === 'strategy' && isSameSide ? decimal(held - to).div(held) : null,
      isLimit,
      isEarly,
    });
    held = to;
  }
  return { bot, instrument, format, alerts, finalPosition: decimal(size).times(held) };
}

function changesSide({ body }: Alert): boolean {
  const { marketPosition, prevMarketPosition } = JSON.parse(body);
  return marketPosition !== prevMarketPosition;
}

export function drawScripts(seed: number, mix: Mix, bots: readonly Bot[]): Script[] {
  const random = createRandom(seed, 'scripts');
  return bots.flatMap((bot) => (bot.instruments as string[]).map((id) => drawScript(random, mix, bot, id)));
}
