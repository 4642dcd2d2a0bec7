import type { Bot } from '../domain/settings.js';
import type { Echo } from './echo.js';
import type { Field, Fields } from './fields.js';
import { MAX_DEPTH, MAX_VALUES, type SyntaxFault, type Value } from './syntax.js';

const MAX_LISTED = 5;

const ADVICE: Record<string, string> = {
  id: 'write "{{strategy.order.id}}", or any label',
  action:
    'write ENTER_LONG, ENTER_SHORT, EXIT_LONG or EXIT_SHORT; for a strategy, "{{strategy.order.action}}" (buy or sell)',
  marketPosition:
    'write "{{strategy.market_position}}" (long, short or flat); outside a strategy, use an action such as ENTER_LONG',
  prevMarketPosition: 'write "{{strategy.prev_market_position}}" (long, short or flat)',
  marketPositionSize: 'write "{{strategy.market_position_size}}", a number of coins with no sign',
  prevMarketPositionSize: 'write "{{strategy.prev_market_position_size}}", a number of coins with no sign',
  instrument: 'write "{{ticker}}", or an OKX id such as BTC-USDT-SWAP',
  timestamp: 'write "{{timenow}}", a time such as 2027-01-15T09:30:00Z, or Unix seconds or milliseconds',
  maxLag: 'write a whole number of seconds from 1 to 3600, or leave it out for 60',
  orderType: 'write market or limit',
  orderPriceOffset: 'a limit order needs a percentage from 0 to 100, such as 0.1',
  investmentType: 'write base, contract, margin, percentage_balance, percentage_investment or percentage_position',
  amount: 'write a number above zero in plain digits, such as 0.5',
  price: 'write "{{close}}" or a number above zero, or leave it out',
};

/** Says which field is at fault, what came and what to write. */
export function explainField(name: string, fields: Fields, echo: Echo, advice?: string): string {
  const field = fields.get(name);
  if (!field) return `${name} is missing: ${advice ?? ADVICE[name]}`;
  return `${name} is ${show(field.value, echo)}: ${advice ?? adviceOnSpelling(name, field.value) ?? ADVICE[name]}`;
}

function adviceOnSpelling(name: string, value: Value): string | null {
  if (typeof value !== 'string') return null;
  if (value.includes('{{')) {
    return "the placeholder was not expanded. Check its spelling; TradingView fills in strategy placeholders only in a strategy's order-fill alerts, and none in the text of alert(). Elsewhere, write the value itself";
  }
  if (!/^(?:amount|price|orderPriceOffset|.+Size)$/.test(name) || value.length > 40) return null;
  const inPine = '(in Pine, use str.tostring rather than str.format)';
  if (/^[1-9]\d{0,2}(?:,\d{3})+\.\d+$/.test(value)) {
    return `write it without separators, as ${value.replaceAll(',', '')} ${inPine}`;
  }
  if (/^[\d.]+(?:,[\d.]+)+$/.test(value))
    return `write it with a decimal point and no separators, as in 0.5 or 1250.5 ${inPine}`;
  if (/^[\d.]+ ?[KMB]$/i.test(value))
    return 'write out all its digits, as 1200 for 1.2K (in Pine, leave out format.volume)';
  if (/^NaN$/i.test(value)) return `the script's value was na when the alert fired; ${ADVICE[name]}`;
  return null;
}

function show(value: Value, echo: Echo): string {
  if (typeof value === 'string') return echo(value);
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function explainConflict([first, second]: [Field, Field], echo: Echo): string {
  const isSecret = /token|secret|pass|key/i.test(first.key.replaceAll('_', ''));
  const values = isSecret
    ? 'with different values'
    : `as ${show(first.value, echo)} and as ${show(second.value, echo)}`;
  return `the field ${echo(first.key)} comes twice, ${values}: keep one`;
}

/** `text` is the redacted body. */
export function explainSyntax({ problem, key, line, column }: SyntaxFault, text: string, echo: Echo): string {
  const template = 'paste the output of "signal-bridge template BOT" into the alert\'s Message box';
  const place = `line ${line}, column ${column}${key === null ? '' : `, after the key ${echo(key)}`}`;
  switch (problem) {
    case 'empty':
      return `the body is empty, where a JSON message belongs: ${template}`;
    case 'plain_text':
      return `the body is ${echo(text.trim().slice(0, 200))}, which is not a JSON object: ${template}`;
    case 'several':
      return 'the body holds a list or several messages: send one JSON object in each alert';
    case 'too_complex':
      return `the JSON has more than ${MAX_VALUES} values or ${MAX_DEPTH} levels: send only the alert's fields`;
    case 'cut_short':
      return `the JSON ends early, at ${place}: close it with }`;
    case 'unquoted':
      return `the JSON is broken at ${place}: put keys and text in double quotes`;
    case 'comment':
      return `there is a comment at ${place}, and JSON has none: delete it`;
    case 'malformed':
      return `the JSON is broken at ${place}: look there for a missing or stray quote, colon, comma or backslash`;
  }
}

export function explainToken(token: Value | undefined): string {
  const advice = "write the bot's signalToken from the settings file, whole and in the same letter case";
  if (token === undefined || token === null || token === '') return `signalToken is missing: ${advice}`;
  if (token === 'YOUR_TOKEN') return `signalToken is still the example's: ${advice}`;
  return `signalToken belongs to no bot: ${advice}`;
}

export function explainInstrument(bots: readonly Bot[], fields: Fields, echo: Echo): string {
  const traded = bots.flatMap((bot) =>
    bot.instruments === 'all-usdt-swaps' ? ['any USDT perpetual'] : bot.instruments,
  );
  const advice = `the bots of this token trade only ${list([...new Set(traded)], String)}. Write one of those, or add it to a bot's instruments or aliases`;
  return explainField('instrument', fields, echo, advice);
}

export function list(items: readonly string[], write: (item: string) => string): string {
  const listed = items.slice(0, MAX_LISTED).map(write).join(', ');
  return items.length > MAX_LISTED ? `${listed} and ${items.length - MAX_LISTED} more` : listed;
}
