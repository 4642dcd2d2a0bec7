import type { BotStatus } from '../../domain/bridge.js';
import type { Bot } from '../../domain/settings.js';
import { messageOf } from '../../domain/user-error.js';
import { type Answer, saying } from './answer.js';
import { asking } from './choosing.js';
import { marked, orderText } from './lines.js';
import { botLines, namesOf, type Steering, subjectOf, titleOf } from './steering.js';

export async function pause({ bridge }: Steering, bots: readonly Bot[], by: string): Promise<Answer> {
  try {
    const reports = await bridge.setPaused(namesOf(bots), true, by);
    const entries = reports.flatMap(({ restingEntries }) => restingEntries);
    return {
      blocks: [
        [`⏸ ${titleOf(bots)}: paused. New entries are denied. Exits and stops still trade.`],
        entries.length === 0
          ? ['No entry order is resting.']
          : [
              '⚠️ These entries still rest, and can fill. /close and /flatten cancel them.',
              ...entries.map((order) => `${marked(order.mode, order.bot)} · ${orderText(order)}`),
            ],
      ],
    };
  } catch (error) {
    return saying(
      `⚠️ ${titleOf(bots)}: the pause could not be stored, so it may not last. Send it again.`,
      messageOf(error),
    );
  }
}

export async function pausedAmong({ bridge }: Steering, bots: readonly Bot[]): Promise<Bot[]> {
  const paused = new Set((await bridge.status()).bots.flatMap((bot) => (bot.paused ? bot.name : [])));
  return bots.filter(({ name }) => paused.has(name));
}

/** A Yes resumes those that were paused when it was asked, and none that has been paused since. */
export async function askToResume(steering: Steering, asked: readonly Bot[]): Promise<Answer> {
  const statuses = (await steering.bridge.status()).bots.filter(
    ({ name, paused }) => paused && namesOf(asked).includes(name),
  );
  const bots = asked.filter((bot) => statuses.some(({ name }) => name === bot.name));
  if (bots.length === 0) return saying(`${titleOf(asked)}: not paused, so there is nothing to resume.`);
  const pending = statuses.flatMap(({ name, closing }) =>
    closing.map(
      ({ instrument }) => `⚠️ ${name} is still closing ${instrument ?? 'all that it holds'}, and that goes on.`,
    ),
  );
  return asking(
    [[`Resume ${titleOf(bots)}? Alerts will open positions again.`], pending, botLines(bots)],
    subjectOf('resume', bots),
    (by) => resume(steering, bots, by),
  );
}

async function resume({ bridge }: Steering, bots: readonly Bot[], by: string): Promise<Answer> {
  const reports = await bridge.setPaused(namesOf(bots), false, by);
  const statuses = (await bridge.status()).bots.filter(({ name }) => namesOf(bots).includes(name));
  return {
    blocks: [
      [`▶️ ${titleOf(bots)}: resumed.`],
      reports.flatMap(({ bot, note }) => (note ? `⚠️ ${bot}: ${note}` : [])),
      statuses.flatMap(stillBlocked),
    ],
  };
}

function stillBlocked({ name, blocked }: BotStatus): string[] {
  return blocked ? [`${name} will still not enter: ${blocked.message}`] : [];
}
