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
