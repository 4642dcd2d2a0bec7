import type { Bot } from '../../domain/settings.js';
import { messageOf } from '../../domain/user-error.js';
import { oneLine } from '../wording.js';
import { type Answer, type Choice, saying } from './answer.js';
import { choosing } from './choosing.js';
import { askToFlatten, chooseToClose } from './closing.js';
import { COMMANDS, type Command, readBotName } from './command-text.js';
import { askToResume, pause, pausedAmong } from './pausing.js';
import { positionsAnswer, profitAnswer, type Standing, statusAnswer } from './reports.js';
import { namesOf, type Steering, subjectOf, titleOf } from './steering.js';

const MAX_QUOTED_LENGTH = 60;
const MAX_NAMES_LISTED = 8;

const HELP: Answer = {
  blocks: [
    Object.entries(COMMANDS).map(([name, description]) => `/${name} – ${description}`),
    [
      'Add a bot\'s name or "all", as in /pause all, or choose from the buttons. /close takes a coin after the name.',
      '/resume, /close and /flatten ask first. A button works once, for a minute.',
    ],
  ],
};

/** Rejects if the bridge does. */
export async function carryOut(steering: Steering, { name, words }: Command, by: string): Promise<Answer> {
  if (name === 'help' || name === null) return HELP;
  const found = readBotName(words, namesOf(steering.bots));
  const named = steering.bots.find((bot) => bot.name === found?.name) ?? null;
  const bots = named ? [named] : steering.bots;
  const rest = found ? found.rest : words.replace(/^all$/i, '');
  const quoted = oneLine(steering.redact(rest), MAX_QUOTED_LENGTH);
  if (name === 'close') return chooseToClose(steering, bots, named, quoted);
  // Nothing vague is ever taken to mean a bot, and least of all every bot.
  if (rest !== '') return unknownBot(steering, name, words);

  switch (name) {
    case 'status':
      return statusOf(steering, bots);
    case 'positions':
      return positionsAnswer(await standingOf(steering, bots));
    case 'profit':
      return profitAnswer(await standingOf(steering, bots));
    case 'pause':
      if (words !== '') return pause(steering, bots, by);
      return chooseBots('Pause which bot?', name, bots, (chosen, presser) => pause(steering, chosen, presser));
    case 'flatten':
      if (words !== '') return askToFlatten(steering, bots);
      return chooseBots('Flatten which bot?', name, bots, (chosen) => askToFlatten(steering, chosen));
    case 'resume': {
      if (words !== '') return askToResume(steering, bots);
      const paused = await pausedAmong(steering, bots);
      if (paused.length === 0) return saying('No bot is paused.');
      return chooseBots('Resume which bot?', name, paused, (chosen) => askToResume(steering, chosen));
    }
  }
}

function unknownBot({ bots, redact }: Steering, command: string, words: string): Answer {
  const names = namesOf(bots).slice(0, MAX_NAMES_LISTED).join(', ');
  const more = bots.length > MAX_NAMES_LISTED ? ` and ${bots.length - MAX_NAMES_LISTED} more` : '';
  return saying(
    `No bot is called "${oneLine(redact(words), MAX_QUOTED_LENGTH)}", so nothing was done.`,
    `After /${command}, write one name, or all. The names are: ${names}${more}`,
  );
}

function chooseBots(
  prompt: string,
  command: string,
  bots: readonly Bot[],
  act: (chosen: readonly Bot[], by: string) => Promise<Answer>,
): Answer {
  const choiceOf = (chosen: readonly Bot[], label: string): Choice => {
    const subject = subjectOf(command, chosen);
    return { label, meaning: subject.command, bot: subject.bot, act: (by) => act(chosen, by) };
  };
  const each = bots.map((bot) => choiceOf([bot], titleOf([bot])));
  return choosing(prompt, bots.length > 1 ? [choiceOf(bots, `All: ${titleOf(bots)}`), ...each] : each);
}

async function statusOnly({ bridge }: Steering, asked: readonly Bot[]): Promise<Standing> {
  const status = await bridge.status();
  const names = new Set(namesOf(asked));
  const accounts = status.accounts
    .filter(({ name }) => asked.length === status.bots.length || asked.some(({ account }) => account.name === name))
    .map((account) => ({
      ...account,
      problems: account.problems.filter(
        ({ bot }) => bot === null || names.has(bot) || asked.length === status.bots.length,
      ),
    }));
  const bots = status.bots.filter(({ name }) => names.has(name));
  return { accounts, bots, instances: status.instances, positions: [], orders: [] };
}

async function standingOf(steering: Steering, bots: readonly Bot[]): Promise<Standing> {
  const { bridge } = steering;
  const [standing, positions, orders] = await Promise.all([
    statusOnly(steering, bots),
    bridge.positions(),
    bridge.restingOrders(),
  ]);
  const isAsked = ({ bot }: { bot: string }): boolean => bots === steering.bots || namesOf(bots).includes(bot);
  return { ...standing, positions: positions.filter(isAsked), orders: orders.filter(isAsked) };
}

/** The status can be had while the database is away, and the positions cannot. */
async function statusOf(steering: Steering, bots: readonly Bot[]): Promise<Answer> {
  try {
    return statusAnswer(await standingOf(steering, bots));
  } catch (error) {
    return statusAnswer(await statusOnly(steering, bots), messageOf(error));
  }
}
