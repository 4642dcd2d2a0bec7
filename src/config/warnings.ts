import type { Fault } from './fault.js';
import { tokensOf, type Written, type WrittenBot } from './written.js';

function* tokenWarnings(bot: WrittenBot): Generator<Fault> {
  if (!tokensOf(bot).some((token) => token.includes(','))) return;
  const message = 'holds a comma, and is read as one token; for two tokens, write a list in brackets: [OLD, NEW]';
  yield { path: ['signalToken'], message };
}

/** What is allowed, and probably not what was meant. */
export function settingsWarnings(written: Written): Fault[] {
  return Object.entries(written.bots ?? {}).flatMap(([name, bot]) =>
    [...tokenWarnings(bot)].map(({ path, message }) => ({ path: ['bots', name, ...path], message })),
  );
}
