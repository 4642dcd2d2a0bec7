import { decodeBody } from '../alert/decode.js';
import { fillPlaceholders, placeholdersIn, sampleOf } from '../domain/placeholders.js';
import type { Settings } from '../domain/settings.js';
import { findBot } from './context.js';
import { firstInstrument } from './test-alert.js';

/** A message as TradingView might send it. */
export interface Sampled {
  body: Buffer;
  /** By placeholder, such as `{{ticker}}`. An empty price stands for the last price. */
  samples: Record<string, string>;
}

/** Coins, from a hundred dollars of the dearest to a few of the cheapest. */
export const SAMPLE_SIZES: readonly [string, ...string[]] = [
  '0.001',
  '0.01',
  '0.1',
  ...Array.from({ length: 9 }, (_, zeros) => `1${'0'.repeat(zeros)}`),
];

/** A message with no known placeholder keeps its bytes. */
export function withSamples(body: Buffer, settings: Settings, size: string, now: number): Sampled {
  const text = decodeBody(body);
  const bot = settings.bots.find(({ signalTokens }) =>
    signalTokens.some((token) => text.includes(JSON.stringify(token).slice(1, -1))),
  );
  const instrument = firstInstrument(bot ?? findBot(settings, undefined));
  const samples: Record<string, string> = {};
  for (const placeholder of placeholdersIn(text)) {
    const { value } = sampleOf(placeholder, instrument, now, size);
    if (value !== null) samples[placeholder] = value;
  }
  if (Object.keys(samples).length === 0) return { body, samples };
  return { body: Buffer.from(fillPlaceholders(text, (placeholder) => samples[placeholder] ?? null)), samples };
}

export function describeSamples(samples: Sampled['samples']): string[] {
  const entries = Object.entries(samples);
  if (entries.length === 0) return [];
  return [
    'Checked with sample values where TradingView fills in its own:',
    ...entries.map(([placeholder, value]): string => `  ${placeholder} = ${value || 'the last price'}`),
    '',
  ];
}
