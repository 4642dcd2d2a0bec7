import { expect, test } from 'vitest';
import { systemClock } from '../../src/domain/clock.js';
import type { Store } from '../../src/domain/store.js';
import { createBacklog, MAX_WAITING } from '../../src/engine/intake/backlog.js';

test('alerts that came during a count do not fill the backlog twice over', async () => {
  let waiting = 0;
  const backlog = createBacklog({ countWaiting: async () => waiting } as Store, systemClock);
  const add = (count: number) => {
    waiting += count;
    backlog.add(count);
  };
  expect(backlog.hasRoom()).toBe(true);
  add(MAX_WAITING - 1);
  expect(await backlog.hasRoom()).toBe(true);
  await new Promise((resolve) => setImmediate(resolve));
  expect(await backlog.hasRoom()).toBe(true);
  add(1);
  expect(await backlog.hasRoom()).toBe(false);
});
