import { expect, test } from 'vitest';
import type { Cluster } from '../../src/domain/cluster.js';
import { type Term, whileLeaseIsHeld } from '../../src/notify/telegram/lease.js';
import { createTimeline, START } from '../simulation/timeline.js';
import { BOT_TOKEN } from './stand-in.js';

test('an instance stops polling before its lease runs out, starts again with it, and hands it back', async () => {
  const timeline = createTimeline();
  let sleptMs = 0;
  const clock = { now: () => timeline.now() + sleptMs, elapsedMs: timeline.now, after: timeline.after };
  let database: 'up' | 'silent' | 'taken' = 'up';
  let expiresAt = 0;
  let fail = () => {};
  const released: string[] = [];
  const cluster = {
    async claim([name], _most, holder, leaseMs) {
      if (database === 'silent') {
        await new Promise((_, reject) => {
          fail = reject;
        });
      }
      expiresAt = timeline.now() + leaseMs;
      return database === 'taken' ? [] : [{ name, holder, epoch: 1 }];
    },
    release: async ({ name }) => void released.push(name),
  } as Cluster;
  const terms: Term[] = [];
  const stop = new AbortController();
  const running = whileLeaseIsHeld(
    { cluster, clock, botToken: BOT_TOKEN },
    stop.signal,
    async (term) => void terms.push(term),
  );
  const ended = () => terms.map((term) => term.stop.aborted);

  await timeline.runUntil(START + 60_000);
  expect(ended()).toEqual([false]);
  database = 'silent';
  await timeline.runUntil(expiresAt - 1);
  expect(ended()).toEqual([true]);

  database = 'taken';
  fail();
  await timeline.runUntil(timeline.now() + 10_000);
  expect(ended()).toEqual([true]);
  database = 'up';
  await timeline.runUntil(timeline.now() + 2000);
  expect([ended(), terms[1]?.isOver()]).toEqual([[true, false], false]);
  sleptMs = 60_000;
  expect(terms[1]?.isOver()).toBe(true);

  stop.abort();
  await running;
  expect(released).toEqual([expect.stringMatching(/^telegram [0-9a-f]{16}$/)]);
});
