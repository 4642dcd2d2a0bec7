import { expect, onTestFinished, test, vi } from 'vitest';
import type { Bot } from '../../src/domain/settings.js';
import { createRefusalNotices } from '../../src/engine/intake/refusal-notices.js';
import { BTC } from '../support/alerts.js';

const bot = { name: 'trend', account: { name: 'main', mode: 'live' } } as Bot;
const exit = (fields = {}) =>
  ({ bot, instrument: BTC, move: { kind: 'exit', side: 'long' }, stampedAt: 1, fingerprint: 'f', ...fields }) as const;
const because = (code: string) => ({ code, message: code });

function open() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const after = (delayMs: number, act: () => void) => {
    const timer = setTimeout(act, delayMs);
    return () => clearTimeout(timer);
  };
  const database = { isUp: true, accepted: new Set<string>(), written: [] };
  const store = {
    holdings: async () => ({ positions: [] }),
    findDuplicate: async ([{ fingerprint }]) => (database.accepted.has(fingerprint) ? 'first' : null),
    openJournal: () => ({
      async write({ requests }) {
        if (!database.isUp) throw new Error('the disk is full');
        database.written.push(...requests);
      },
    }),
  };
  const clock = { now: Date.now, elapsedMs: Date.now, after };
  return {
    database,
    notices: createRefusalNotices({ store, clock, isListed: (_bot, id) => id === BTC, onStored() {} }),
  };
}

test('an exit that could not be stored is passed on once the database is back, unless its resend was accepted', async () => {
  const { database, notices } = open();
  database.isUp = false;
  notices.add(
    [exit(), exit({ move: { kind: 'flat', side: 'long' }, fingerprint: 'resent' })],
    because('unavailable'),
    null,
  );
  await vi.advanceTimersByTimeAsync(2000);
  database.isUp = true;
  await vi.advanceTimersByTimeAsync(10_000);
  database.accepted.add('resent');
  database.isUp = false;
  await vi.advanceTimersByTimeAsync(60_000);
  database.isUp = true;
  await vi.advanceTimersByTimeAsync(1000);
  expect(database.written).toMatchObject([{ fingerprint: 'f' }]);
});

test('of a burst, the first and the latest stamp are written, also at a stop, and no made-up coin', async () => {
  const { database, notices } = open();
  for (const stampedAt of [1, 9, 3])
    notices.add([exit({ stampedAt }), exit({ instrument: `X${stampedAt}-USDT-SWAP` })], because('stale'), null);
  await notices.close();
  expect(database.written.map(({ instrument, stampedAt }) => `${instrument} ${stampedAt}`)).toEqual([
    `${BTC} 1`,
    `${BTC} 9`,
  ]);
});
