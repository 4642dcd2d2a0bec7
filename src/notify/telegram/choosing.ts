import { type Answer, type Choice, saying } from './answer.js';

/** As many as a phone shows at once. */
const BUTTONS_PER_PAGE = 12;

/** One button to a row, and a last one that leads to the rest. */
export function choosing(prompt: string, choices: readonly Choice[]): Answer {
  const rest = choices.slice(BUTTONS_PER_PAGE);
  const more: Choice = {
    label: `${rest.length} more…`,
    meaning: 'to see more buttons',
    bot: null,
    act: async (): Promise<Answer> => choosing(prompt, rest),
  };
  const shown = rest.length > 1 ? [...choices.slice(0, BUTTONS_PER_PAGE), more] : choices;
  return { blocks: [[prompt]], choices: shown.map((choice) => [choice]) };
}

/** `command` is as the user could have typed it. */
export function asking(
  blocks: string[][],
  { command, bot }: { command: string; bot: string | null },
  act: Choice['act'],
): Answer {
  const decline = async (): Promise<Answer> => saying('Nothing was done.');
  return {
    blocks,
    choices: [
      [
        { label: 'Yes', meaning: `Yes to ${command}`, bot, act },
        { label: 'No', meaning: `No to ${command}`, bot, act: decline },
      ],
    ],
  };
}
