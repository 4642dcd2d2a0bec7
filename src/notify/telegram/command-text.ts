export const COMMANDS = {
  status: 'What needs attention, and what each bot is doing',
  positions: 'What is held, with open profit and stops',
  profit: 'Realised and open profit',
  pause: 'Stop new entries at once',
  resume: 'Allow entries again',
  close: 'Close one position',
  flatten: 'Pause a bot and close all that it holds',
  help: 'List the commands',
} as const;

export type CommandName = keyof typeof COMMANDS;

export interface Command {
  /** Null for one that the bridge does not have. */
  name: CommandName | null;
  /** What follows the name, with single spaces. */
  words: string;
  /** It named this bot, as in `/status@my_bot`. */
  isAddressed: boolean;
}

/** Null for text that is no command. */
export function readCommand(text: string, botUsername: string): Command | 'for another bot' | null {
  // What is copied from the bridge's own messages has their invisible breaks in it.
  const plain = text.replaceAll('\u200b', '').replace(/\s+/g, ' ').trim();
  const [, written, addressee, words = ''] = /^\/([^\s@]+)(?:@(\S*))?(?: (.*))?$/.exec(plain) ?? [];
  if (written === undefined) return null;
  if (addressee !== undefined && addressee.toLowerCase() !== botUsername.toLowerCase()) return 'for another bot';
  const name = written.toLowerCase().replace(/^start$/, 'help');
  return {
    name: Object.hasOwn(COMMANDS, name) ? (name as CommandName) : null,
    words,
    isAddressed: addressee !== undefined,
  };
}

/**
 * The bot whose name `words` starts with, and the words after it. A name may have spaces, so the longest wins. A phone
 * adds capitals by itself, so letter case counts only where two names differ by nothing else.
 */
export function readBotName(words: string, names: readonly string[]): { name: string; rest: string } | null {
  const parts = words.split(' ');
  const spaced = (name: string): string => name.replace(/ +/g, ' ').trim();
  for (let count = parts.length; count > 0; count--) {
    const start = parts.slice(0, count).join(' ');
    const alike = names.filter((name) => spaced(name).toLowerCase() === start.toLowerCase());
    const name = alike.length === 1 ? alike[0] : alike.find((each) => each === start);
    if (name !== undefined) return { name, rest: parts.slice(count).join(' ') };
  }
  return null;
}
