import type { Redact } from '../domain/redaction.js';
import type { Intent } from '../domain/request.js';
import type { Bot } from '../domain/settings.js';
import type { Move } from '../domain/signal.js';
import { createListingFinder, isSpellingOf } from '../domain/ticker.js';
import { nameOf } from './fields.js';
import { plainTimestamp } from './timestamp.js';

export interface BotIntent extends Intent {
  bot: Bot;
  instrument: string;
  /** Null where there is no telling a resend of it. */
  fingerprint: string | null;
}

/** A key and its value, with quotes of any kind or none. */
const PAIR = /\b(\w{6,20})[\\"'“”‘’ ]{0,9}[:=][\s\\"'“”‘’]{0,40}(?=([^\\"'“”‘’,&}\r\n]{0,60}))/g;
/** An alert is a few hundred bytes. This bounds the search of a body of garbage. */
const MAX_SEARCHED = 8192;
const ACTION = /^(?:(enter|entry|open)|exit|close)[\s_-]?(long|short)$/;

/** Tells what an alert that could not be read was meant to do for each of the bots whose token it holds. */
export function createIntentReader(
  bots: readonly Bot[],
  redact: Redact,
): (text: string, botNames: readonly string[]) => BotIntent[] {
  const finders = new Map(bots.map((bot) => [bot, createListingFinder(bot, redact)]));

  function instrumentsMeant(bot: Bot, ticker: string): string[] {
    const listing = finders.get(bot)?.(ticker);
    if (listing) return [listing.instrument];
    const ids = Array.isArray(bot.instruments) ? bot.instruments : [];
    // With the ticker left out, or its placeholder not filled in, a bot with one instrument leaves no doubt.
    if (ids.length === 1 && (ticker === '' || ticker.startsWith('{'))) return ids;
    return ids.filter((id) => isSpellingOf(ticker, id));
  }

  return (text: string, botNames: readonly string[]): BotIntent[] => {
    if (botNames.length === 0) return [];
    const pairs = [...text.slice(0, MAX_SEARCHED).matchAll(PAIR)];
    const field = (name: string): string => pairs.find(([, key = '']) => nameOf(key) === name)?.[2]?.trim() ?? '';
    const move = moveMeant(field('action').toLowerCase(), field('marketPosition').toLowerCase());
    if (!move) return [];
    const stamp = plainTimestamp(field('timestamp'));
    const stampedAt = stamp === null ? null : Date.parse(stamp);
    return bots
      .filter(({ name }) => botNames.includes(name))
      .flatMap((bot) =>
        instrumentsMeant(bot, field('instrument').toUpperCase()).map((instrument) => ({
          bot,
          instrument,
          move,
          stampedAt,
          fingerprint: null,
        })),
      );
  };
}

/** Any sale closes or reduces a long, and any purchase a short, whatever else it does. */
function moveMeant(action: string, marketPosition: string): Move | null {
  const [, enters, named] = ACTION.exec(action) ?? [];
  if (named) {
    const side = named === 'long' ? 'long' : 'short';
    return enters ? { kind: 'enter', side, isFresh: false } : { kind: 'exit', side };
  }
  const isFlat = marketPosition === 'flat';
  if (action === 'buy' || action === 'sell')
    return { kind: isFlat ? 'flat' : 'exit', side: action === 'sell' ? 'long' : 'short' };
  return isFlat || ['close', 'exit', 'flat'].includes(action) ? { kind: 'flat', side: 'long' } : null;
}
