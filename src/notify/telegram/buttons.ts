import { randomBytes } from 'node:crypto';
import type { Clock } from '../../domain/clock.js';
import type { Choice } from './answer.js';
import type { Outgoing } from './chat.js';
import { stopwatch } from './waiting.js';

/** How long a command, and each button, is good for. */
export const GOOD_FOR_MS = 60_000;
const MAX_OFFERS = 200;

interface Offer {
  text: string;
  choices: Choice[];
  sinceShown: () => number;
  isUsed: boolean;
}

export type Pressed = { state: 'good'; choice: Choice; text: string } | { state: 'used' | 'expired' };

/**
 * The buttons that are on offer. A button's data is a random name for a choice that is kept here, in memory, so it
 * cannot be made up, and no other process will take it.
 */
export interface Buttons {
  offer(text: string, rows: readonly Choice[][]): Outgoing;
  /** One good press uses up all the buttons of its message. */
  press(data: string): Pressed;
}

export function createButtons(clock: Clock): Buttons {
  const offers = new Map<string, Offer>();
  return {
    offer(text: string, rows: readonly Choice[][]): Outgoing {
      const id = randomBytes(12).toString('hex');
      const offer: Offer = { text, choices: rows.flat(), sinceShown: stopwatch(clock), isUsed: false };
      offers.set(id, offer);
      const [oldest = id] = offers.keys();
      if (offers.size > MAX_OFFERS) offers.delete(oldest);
      return {
        text,
        buttons: rows.map((row) =>
          row.map((choice) => ({ text: choice.label, callback_data: `${id}:${offer.choices.indexOf(choice)}` })),
        ),
        onSend(): void {
          offer.sinceShown = stopwatch(clock);
        },
      };
    },
    press(data: string): Pressed {
      const [, id = '', index] = /^(\w+):(\d+)$/.exec(data) ?? [];
      const offer = offers.get(id);
      const choice = offer?.choices[Number(index)];
      if (offer?.isUsed) return { state: 'used' };
      if (!offer || !choice || offer.sinceShown() > GOOD_FOR_MS) return { state: 'expired' };
      offer.isUsed = true;
      return { state: 'good', choice, text: offer.text };
    },
  };
}
