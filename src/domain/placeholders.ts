const PLACEHOLDER = /\{\{[^{}\n]{1,80}\}\}/g;
const PRICE = /^\{\{(?:open|high|low|close|strategy\.order\.price)\}\}$/;
const SIZE = /^\{\{strategy\.(?:order\.contracts|position_size|market_position_size)\}\}$/;
const MAX_PLACEHOLDERS = 24;
const HOUR_MS = 3_600_000;

/** One small entry of a strategy that was flat. */
const FIXED_SAMPLES: Readonly<Record<string, string>> = {
  '{{exchange}}': 'OKX',
  '{{interval}}': '60',
  '{{volume}}': '100',
  '{{strategy.order.id}}': 'Long',
  '{{strategy.order.comment}}': 'Long',
  '{{strategy.order.action}}': 'buy',
  '{{strategy.market_position}}': 'long',
  '{{strategy.prev_market_position}}': 'flat',
  '{{strategy.prev_market_position_size}}': '0',
};

export interface Sample {
  /** Null leaves the placeholder as it is, so that the check reports a misspelt one. */
  value: string | null;
  /** What an empty field stands for. */
  hint: string;
}

export function placeholdersIn(message: string): string[] {
  return [...new Set(message.match(PLACEHOLDER))].slice(0, MAX_PLACEHOLDERS);
}

/** What TradingView might put for a placeholder, in an entry of `size` coins. */
export function sampleOf(placeholder: string, instrument: string, now: number, size = '0.01'): Sample {
  if (placeholder === '{{timenow}}') return { value: new Date(now).toISOString(), hint: 'now' };
  // It is the start of the bar, so a sample of the present would pass a message that goes stale in use.
  if (placeholder === '{{time}}') return { value: new Date(now - HOUR_MS).toISOString(), hint: 'an hour ago' };
  if (PRICE.test(placeholder)) return { value: '', hint: 'the last price' };
  if (SIZE.test(placeholder)) return { value: size, hint: size };
  const value = placeholder === '{{ticker}}' ? instrument : (FIXED_SAMPLES[placeholder] ?? null);
  return { value, hint: value ?? 'no sample: type one' };
}

export function fillPlaceholders(message: string, valueFor: (placeholder: string) => string | null): string {
  return message.replace(PLACEHOLDER, (placeholder: string, offset: number): string => {
    const value = valueFor(placeholder) ?? placeholder;
    const isUnquoted = message.slice(0, offset).trimEnd().endsWith(':');
    return value === '' && isUnquoted ? 'null' : value;
  });
}
