import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { openConnection } from '../../src/store/sqlite/library.js';
import { heldReply, injectOnOrder } from '../support/faults.js';
import type { TestService } from '../support/test-service.js';
import { OWN_PROCESS, test } from './fixture.js';

/** `prlimit` is Linux's. */
const withSizeLimit = test.skipIf(spawnSync('prlimit', ['--version']).status !== 0);
/** A value above 2 in this byte of its header makes SQLite treat a file as read-only, even for root. */
const WRITE_VERSION_BYTE = 18;

async function lock(service: TestService): Promise<() => void> {
  const other = openConnection(service.folder.file('bridge.db'));
  await service.until(() => {
    other.exec('BEGIN IMMEDIATE');
    return true;
  }, 'the write lock');
  return () => void other.close();
}

/** The rest of SQLite's log is zeros that were written ahead. */
function usedLogBytes(service: TestService): number {
  return readFileSync(service.folder.file('bridge.db-wal')).findLastIndex((byte) => byte !== 0);
}

/** No file of the bridge's can be written past this many bytes. */
function limitFiles(service: TestService, bytes: number | 'unlimited'): void {
  execFileSync('prlimit', ['--pid', String(service.pid()), `--fsize=${bytes}:`]);
}

async function expectTurnedAway(service: TestService, alert: Record<string, unknown>): Promise<void> {
  expect(await service.post(alert)).toMatchObject({ status: 503, body: { error: { code: 'unavailable' } } });
  await service.until(async () => (await service.probe('/healthz')) === 503, '/healthz to fail');
}

test.concurrent('a locked database answers 503, sends nothing, and takes the resend', async ({ start }) => {
  const service = await start();
  const unlock = await lock(service);
  const alert = service.universal('ENTER_LONG');
  await expectTurnedAway(service, alert);
  expect(service.output()).toContain('locked by another program');
  expect(service.placements()).toEqual([]);
  unlock();

  expect((await service.trade(alert)).status).toBe('filled');
  await service.expectFills(['buy 1']);
});

test.concurrent('a database that fails in mid-reversal holds back the second leg until it works', async ({ start }) => {
  const service = await start({ withoutStreams: true });
  await service.trade(service.universal('ENTER_LONG'));
  const { until, release } = heldReply();
  const met = injectOnOrder(service, { until });
  const id = await service.accept(service.universal('ENTER_SHORT', { amount: '2' }));
  await met();
  const unlock = await lock(service);
  release();
  await service.untilProblem(/nothing is sent to OKX until the database works again/);
  expect(service.fills()).toEqual(['buy 1', 'sell 1']);
  unlock();

  expect((await service.settled(id)).status).toBe('filled');
  await service.untilReady();
  await service.expectFills(['buy 1', 'sell 1', 'sell 2']);
});

withSizeLimit.concurrent('a disk that fills up loses no acknowledged alert', async ({ start }) => {
  const service = await start(OWN_PROCESS);
  limitFiles(service, usedLogBytes(service) + 600_000);
  const ids: string[] = [];
  let refused: Record<string, unknown> | undefined;
  while (!refused && ids.length < 100) {
    const alert = service.universal('ENTER_LONG', { amount: '0.1' });
    const { status, body } = await service.post(alert);
    expect([202, 503]).toContain(status);
    if (status === 202) ids.push(body.id);
    else refused = alert;
  }
  expect(ids.length).toBeGreaterThan(0);
  await service.until(() => service.output().includes('free space'), 'the log to name the cause');
  limitFiles(service, 'unlimited');

  ids.push(await service.accept(refused ?? {}));
  for (const id of ids) expect((await service.settled(id)).status).toBe('filled');
  await service.expectFills(Array(ids.length).fill('buy 0.1'));
  expect((await service.run(['audit', 'verify'])).code).toBe(0);
});

withSizeLimit.concurrent('a disk that takes no writes answers 503 until it does', async ({ start }) => {
  const service = await start(OWN_PROCESS);
  await service.trade(service.universal('ENTER_LONG'));
  limitFiles(service, 0);
  const exit = service.universal('EXIT_LONG');
  await expectTurnedAway(service, exit);
  expect(service.fills()).toEqual(['buy 1']);
  limitFiles(service, 'unlimited');

  await service.untilReady();
  expect((await service.trade(exit)).status).toBe('filled');
  await service.expectFills(['buy 1', 'sell 1']);
});

withSizeLimit.concurrent('a disk with no room for an alert is not called healthy', async ({ start }) => {
  const service = await start(OWN_PROCESS);
  limitFiles(service, usedLogBytes(service) + 30_000);
  await expectTurnedAway(service, service.universal('ENTER_LONG'));
  limitFiles(service, 'unlimited');
  await service.until(async () => (await service.probe('/healthz')) === 200, '/healthz to recover');
});

test.concurrent('a read-only database answers 503 and says what to change', async ({ start }) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  await service.stop();
  const path = service.folder.file('bridge.db');
  const writable = readFileSync(path);
  writeFileSync(path, Buffer.from(writable).fill(3, WRITE_VERSION_BYTE, WRITE_VERSION_BYTE + 1));

  await service.start([], 'listening');
  await service.untilProblem(/is not writable.*let this user write/);
  await expectTurnedAway(service, service.universal('EXIT_LONG'));
  expect(service.fills()).toEqual(['buy 1']);
  await service.stop();
  writeFileSync(path, writable);
  await service.start();
  expect((await service.trade(service.universal('EXIT_LONG'))).status).toBe('filled');
});

withSizeLimit.concurrent('a full disk that also holds the log does not end the service', async ({ start }) => {
  const service = await start({ ...OWN_PROCESS, logsToFile: true });
  limitFiles(service, 0);
  const alert = service.universal('ENTER_LONG');
  expect((await service.post(alert)).status).toBe(503);
  expect((await service.post(alert)).status).toBe(503);
  limitFiles(service, 'unlimited');

  expect((await service.trade(alert)).status).toBe('filled');
  await service.until(() => service.output().includes('Opened a long of 0.01 BTC'), 'the log to resume');
});

test.concurrent('a backup copied over the running database stops trading, and is whole after the exit', async ({
  start,
}) => {
  const service = await start(OWN_PROCESS);
  const [path, backup] = [service.folder.file('bridge.db'), service.folder.file('copy.db')];
  expect((await service.run(['backup', backup])).code).toBe(0);
  await service.trade(service.universal('ENTER_LONG'));
  writeFileSync(path, readFileSync(backup));
  await expectTurnedAway(service, service.universal('EXIT_LONG'));
  expect(service.output()).toMatch(/was replaced.*restart the bridge/);
  await service.stop();

  expect(service.fills()).toEqual(['buy 1']);
  expect(readFileSync(path).equals(readFileSync(backup))).toBe(true);
  expect((await service.run(['audit', 'verify'])).code).toBe(0);
});
