import type { AccountStatus, BotStatus } from '../../domain/bridge.js';
import { signOf } from '../format/amount.js';
import { dayAndMinute } from '../format/day.js';
import { sentence } from '../format/wording.js';
import type { Tone } from '../parts/badge.js';

type Block = NonNullable<BotStatus['blocked']>;

const BLOCK_LABELS: Readonly<Record<string, string>> = {
  paused: 'Paused',
  outside_schedule: 'Outside its hours',
  risk_limit: 'Daily loss reached',
};

/** A bot in a word or two: the worst that is true of it. */
export function botState(bot: BotStatus, account: AccountStatus | undefined): { tone: Tone; label: string } {
  const { name, closing, blocked } = bot;
  if (closing.length > 0)
    return { tone: 'bad', label: closing.some(({ instrument }) => instrument === null) ? 'Flattening' : 'Closing' };
  if (account?.problems.some((problem) => problem.bot === name)) return { tone: 'bad', label: 'Needs attention' };
  if (blocked?.code !== 'paused' && !account?.ready) return { tone: 'bad', label: 'Waiting for its account' };
  if (blocked) {
    const tone = blocked.code === 'outside_schedule' ? 'plain' : 'warn';
    return { tone, label: BLOCK_LABELS[blocked.code] ?? 'Cannot enter' };
  }
  if (isPotEmpty(bot)) return { tone: 'warn', label: 'Pot used up' };
  return { tone: account?.problems.some((problem) => problem.bot === null) ? 'plain' : 'good', label: 'Running' };
}

export function isPotEmpty({ pot }: BotStatus): boolean {
  return pot !== null && signOf(pot) !== 'gain';
}

/** Why a bot would not enter now, and until when in the device's time. */
export function blockText({ code, message, until }: Block): string {
  if (code === 'paused') return 'No entries until you press Resume. Exits and stops still work.';
  if (until === null) return sentence(message);
  // The messages give the same time in another zone, which would read as a second one.
  if (code === 'outside_schedule') return `Its schedule allows no entry until ${dayAndMinute(until)}.`;
  const loss = message.replace(/^.*? UTC: |\. After that, .*$/g, '');
  return `No entries until ${dayAndMinute(until)}. ${sentence(loss)}`;
}
