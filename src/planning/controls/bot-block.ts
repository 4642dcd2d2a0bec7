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

/** Why the bot would deny any entry now. Neither a pause nor the schedule hides that the day's loss is reached. */
export function botBlock(
  bot: Pick<Bot, 'name' | 'schedule' | 'risk'>,
  { isPaused, name, dayProfit, now }: BotState,
): BotBlock | null {
  const { schedule } = bot;
  const loss = dailyLossDenial(bot.risk, name, dayProfit)?.reason;
  if (isPaused) {
    const message = `the bot is paused, so only exits trade: run "resume ${bot.name}" to allow entries`;
    return { code: 'paused', message: loss ? `${message}. Even then, ${loss.message}` : message, until: null };
  }
  const from = loss ? (Math.floor(now / DAY_MS) + 1) * DAY_MS : now;
  const closed = schedule && !isInSchedule(schedule, from) ? scheduleBlock(schedule, from) : null;
  if (!loss) return closed;
  if (!closed) return { ...loss, until: from };
  return { ...loss, message: `${loss.message}. After that, ${closed.message}`, until: closed.until };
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
