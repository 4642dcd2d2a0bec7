import { expiryDayOf, type Instrument, type InstrumentName } from '../../domain/instrument.js';
import type { AlertMemory } from '../../domain/position-record.js';
import type { Bot } from '../../domain/settings.js';
import { freshUntil, moveOf, type Signal } from '../../domain/signal.js';
import { type Ending, ending } from '../plan.js';
import { isInSchedule } from './schedule.js';

export interface EntryState {
  name: InstrumentName;
  memory: AlertMemory;
  /** The bot holds that side already, or has an entry resting on it. */
  isHeld: boolean;
  isPaused: boolean;
  /** On the exchange's clock. */
  now: number;
}

/** What stops an entry before any price or balance is needed. */
export function entryBlock(signal: Signal, bot: Bot, state: EntryState): Ending | null {
  const move = moveOf(signal);
  const { memory, name } = state;
  if (signal.stampedAt < memory.overtakenBefore[move.side]) {
    const message = `this alert arrived late: a later one has already ended or reversed the ${move.side} that it would open`;
    return ending('skipped', 'superseded', message);
  }
  if (move.side === 'short' && name.kind === 'spot') {
    return ending('denied', 'spot_short', `${name.id} is spot, which cannot be short: use a perpetual to go short`);
  }
  const isFresh = move.kind === 'enter' && move.isFresh;
  if (state.isHeld && (isFresh || !bot.multipleEntries)) {
    const why = isFresh
      ? 'the strategy is opening a new position, not adding to one'
      : 'multipleEntries is false: set it to true to allow adds';
    return ending(
      'skipped',
      'already_in_position',
      `the bot is already ${move.side} or has an entry resting, and ${why}`,
    );
  }
  if (state.isPaused) return ending('denied', 'paused', `the bot is paused: run "resume ${bot.name}" to allow entries`);
  if (bot.schedule && !isInSchedule(bot.schedule, state.now)) {
    return ending(
      'denied',
      'outside_schedule',
      `the bot's schedule (${bot.schedule.timezone}) allows no entry at this time`,
    );
  }
  return expiry(signal, state.now);
}

export function expiry(signal: Signal, now: number): Ending | null {
  if (now < freshUntil(signal)) return null;
  return ending('expired', 'expired', `maxLag (${signal.maxLagSeconds} s) passed before the entry could be sent`);
}

/** Why OKX would take no entry on this instrument from this bot. */
export function instrumentBlock(bot: Bot, instrument: Instrument, now: number): Ending | null {
  const { id, state, expiresAt, maxLeverage } = instrument;
  if (expiresAt !== null && expiresAt <= now) return unlisted(id, now);
  if (state !== 'live') {
    const what = state === 'suspended' ? 'suspended on OKX' : 'not open for trading yet';
    return ending('denied', 'instrument_suspended', `${id} is ${what}: it can be traded once OKX opens it`);
  }
  if (instrument.kind === 'spot' || bot.leverage.lte(maxLeverage)) return null;
  const message = `leverage ${bot.leverage} is above OKX's maximum of ${maxLeverage} for ${id} (OKX code 59102): lower bots.${bot.name}.leverage`;
  return ending('rejected', 'leverage_too_high', message);
}

export function unlisted(id: string, now: number): Ending {
  const day = expiryDayOf(id);
  if (day !== null && day <= now) {
    const date = new Date(day).toISOString().slice(0, 10);
    return ending(
      'denied',
      'instrument_expired',
      `${id} expired on ${date}: put a later contract in the bot's instruments`,
    );
  }
  return ending('denied', 'unknown_instrument', `OKX does not list ${id}: check the ticker and the bot's instruments`);
}
