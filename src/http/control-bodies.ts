import type { Redact } from '../domain/redaction.js';
import type { Bot } from '../domain/settings.js';
import { createListingFinder, isSpellingOf } from '../domain/ticker.js';

const BOTS_ADVICE = 'send {"bot": "NAME"} or {"all": true}';
const POSITION_ADVICE = 'send {"bot": "NAME", "instrument": "BTC-USDT-SWAP"}';
const ONE_BOT_ADVICE = 'send {"bot": "NAME"}';
const ORDER_ADVICE = 'send {"clientOrderId": "ID"}, with the id of a resting order';
const ORDER_ID = /^[A-Za-z0-9]{1,32}$/;
const MAX_LISTED = 10;
const MAX_QUOTED_LENGTH = 60;

type Problem = { problem: string };

/** Reads the body of pause, resume and flatten. Nothing vague is ever taken to mean every bot. */
export function readBotChoice(
  body: Buffer,
  bots: readonly Bot[],
  redact: Redact,
): { bots: readonly string[] } | Problem {
  const reading = readFields(body, ['bot', 'all'], BOTS_ADVICE, redact);
  if ('problem' in reading) return reading;
  const { bot, all } = reading.fields;
  if (bot !== undefined && all !== undefined) return { problem: `bot and all are both given: ${BOTS_ADVICE}` };
  if (all === true) return { bots: bots.map(({ name }): string => name) };
  if (all !== undefined) return { problem: `all is ${described(all, redact)}: ${BOTS_ADVICE}` };
  const found = findBot(bot, bots, BOTS_ADVICE, redact);
  return 'problem' in found ? found : { bots: [found.name] };
}

/** Reads the body of reset-pot. */
export function readOneBot(body: Buffer, bots: readonly Bot[], redact: Redact): Bot | Problem {
  const reading = readFields(body, ['bot'], ONE_BOT_ADVICE, redact);
  return 'problem' in reading ? reading : findBot(reading.fields.bot, bots, ONE_BOT_ADVICE, redact);
}

/** Reads the body of cancel. */
export function readOrderChoice(body: Buffer, redact: Redact): { clientOrderId: string } | Problem {
  const reading = readFields(body, ['clientOrderId'], ORDER_ADVICE, redact);
  if ('problem' in reading) return reading;
  const { clientOrderId } = reading.fields;
  if (clientOrderId === undefined) return { problem: `the body names no order: ${ORDER_ADVICE}` };
  if (typeof clientOrderId === 'string' && ORDER_ID.test(clientOrderId)) return { clientOrderId };
  return { problem: `clientOrderId is ${described(clientOrderId, redact)}, which is no order's id: ${ORDER_ADVICE}` };
}

/** Reads the body of close. The instrument is read as it would be in an alert for that bot. */
export function readPositionChoice(
  body: Buffer,
  bots: readonly Bot[],
  redact: Redact,
): { bot: string; instrument: string } | Problem {
  const reading = readFields(body, ['bot', 'instrument'], POSITION_ADVICE, redact);
  if ('problem' in reading) return reading;
  const bot = findBot(reading.fields.bot, bots, POSITION_ADVICE, redact);
  if ('problem' in bot) return bot;
  const { instrument } = reading.fields;
  if (instrument === undefined) return { problem: `the body names no instrument: ${POSITION_ADVICE}` };
  const fitting = typeof instrument === 'string' ? instrumentsFitting(instrument, bot) : [];
  if (fitting.length > 1)
    return {
      problem: `instrument is ${described(instrument, redact)}, which could be either: write ${fitting.join(' or ')}`,
    };
  const listing = typeof instrument === 'string' && createListingFinder(bot, redact)(instrument.trim().toUpperCase());
  if (listing) return { bot: bot.name, instrument: listing.instrument };
  const problem = `instrument is ${described(instrument, redact)}, which ${bot.name} does not trade`;
  return { problem: `${problem}: write ${instrumentChoices(bot)}` };
}

/** An alert's BTCUSDT is the spot pair, but someone who wants out of the perpetual may well type that. */
function instrumentsFitting(text: string, { instruments }: Bot): string[] {
  return Array.isArray(instruments) ? instruments.filter((id): boolean => isSpellingOf(text, id)) : [];
}

function instrumentChoices({ instruments }: Bot): string {
  if (instruments === 'all-usdt-swaps') return 'a USDT perpetual, such as BTC-USDT-SWAP';
  const more = instruments.length - MAX_LISTED;
  return `one of ${instruments.slice(0, MAX_LISTED).join(', ')}${more > 0 ? `, or of its ${more} others` : ''}`;
}

function findBot(given: unknown, bots: readonly Bot[], advice: string, redact: Redact): Bot | Problem {
  if (given === undefined) return { problem: `the body names no bot: ${advice}` };
  const names = bots.map(({ name }): string => name).join(', ');
  return (
    bots.find(({ name }) => name === given) ?? { problem: `bot is ${described(given, redact)}: write one of ${names}` }
  );
}

function readFields(
  body: Buffer,
  known: readonly string[],
  advice: string,
  redact: Redact,
): { fields: Record<string, unknown> } | Problem {
  const fields = parseObject(body);
  if (!fields) return { problem: `the body is not a JSON object: ${advice}` };
  const stray = Object.keys(fields).find((key): boolean => !known.includes(key));
  return stray === undefined ? { fields } : { problem: `${shortened(stray, redact)} is not a field here: ${advice}` };
}

/** A list or an object is not written out, since one that is nested deeply enough would overflow the stack. */
function described(value: unknown, redact: Redact): string {
  if (typeof value === 'string') return JSON.stringify(shortened(value, redact));
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'a list' : 'an object';
}

/** Secrets go first, since one that has been cut is harder to find. */
function shortened(text: string, redact: Redact): string {
  const safe = redact(text);
  return safe.length > MAX_QUOTED_LENGTH ? `${safe.slice(0, MAX_QUOTED_LENGTH)}…` : safe;
}

function parseObject(body: Buffer): Record<string, unknown> | null {
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(body));
    return typeof value === 'object' && !Array.isArray(value) ? (value as Record<string, unknown> | null) : null;
  } catch {
    return null;
  }
}
