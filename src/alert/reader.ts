import { type Decimal, type DecimalText, decimal, ONE, stored } from '../domain/decimal.js';
import type { Refusal, RefusalCode, Warning } from '../domain/reason.js';
import { REDACTED, type Redact } from '../domain/redaction.js';
import type { Bot } from '../domain/settings.js';
import type { PositionFields, Signal } from '../domain/signal.js';
import { createListingFinder, instrumentsSpelled } from '../domain/ticker.js';
import { decodeBody } from './decode.js';
import { createEcho, storable } from './echo.js';
import { collectFields, nameOf, textOf } from './fields.js';
import { fingerprintOf } from './fingerprint.js';
import { warnOfIgnoredOffset } from './ignored-offset.js';
import { interpret } from './interpret.js';
import { explainConflict, explainInstrument, explainSyntax, explainToken } from './messages.js';
import { loadFormats } from './schema.js';
import { type Member, parseMessage } from './syntax.js';
import { createTokens, hideLabelledSecrets, type KnownToken } from './tokens.js';

export interface Target {
  bot: Bot;
  /** OKX's id. */
  instrument: string;
  signal: Signal;
  /** Equal for two alerts that are the same to this bot. */
  fingerprint: string;
  warnings: Warning[];
}

export type Reading = {
  /** The body, redacted. */
  text: string;
} & (
  | { kind: 'read' /** Tells tokens apart without holding one. */; tokenIndex: number; targets: Target[] }
  | {
      kind: 'refused';
      refusal: Refusal;
      /** The bots whose token the body holds, even if it could not be parsed. */
      bots: string[];
      /** OKX's id for what the alert names, where that could be read, even if none of those bots trades it. */
      instrument: string | null;
    }
);

/** Bounds the hashing that a body full of repeated keys can ask for. */
const MAX_TOKENS_TRIED = 4;
const WARM_UP_ROUNDS = 10;

/** The reader checks syntax, then the token, then the fields, then the instrument. It never throws. */
export function createAlertReader(bots: readonly Bot[], redact: Redact): (body: Uint8Array) => Reading {
  const formats = loadFormats();
  const tokens = createTokens(bots);
  const echo = createEcho((text) => redact(hideLabelledSecrets(text)));
  const finders = new Map(bots.map((bot) => [bot, createListingFinder(bot, redact)]));

  /** The id is stored, so a secret pasted in place of the ticker must not become one. */
  function untradedInstrument(ticker: string): string | undefined {
    return redact(ticker) === ticker ? instrumentsSpelled(ticker)[0] : undefined;
  }

  function readFields(members: Member[], token: KnownToken, text: string): Reading {
    const { fields, conflict } = collectFields(members);
    const ticker = textOf(fields, 'instrument') ?? '';
    const listed = token.bots.flatMap((bot) => {
      const listing = finders.get(bot)?.(ticker);
      return listing ? [{ bot, listing }] : [];
    });
    const refuse = (code: RefusalCode, message: string): Reading =>
      refused(
        text,
        code,
        message,
        token.bots.map((bot) => bot.name),
        listed[0]?.listing.instrument ?? untradedInstrument(ticker),
      );

    if (conflict) return refuse('invalid_alert', explainConflict(conflict, echo));
    const meaning = interpret(fields, listed.length > 0 ? listed.map(({ bot }) => bot) : token.bots, formats, echo);
    if (meaning.kind === 'invalid') return refuse('invalid_alert', meaning.message);
    if (listed.length === 0) return refuse('unknown_instrument', explainInstrument(token.bots, fields, echo));

    const targets = listed.map(({ bot, listing }) => ({
      bot,
      instrument: listing.instrument,
      signal: scaled(meaning.signal, listing.scale),
      fingerprint: fingerprintOf(fields, bot, listing, meaning.signal.stampedAt),
      warnings: meaning.warnings.concat(warnOfIgnoredOffset(fields, meaning.signal, bot, echo) ?? []),
    }));
    return { kind: 'read', text, tokenIndex: token.index, targets };
  }

  function read(body: Uint8Array): Reading {
    const source = decodeBody(body);
    const legible = source.replaceAll('\0', '');
    const text = storable(redact(hideLabelledSecrets(legible)));
    const members = parseMessage(source);
    if (!Array.isArray(members)) {
      return refused(text, 'invalid_alert', explainSyntax(members, text, echo), tokens.botsNamedIn(legible));
    }
    const offered = members
      .filter(([key]) => nameOf(key) === 'signalToken')
      .slice(0, MAX_TOKENS_TRIED)
      .map(([, value]) => value);
    for (const value of offered) {
      const token = typeof value === 'string' ? tokens.find(value) : null;
      if (token) return readFields(members, token, text);
    }
    // An oddly spelled key can hide an unknown token from the pattern, but not from the parser.
    const [first] = offered;
    const hidden = typeof first === 'string' && first.length >= 16 ? storable(text.replaceAll(first, REDACTED)) : text;
    return refused(hidden, 'unknown_token', explainToken(first), tokens.botsNamedIn(legible));
  }

  if (bots[0]) warmUp(read, bots[0]);
  return read;
}

/** The first run of each pattern and validator costs milliseconds, which start-up can spare and an alert cannot. */
function warmUp(read: (body: Uint8Array) => Reading, bot: Bot): void {
  const common = {
    instrument: bot.instruments === 'all-usdt-swaps' ? 'BTCUSDT.P' : bot.instruments[0],
    signalToken: bot.signalTokens[0],
    timestamp: '2027-01-15T09:30:00Z',
    maxLag: 60,
    investmentType: 'base',
    amount: '0.10',
  };
  const samples = [
    { action: 'ENTER_LONG', ...common },
    { id: 'Long', action: 'buy', marketPosition: 'long', prevMarketPosition: 'flat', ...common },
  ].map((alert) => Buffer.from(JSON.stringify(alert, null, 1)));
  for (let round = 0; round < WARM_UP_ROUNDS; round++) for (const sample of samples) read(sample);
}

function refused(text: string, code: RefusalCode, message: string, bots: string[], instrument?: string): Reading {
  return { kind: 'refused', text, refusal: { code, message }, bots, instrument: instrument ?? null };
}

/** One 1000PEPE on the chart is a thousand PEPE on OKX, each at a thousandth of the price. */
function scaled(signal: Signal, scale: Decimal): Signal {
  if (scale === ONE) return signal;
  const coins = (amount: DecimalText): DecimalText => scale.times(amount).toFixed();
  const { sizing, price } = signal;
  const common = {
    sizing: sizing?.investmentType === 'base' ? { ...sizing, amount: coins(sizing.amount) } : sizing,
    price: price && stored(decimal(price).div(scale)),
  };
  const inCoins = <T extends PositionFields>(fields: T): T => ({
    ...fields,
    marketPositionSize: fields.marketPositionSize && coins(fields.marketPositionSize),
    prevMarketPositionSize: fields.prevMarketPositionSize && coins(fields.prevMarketPositionSize),
  });
  if (signal.format === 'strategy') return { ...inCoins(signal), ...common };
  return { ...signal, ...common, ...(signal.positions && { positions: inCoins(signal.positions) }) };
}
