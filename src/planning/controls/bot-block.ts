import { DateTime } from 'luxon';
import type { Decimal } from '../../domain/decimal.js';
import type { InstrumentName } from '../../domain/instrument.js';
import type { Reason } from '../../domain/reason.js';
import type { Bot, Schedule } from '../../domain/settings.js';
import { nextOpening } from './next-opening.js';
import { dailyLossDenial } from './risk.js';
import { isInSchedule } from './schedule.js';

const DAY_MS = 24 * 60 * 60_000;

export interface BotBlock extends Reason {
  /** Null where it does not end by itself. */
  until: number | null;
}

export interface BotState {
  isPaused: boolean;
  /** One of its instruments. A bot with a limit on the day's loss has them all in one currency. */
  name: InstrumentName;
  dayProfit: Decimal;
  /** On the exchange's clock. */
  now: number;
}

/** Why the bot would deny any entry now, in the order in which an entry meets these rules. */
export function botBlock(
  bot: Pick<Bot, 'name' | 'schedule' | 'risk'>,
  { isPaused, name, dayProfit, now }: BotState,
): BotBlock | null {
  if (isPaused) {
    const message = `the bot is paused, so only exits trade: run "resume ${bot.name}" to allow entries`;
    return { code: 'paused', message, until: null };
  }
  if (bot.schedule && !isInSchedule(bot.schedule, now)) return scheduleBlock(bot.schedule, now);
  const denial = dailyLossDenial(bot.risk, name, dayProfit);
  return denial && { ...denial.reason, until: (Math.floor(now / DAY_MS) + 1) * DAY_MS };
}

function scheduleBlock(schedule: Schedule, now: number): BotBlock {
  const { timezone: zone } = schedule;
  const until = nextOpening(schedule, now);
  const when =
    until === null
      ? 'within a year'
      : `until ${DateTime.fromMillis(until, { zone, locale: 'en-US' }).toFormat('ccc d LLL HH:mm')} (${zone})`;
  return { code: 'outside_schedule', message: `the bot's schedule allows no entry ${when}`, until };
}
