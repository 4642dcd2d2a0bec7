import { expect, test } from 'vitest';
import { instrumentName } from '../../src/domain/instrument.js';
import { TaskAttempts } from '../../src/engine/lane/attempts.js';
import { type ReadParts, readNeeds } from '../../src/engine/lane/reads.js';

test.each([
  ['beside it', [['leverage', 'pause']]],
  ['before it', [['pause'], ['leverage']]],
] as const)('a pause on another instance during a read of OKX is seen, though asked for %s', async (_when, steps) => {
  const paused: string[] = [];
  const parts = {
    isShared: true,
    name: instrumentName('BTC-USDT-SWAP'),
    bot: { name: 'trend' },
    exchange: { terms: () => ({}) },
    store: { pausedBots: async () => [...paused] },
    leverages: {
      async load() {
        await new Promise(setImmediate);
        paused.push('trend');
        return { ok: true };
      },
    },
  } as unknown as ReadParts;
  const attempts = new TaskAttempts();
  for (const needs of steps) await readNeeds(parts, needs, attempts, 0);
  expect(attempts.answers.isPaused).toBe(true);
});
