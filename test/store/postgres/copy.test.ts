import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { Store } from '../../../src/domain/store.js';
import { COPIED_TABLES, copyToPostgres } from '../../../src/store/copy.js';
import { query } from '../../support/postgres.js';
import {
  admit,
  eventOf,
  expectOneLine,
  finalFundingOf,
  fundingOf,
  OWNER,
  open,
  orderOf,
  positionOf,
  refusedOf,
  reportOf,
  shell,
  temporaryDatabase,
  temporaryPath,
  tradeOf,
} from '../fixtures.js';
import { ANSWERS, loadFormat1 } from '../format-1/load.js';

const TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'";
const quiet = () => {};

async function trade(store: Store, id: string) {
  const execution = await admit(store, id);
  await store.openJournal().write({
    executions: [{ ...execution, status: 'filled' }],
    orders: [orderOf(id, execution, { state: 'filled' }), orderOf(`${id}-stop`, execution)],
    trades: [tradeOf(id)],
    finalTrades: id.endsWith('0') ? [] : [id],
    positions: [positionOf({ bot: id })],
    facts: [fundingOf('open', '1', { bot: id }), finalFundingOf(id)],
    flattens: [{ ...OWNER, id, requestedAt: 1, isDone: false, results: [] }],
    pauses: [{ bot: id, isPaused: true }],
    paper: [{ account: 'main', key: id, value: 1 }],
    events: [eventOf('sold 😀', { alertId: id, bot: 'trend' })],
  });
}

function contents(store: Store) {
  return Promise.all([
    store.verify({}),
    store.openWork(),
    store.alerts({ bot: 'trend', limit: 500 }),
    store.events({ bot: 'trend', limit: 1000 }),
    store.trades({ limit: 500 }),
    store.pausedBots(),
    store.paperEntries('main'),
  ]);
}

async function writeHistory(trades: number) {
  const path = temporaryPath();
  const store = await open(path);
  await store.refuse(refusedOf('r', { bots: ['trend'] }));
  await Promise.all(Array.from({ length: trades }, (_, index) => trade(store, `a${index}`)));
  const expected = await contents(store);
  await store.close();
  return { path, expected };
}

test('a copy reads as the original did, and the history goes on from it', async () => {
  const [{ path, expected }, url] = [await writeHistory(300), await temporaryDatabase()];
  const shares = { copying: [] as number[], verifying: [] as number[] };
  const result = await copyToPostgres(path, url, (step, done, total) => shares[step].push(done / total));
  expect(expected[0]).toEqual({ isIntact: true, events: 601, head: result.head });
  expect([shares.copying.at(-1), shares.verifying.at(-1)]).toEqual([1, 1]);

  const store = await open(url);
  expect(await contents(store)).toEqual(expected);
  await trade(store, 'next');
  expect((await store.trades({ limit: 1 })).items[0]?.id).toBe('next');
  expect(await store.verify({})).toMatchObject({ isIntact: true, events: 603 });
  const uncopied = (await query(url, TABLES)).map((row) => row.tablename).filter((name) => !(name in COPIED_TABLES));
  expect(uncopied.sort()).toEqual(['bridge_format', 'instances', 'leases']);
});

test.each(['new', 'served once'])(
  'a file of format 1 is upgraded on its way to a database that is %s',
  async (state) => {
    const [path, url] = [temporaryPath(), await temporaryDatabase()];
    await loadFormat1(path);
    if (state === 'served once') await (await open(url)).close();
    expect(await copyToPostgres(path, url, quiet)).toMatchObject({ head: ANSWERS.verified.head });
    expect(shell(path).prepare('SELECT version FROM bridge_format').get()).toEqual({ version: 1 });
    expect(await contents(await open(url))).toEqual(await contents(await open(path)));
  },
);

test('a history that does not verify leaves the target empty', async () => {
  const [{ path }, url] = [await writeHistory(2), await temporaryDatabase()];
  shell(path).exec("UPDATE orders SET record = '{}'");
  await expectOneLine(copyToPostgres(path, url, quiet), 'order a0 was changed');
  expect(await query(url, TABLES)).toEqual([]);
});

test('a missing file, a running service and a wrong password are refused', async () => {
  const [path, url] = [temporaryPath(), await temporaryDatabase()];
  await expectOneLine(copyToPostgres(path, url, quiet), 'no history');
  expect(existsSync(path)).toBe(false);
  const service = await open(path);
  await expectOneLine(copyToPostgres(path, url, quiet), 'stop that one, then copy');
  await service.close();
  const wrong = Object.assign(new URL(url), { password: 'hunter2' }).href;
  expect(await expectOneLine(copyToPostgres(path, wrong, quiet), 'password')).not.toContain('hunter2');
});

test('a target is refused while it holds anything or an instance runs on it', async () => {
  const [{ path }, url] = [await writeHistory(1), await temporaryDatabase()];
  await query(url, 'CREATE TABLE recipes (name TEXT)');
  await expectOneLine(copyToPostgres(path, url, quiet), 'is not empty');
  await query(url, 'DROP TABLE recipes');
  const { cluster } = await open(url);
  await cluster?.beat(reportOf('a'), [], 60_000);
  await expectOneLine(copyToPostgres(path, url, quiet), 'is running on');
  await cluster?.leave('a');
  await copyToPostgres(path, url, quiet);
  await expectOneLine(copyToPostgres(path, url, quiet), 'is not empty');
});
