import { describe, expect, test } from 'vitest';
import type { Changes } from '../../src/domain/store.js';
import {
  execute,
  finalFundingOf,
  fundingOf,
  OWNER,
  open,
  openObserved,
  positionOf,
  SERVER_URL,
  START,
  temporaryLocation,
  tradeOf,
} from './fixtures.js';

async function openWriting() {
  const { store, database } = await openObserved();
  return {
    store,
    write: (changes: Changes) => store.openJournal().write(changes),
    trades: async () => (await store.trades({ limit: 10 })).items.map(({ id, profit }) => `${id} ${profit}`),
    async history() {
      const rows = await database.read((sql) =>
        sql.all<{ record: string }>('SELECT record FROM facts ORDER BY at, ordinal'),
      );
      return rows.map((row) => JSON.parse(row.record)).map(({ fact, booking }) => `${fact.key} ${booking.profit}`);
    },
  };
}

describe('facts', () => {
  test('are read back with their own record until they are final or removed', async () => {
    const { store, write, history } = await openWriting();
    const [record, other, paper] = [positionOf(), positionOf({ bot: 'swing' }), positionOf({ mode: 'dry-run' })];
    const others = fundingOf('a', '5', { bot: 'swing' });
    await write({
      positions: [{ ...record, isFollowed: false }, other, paper],
      facts: [fundingOf('a'), fundingOf('b'), fundingOf('c'), others],
    });
    const corrected = fundingOf('a', '-2');
    await write({ positions: [record], facts: [corrected, finalFundingOf('b'), { ...fundingOf('c'), fact: null }] });

    const real = [
      { record, facts: [corrected.fact] },
      { record: other, facts: [others.fact] },
    ];
    expect((await store.openWork(OWNER)).positions).toEqual(real);
    expect((await store.holdings()).positions).toEqual([...real, { record: paper, facts: [] }]);
    expect(await history()).toEqual(['b -1']);
    expect(await store.verify({})).toMatchObject({ isIntact: true, events: 0 });
  });

  test('a repeat of a final one is stored once, and a key that is booked again loses neither booking', async () => {
    const { store, write, history } = await openWriting();
    await write({ positions: [positionOf()], facts: [fundingOf('a'), finalFundingOf('a'), finalFundingOf('a')] });
    await write({ facts: [finalFundingOf('a')] });
    await write({ facts: [finalFundingOf('a', '-3')] });
    expect(await history()).toEqual(['a -1', 'a -3']);
    expect((await store.holdings()).positions[0]?.facts).toEqual([]);
    expect(await store.verify({})).toMatchObject({ isIntact: true });
  });
});

describe('a trade', () => {
  test('can be corrected, moved in time, removed and written again', async () => {
    const { store, write, trades } = await openWriting();
    await write({ trades: ['a', 'b', 'c'].map((id) => tradeOf(id)) });
    await write({ trades: [tradeOf('a', { profit: '2', closedAt: START + 1 })], removedTrades: ['b', 'never'] });
    expect(await trades()).toEqual(['a 2', 'c 1']);
    expect(await store.verify({})).toMatchObject({ isIntact: true });
    await write({ trades: [tradeOf('b', { profit: '3' })], finalTrades: ['a', 'b', 'never'] });
    expect(await trades()).toEqual(['a 2', 'b 3', 'c 1']);
    expect(await store.verify({})).toMatchObject({ isIntact: true });
  });

  test("that is final can only be repeated, and no bot takes another's id", async () => {
    const { store, write, trades } = await openWriting();
    await write({ trades: [tradeOf('a'), tradeOf('b')], finalTrades: ['a'] });
    const before = await store.verify({});
    await write({ trades: [tradeOf('a'), tradeOf('b')], finalTrades: ['a'] });
    await expect(write({ trades: [tradeOf('a', { profit: '2' })] })).rejects.toThrow('is final');
    await expect(write({ removedTrades: ['a'] })).rejects.toThrow('is final');
    await expect(write({ trades: [tradeOf('b', { bot: 'swing' })] })).rejects.toThrow('already one of trend');
    expect(await trades()).toEqual(['b 1', 'a 1']);
    expect(await store.verify({})).toEqual(before);
  });
});

const UNLOCK_FACTS = SERVER_URL
  ? 'DROP TRIGGER facts_no_change ON facts;'
  : 'DROP TRIGGER facts_no_update; DROP TRIGGER facts_no_delete;';
const NEW_TRADE = "INSERT INTO trades (mode, bot, closed_at, record, id, sealed_by) VALUES ('demo', 'trend', 1, '{}',";

test.each([
  ["UPDATE facts SET record = replace(record, '-1', '9')", /fact \S+ was changed/],
  ['UPDATE facts SET at = 1', /fact \S+ was changed/],
  ['DELETE FROM facts', /fact \S+ was removed/],
  ["INSERT INTO facts VALUES (9, 'x', 'main', 'demo', 'trend', 'BTC-USDT', 'fill', 1, '{}', 1)", /facts added/],
  ["UPDATE trades SET record = '{}', sealed_by = NULL WHERE id = 'final'", /trade final was changed/],
  ["UPDATE trades SET bot = 'swing' WHERE id = 'open'", /trade open was changed/],
  ["DELETE FROM trades WHERE id = 'final'", /trade final was removed/],
  ["DELETE FROM trades WHERE id = 'open'", /trade open was removed/],
  [`${NEW_TRADE} 'x', 1)`, /trades added/],
  [`${NEW_TRADE} 'x', NULL)`, /trade x is not in the chain/],
  [`${NEW_TRADE} NULL, NULL)`, /trades from before the upgrade is not in the chain/],
  [
    "UPDATE positions SET record = replace(record, 'false', 'true')",
    /record main\/demo\/trend\/BTC-USDT-SWAP was changed/,
  ],
  ['DELETE FROM positions', /position record \S+ was removed/],
  [
    "INSERT INTO positions VALUES (9, 'main', 'demo', 'x', 'BTC-USDT', '{}')",
    /position record \S+ is not in the chain/,
  ],
])('verify notices %s', async (change, problem) => {
  const location = await temporaryLocation();
  const store = await open(location);
  const journal = store.openJournal();
  await journal.write({ positions: [positionOf()], trades: [tradeOf('final'), tradeOf('open')] });
  await journal.write({
    positions: [positionOf({ isFollowed: false })],
    facts: [finalFundingOf('a')],
    finalTrades: ['final'],
  });
  expect(await store.verify({})).toMatchObject({ isIntact: true });
  await execute(location, UNLOCK_FACTS + change);
  expect(await store.verify({})).toEqual({ isIntact: false, problem: expect.stringMatching(problem) });
});

test('records and trades that change during a check do not fail it', async () => {
  const store = await open();
  const journal = store.openJournal();
  await journal.write({ positions: [positionOf()], trades: [tradeOf('a'), tradeOf('b')] });
  const [result] = await Promise.all([
    store.verify({}),
    journal.write({ positions: [positionOf({ isFollowed: false })], removedTrades: ['a'], finalTrades: ['b'] }),
  ]);
  expect(result).toMatchObject({ isIntact: true });
});
