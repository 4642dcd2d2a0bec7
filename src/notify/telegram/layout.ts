import { counted } from '../../domain/figures.js';
import { TELEGRAM_MAX_LENGTH } from '../services.js';
import type { Answer } from './answer.js';

/** Leaves room for the line on what was left out, on a delay, or on the button that was pressed. */
const MESSAGE_LENGTH = TELEGRAM_MAX_LENGTH - 400;
const MAX_MESSAGES = 4;

/**
 * The messages of an answer, split between paragraphs where it can be. One with buttons is a single message, so that
 * they stay with what they are about. `clean` makes one safe line, far shorter than a message.
 */
export function messagesOf({ blocks, overflowAdvice, choices }: Answer, clean: (line: string) => string): string[] {
  const most = choices ? 1 : MAX_MESSAGES;
  const messages: string[] = [];
  let current = '';
  let linesLeft = blocks.flat().length;
  for (const block of blocks) {
    const lines = block.map(clean);
    const whole = lines.join('\n');
    const parts = whole.length <= MESSAGE_LENGTH / 4 ? [whole] : lines;
    for (const [index, part] of parts.entries()) {
      if (part === '') continue;
      const joined = current === '' ? part : `${current}${index === 0 ? '\n\n' : '\n'}${part}`;
      if (joined.length <= MESSAGE_LENGTH) current = joined;
      else if (messages.length + 1 < most) {
        messages.push(current);
        current = part;
      } else {
        const ending = [`… and ${counted(linesLeft, 'more line')}.`, overflowAdvice].filter(Boolean).join(' ');
        return [...messages, `${current}\n\n${ending}`];
      }
      linesLeft -= part.split('\n').length;
    }
  }
  return [...messages, current];
}
