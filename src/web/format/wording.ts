import type { OrderView } from '../../domain/audit.js';
import { money } from '../../domain/figures.js';
import { capitalised } from '../../domain/trade-words.js';
import { signOf } from './amount.js';
import { minuteOf } from './day.js';
import { dayOf } from './time.js';

/** Control characters, and those that hide or reorder text. */
const INVISIBLE = /(?![\n\r\t])[\p{Cc}\p{Cf}]/gu;

const BUTTONS: Readonly<Record<string, string>> = {
  resume: 'Resume',
  pause: 'Pause',
  flatten: 'Flatten',
  close: 'Close',
  'reset-pot': 'Reset pot',
};
const COMMAND = /\b([Rr])un "(?:signal-bridge )?(resume|pause|flatten|close|reset-pot) [^"]+"/g;
const TEMPLATE = 'the output of "signal-bridge template BOT"';

const UTC_TIME = /\bon (\d{4}-\d\d-\d\d) at (\d\d:\d\d) UTC/g;

/** Reasons are written for every reader, so they name commands and UTC. Here there are buttons and the device's time. */
export function forConsole(message: string): string {
  return message
    .replace(TEMPLATE, 'a message from the Set-up page')
    .replace(
      COMMAND,
      (_, initial: string, command: string) =>
        `${initial === 'R' ? 'Press' : 'press'} ${BUTTONS[command]} on the Overview`,
    )
    .replace(UTC_TIME, (whole, day: string, minute: string) => {
      const at = `${day}T${minute}Z`;
      return Number.isNaN(Date.parse(at)) ? whole : `on ${dayOf(at)} at ${minuteOf(at)}`;
    });
}

/** The first command that a reason advises, such as `close`. */
export function commandIn(message: string): string | null {
  return [...message.matchAll(COMMAND)][0]?.[2] ?? null;
}

/** A reason as a sentence. One that may open with a field's or a setting's name keeps its letter case. */
export function sentence(reason: string): string {
  const text = forConsole(reason);
  const opened = /^(?:the|an?|no|nothing|there|this|that|it|its|only)\s/.test(text) ? capitalised(text) : text;
  return /[.!?]$/.test(opened) ? opened : `${opened}.`;
}

/** Spells out what a sender could use to make a message look like another. */
export function legible(text: string): string {
  return text.replace(INVISIBLE, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

export function describeFee({ fee, feeCurrency }: OrderView): string | null {
  return feeCurrency && signOf(fee) !== 'zero' ? money(fee, feeCurrency) : null;
}
