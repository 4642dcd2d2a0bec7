import { expect, test } from 'vitest';
import type { Changes } from '../../src/domain/store.js';
import { admit, BTC, fundingOf, openObserved, orderOf, positionOf, SERVER_URL, START, tradeOf } from './fixtures.js';

const LATER = START + 3_600_000;

async function fateAfter(changes: Changes) {
  const observed = await openObserved();
  const { store } = observed;
  const entry = orderOf('entry', await admit(store, 'a'), { state: 'filled', filledSize: '1', averagePrice: '100' });
  await store.openJournal().write({ orders: [entry], ...changes });
  observed.seen.statements.length = 0;
  return { ...observed, fate: (await store.alert('a'))?.executions[0]?.positions[0] };
}

function liquidation(key: string, price: string, owner = {}) {
  const source = { by: 'outside', closer: 'liquidation', clientOrderId: null, alertId: null, stampedAt: null } as const;
  const traded = {
    side: 'sell',
    leg: 'net',
    size: '1',
    price,
    fee: '0',
    feeCurrency: null,
    reportedProfit: '0',
  } as const;
  const ids = { key, billId: key, exchangeOrderId: key, tradeId: null };
  return { ...fundingOf(key, '0', owner), fact: { kind: 'fill', at: LATER, ...ids, ...traded, source } as const };
}

test.each([
  ['recent', null],
  ['final', { size: '1', price: '80', fee: '0', profit: '-20' }],
])('an entry finds its own trade and the %s fill that closed it, by index', async (_age, booking) => {
  const others = [
    { bot: 'swing' },
    { mode: 'live' },
    { account: 'old' },
    { instrument: 'ETH-USDT-SWAP' },
    { side: 'short' },
  ] as const;
  const { fate, seen, database } = await fateAfter({
    trades: [
      ...others.map((fields, index) => tradeOf(`other-${index}`, { closedAt: START + 1, ...fields })),
      tradeOf('own', { closedAt: LATER, closedBy: 'liquidation' }),
    ],
    facts: [liquidation('1', '80'), liquidation('2', '7', { instrument: 'ETH-USDT-SWAP' })].map((change) => ({
      ...change,
      booking,
    })),
  });
  expect(fate).toMatchObject({ state: 'closed', trade: { id: 'own', instrument: BTC }, closePrice: '80' });
  for (const { text, values } of SERVER_URL ? [] : [...seen.statements]) {
    const steps = await database.read((sql) => sql.all<{ detail: string }>(`EXPLAIN QUERY PLAN ${text}`, values));
    const plan = steps.map(({ detail }) => detail).join();
    expect(plan, text).not.toMatch(/SCAN|TEMP B-TREE/);
    if (/FROM (trades|facts)/.test(text)) expect(plan, text).toMatch(/=\? AND (closed_)?at>\?/);
  }
});

test('a position that was abandoned is neither open nor taken for a later trade', async () => {
  expect((await fateAfter({ positions: [positionOf()] })).fate?.state).toBe('open');
  expect((await fateAfter({ positions: [positionOf({ isFollowed: false })] })).fate?.state).toBe('untracked');
  const { fate } = await fateAfter({ trades: [tradeOf('later', { openedAt: LATER, closedAt: LATER })] });
  expect(fate).toMatchObject({ state: 'untracked', trade: null });
});

test('a list that does not print positions reads no trade', async () => {
  const { store, seen } = await fateAfter({ trades: [tradeOf('own', { closedAt: LATER })] });
  const readsTrades = async (options?: { withPositions: boolean }) => {
    seen.statements.length = 0;
    expect((await store.alerts({ limit: 5 }, options)).items[0]?.executions[0]?.orders).toHaveLength(1);
    return seen.statements.some(({ text }) => text.includes('FROM trades'));
  };
  expect([await readsTrades(), await readsTrades({ withPositions: false })]).toEqual([true, false]);
});

test("a page's alerts share one search for their trades, and each finds its own", async () => {
  const { store, seen } = await openObserved();
  const hour = (count: number) => START + count * 3_600_000;
  for (const count of [0, 1, 3, 4, 6, 7]) {
    const times = { createdAt: hour(count), deadline: hour(count) + 5000 };
    const filled = { state: 'filled', filledSize: '1', averagePrice: '100' } as const;
    const entry = orderOf(`entry-${count}`, await admit(store, `a${count}`), { ...filled, ...times });
    await store.openJournal().write({ orders: [entry] });
  }
  const trades = [0, 3].map((count) => tradeOf(`t${count}`, { openedAt: hour(count), closedAt: hour(count + 2) }));
  await store.openJournal().write({ trades });
  seen.statements.length = 0;
  const fates = (await store.alerts({ limit: 10 })).items.flatMap(({ executions }) => executions[0]?.positions ?? []);
  expect(fates.map(({ state, trade }) => trade?.id ?? state)).toEqual(['open', 'open', 't3', 't3', 't0', 't0']);
  expect(seen.statements.filter(({ values }) => values.includes(Number.MAX_SAFE_INTEGER))).toHaveLength(1);
});

test('a trade that closed at its entry price has its coins, as in the list of trades', async () => {
  const trades = [tradeOf('even', { closedAt: LATER, exitPrice: '100', profit: '0' })];
  const { fate } = await fateAfter({ trades, positions: [positionOf()] });
  expect(fate?.trade).toMatchObject({ coins: '0.01', notional: '1' });
});
