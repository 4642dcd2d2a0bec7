import { expect, test } from 'vitest';
import { CHECKS, describeFailure, runSeed } from './run.js';

const SEEDS = 200;

test(`the promises hold over ${SEEDS} seeds, and each check has had something to look at`, async () => {
  const applied = new Set<string>();
  for (let seed = 1; seed <= SEEDS; seed++) {
    const result = await runSeed(seed);
    expect(result.failures, describeFailure(result)).toEqual([]);
    for (const check of result.cases.keys()) applied.add(check);
  }
  expect([...applied].sort()).toEqual(Object.keys(CHECKS).sort());
}, 240_000);

test('a seed replays line for line, and the same with or without a trace', async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const traces: string[][] = [[], []];
    const untraced = await runSeed(seed);
    for (const lines of traces) expect(await runSeed(seed, (line) => lines.push(line))).toEqual(untraced);
    expect(traces[0]?.length).toBeGreaterThan(20);
    expect(traces[1]).toEqual(traces[0]);
  }
});
