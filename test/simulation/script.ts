import { type Decimal, decimal } from '../../src/domain/decimal.js';
import type { Bot } from '../../src/domain/settings.js';
import { SPOT, UNITS } from './bots.js';
import { type Mix, momentOf } from './mix.js';
import { createRandom, type Random } from './random.js';
import type { Direction } from './stretches.js';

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
  /** The side that it closes in full, where it opens nothing. */
  flattens: Direction | null;
  isLimit: boolean;
  /** It may arrive ahead of this many alerts before it, and its fields let the bridge put that right. */
  mayOvertake: number;
}

/** The alerts of one strategy or indicator on one instrument, in the order in which they are meant. */
export interface Script {
  bot: Bot;
  instrument: string;
  /** `enter` is a strategy that sends `ENTER_*` for every order, with its position fields. */
  format: 'strategy' | 'enter' | 'universal';
  alerts: Alert[];
  /** Negative when short. */
  finalPosition: Decimal;
}

const sideOf = (units: number) => (units === 0 ? 'flat' : units > 0 ? 'long' : 'short');

/** An entry, an add, a partial exit, a full exit or a reversal. */
function nextUnits({ between, chance, pick }: Random, isPyramiding: boolean, held: number, canShort: boolean): number {
  const size = between(1, 3);
  const sign = Math.sign(held);
  if (held === 0) return canShort ? pick([size, -size]) : size;
  if (isPyramiding && chance(0.8)) return Math.abs(held) > 1 && chance(0.5) ? held - sign : held + sign * size;
  return pick([0, held + sign * size, sign * between(0, Math.abs(held) - 1), canShort ? -sign * size : 0]);
}

function drawScript(random: Random, mix: Mix, bot: Bot, instrument: string): Script {
  const { between, chance, pick } = random;
  const { size, coins } = UNITS[instrument] as (typeof UNITS)[string];
  const format = chance(mix.hasLimitOrders ? 0.3 : 0.65)
    ? pick(['strategy', 'strategy', 'enter'] as const)
    : 'universal';
  const isInCoins = coins !== null && (instrument === SPOT || chance(mix.hasSwaps ? 0.85 : 0.6));
  const hasSizeFields = format !== 'universal' && isInCoins && chance(mix.hasSwaps ? 0.8 : 0.5);
  const amountOf = (units: number) => decimal(isInCoins ? coins : size).times(Math.abs(units));
  const sized = (units: number) => ({ investmentType: isInCoins ? 'base' : 'contract', amount: amountOf(units) });

  function strategyFields(from: number, to: number) {
    const [buy, sell] = format === 'enter' ? ['ENTER_LONG', 'ENTER_SHORT'] : ['buy', 'sell'];
    return {
      action: to > from ? buy : sell,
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

  function alertOf(label: string, from: number, to: number, stampedAt: number, sentAt: number): Alert {
    const isSameSide = from * to > 0;
    const opens = isSameSide ? Math.max(0, Math.abs(to) - Math.abs(from)) : Math.abs(to);
    const maxLag = mix.hasShortMaxLag ? pick([2, 5, 15]) : LONG_MAX_LAG_SECONDS;
    const asksLimit = format !== 'strategy' && mix.hasLimitOrders && chance(0.6);
    const isStrategy = format !== 'universal';
    const fields = {
      id: label,
      ...(isStrategy ? strategyFields(from, to) : universalFields(from, to, opens)),
      ...(asksLimit && { orderType: 'limit', orderPriceOffset: pick([0, 0.1, 0.4]) }),
      instrument,
      signalToken: bot.signalTokens[0],
      timestamp: new Date(stampedAt).toISOString(),
      maxLag,
    };
    return {
      label,
      body: JSON.stringify(fields),
      stampedAt,
      sentAt,
      freshUntil: stampedAt + maxLag * 1000,
      opens: decimal(size).times(opens),
      opensAtMost: decimal(size).times(isStrategy && !hasSizeFields && opens > 0 ? Math.abs(to - from) : opens),
      closes: isSameSide && opens === 0 ? decimal(size).times(Math.abs(from - to)) : null,
      closesShare: isStrategy && isSameSide ? decimal(from - to).div(from) : null,
      flattens: to !== 0 ? null : from > 0 ? 'long' : 'short',
      isLimit: asksLimit && (!isStrategy || opens > 0),
      mayOvertake: 0,
    };
  }

  /** `path` is the position before the bar and after each of its orders. */
  function alertsOfBar(bar: number, path: number[], firstLabel: number): Alert[] {
    const isSwapped = mix.hasSwaps && format !== 'universal' && showsItsOrder(path, hasSizeFields);
    let stampedAt = momentOf(mix, bar);
    let sentAt = stampedAt + pick([300, 300, between(200, 900)]);
    const alerts = path.slice(1).map((to, index) => {
      // An alert with a later stamp ends the wait for a missing one, so three that are swapped share theirs.
      if (index > 0 && !(isSwapped && path.length > 3)) stampedAt += pick([0, 0, 1]);
      sentAt += between(1, isSwapped ? 150 : 60) + (mix.hasLateAlerts && chance(0.2) ? between(1000, 7000) : 0);
      const alert = alertOf(`${instrument}#${firstLabel + index}`, path[index] as number, to, stampedAt, sentAt);
      // An ENTER that opens or adds is never held back.
      const waits = isSwapped && (format === 'strategy' || alert.opens.isZero());
      return { ...alert, mayOvertake: waits ? index : 0 };
    });
    const times = alerts.map((alert) => alert.sentAt);
    const sending: Alert[] = [];
    for (const alert of alerts) sending.splice(sending.length - between(0, alert.mayOvertake), 0, alert);
    for (const [index, alert] of sending.entries()) alert.sentAt = times[index] as number;
    return alerts;
  }

  // Bars close together on all instruments, so alerts of different scripts meet.
  const bars = Array.from({ length: between(2, 7) }, () => between(1, mix.durationMs / 2000 - 1) * 2000);
  if (mix.hasSwaps && format !== 'universal') bars.push(...Array(between(1, 3)).fill(pick(bars)));
  const alerts: Alert[] = [];
  let [previous, held] = [0, 0];
  for (const bar of new Set(bars.sort((a, b) => a - b))) {
    const path = [held];
    const orders = bars.filter((each) => each === bar).length;
    while (path.length <= orders) {
      const hasJustAdded = held * previous > 0 && Math.abs(held) > Math.abs(previous);
      previous = held;
      // Only a close that follows an add can wait behind a refused entry with a position at stake.
      if (mix.badDay?.refusalSpells && held !== 0 && chance(0.6)) held = hasJustAdded ? 0 : held + Math.sign(held);
      else held = nextUnits(random, mix.isPyramiding || (hasSizeFields && orders > 1), held, instrument !== SPOT);
      path.push(held);
    }
    alerts.push(...alertsOfBar(bar, path, alerts.length));
  }
  return { bot, instrument, format, alerts, finalPosition: decimal(size).times(held) };
}

/** Whether no two orders of a bar start from the same place, as far as their fields tell. */
function showsItsOrder(path: number[], hasSizeFields: boolean): boolean {
  const starts = path.slice(0, -1).map((units) => (hasSizeFields ? units : Math.sign(units)));
  return new Set(starts).size === starts.length;
}

export function drawScripts(seed: number, mix: Mix, bots: readonly Bot[]): Script[] {
  const random = createRandom(seed, 'scripts');
  return bots.flatMap((bot) => (bot.instruments as string[]).map((id) => drawScript(random, mix, bot, id)));
}
