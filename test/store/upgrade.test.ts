import { expect, test } from 'vitest';
import type { Store } from '../../src/domain/store.js';
import { tradeView } from '../../src/domain/trade-view.js';
import { scanTrades } from '../../src/http/performance-reader.js';
import { openExisting, openStoreForReading } from '../../src/store/open.js';
import { admit, BTC, execute, open, temporaryLocation, tradeOf } from './fixtures.js';
import { ANSWERS, loadFormat1 } from './format-1/load.js';

const RESTING = 'sbo0my1wet07000o190b9a15';
const TRAILING = 'sbs0my1wer0p000m190b9a15';
const BRACKET = 'sbs0my1wer0c000l190b9a15';

async function olderDatabase(changes = '') {
  const location = await temporaryLocation();
  await loadFormat1(location);
  if (changes) await execute(location, changes);
  return location;
}

function edit(table: string, from: string, to: string, id?: string) {
  return `UPDATE ${table} SET record = replace(record, '${from}', '${to}') ${id ? `WHERE id = '${id}'` : ''};`;
}

async function rowsOf(location: string, statements: string[]) {
  const existing = await openExisting(location);
  const rows = await existing?.database.read((sql) => Promise.all(statements.map((statement) => sql.all(statement))));
  await existing?.database.close();
  return rows;
}

async function recordsOf(store: Store) {
  return (await store.openWork()).positions.map(({ record }) => record);
}

test.each([
  ['before', openStoreForReading],
  ['after', undefined],
])('%s the upgrade, every answer is what the release gave', async (_when, opener) => {
  const store = await open(await olderDatabase(), opener);
  const { head, events } = ANSWERS.verified;
  expect(await store.verify({ earlierHead: head })).toMatchObject({ isIntact: true, events });
  const trades = (await store.trades({ limit: 10 })).items.map((trade) => tradeView(trade));
  const sizes = [
    { coins: '0.01', notional: '500' },
    { coins: '0.03', notional: '1200' },
  ];
  expect(trades).toEqual(ANSWERS.trades.map((trade: object, index) => ({ ...trade, ...sizes[index], funding: null })));
  expect((await scanTrades(store, {})).performance).toMatchObject(ANSWERS.performance);
  const handled = (await store.alerts({ limit: 50 })).items.flatMap((alert) => alert.executions);
  expect(handled).toMatchObject(ANSWERS.executions);
  const fates = handled.map(({ positions }) => positions.map(({ state, trade }) => trade?.profit ?? state).join());
  expect(fates).toEqual(['', 'open', 'open', '3.498', '3.498', 'open', '28.785', '28.785']);
  expect(await store.pausedBots()).toEqual(['paper']);
  expect((await store.paperEntries('paper')).get('cash:USDT')).toBe('10028.365');

  const { executions, positions } = await store.openWork({ account: 'main', mode: 'live' });
  const progress = { strategySize: null, shortfall: null };
  expect(executions).toMatchObject([
    { status: 'resting', progress },
    { status: 'running', progress },
  ]);
  expect(positions.map(({ record }) => record.checkpoint.state.position?.size)).toEqual(['2', '1']);
  expect((await store.holdings()).positions).toHaveLength(3);
});

test('reading changes nothing, and the upgrade rewrites no row of the history', async () => {
  const location = await olderDatabase();
  const history = [
    "SELECT * FROM events WHERE type <> 'seal' ORDER BY sequence",
    ...['alerts', 'executions', 'orders'].map((table) => `SELECT * FROM ${table} ORDER BY id`),
    'SELECT ordinal, mode, bot, closed_at, record FROM trades ORDER BY ordinal',
  ];
  const before = await rowsOf(location, history);
  expect(await open(location, openStoreForReading)).toMatchObject({ needsUpgrade: true });
  expect(await rowsOf(location, ['SELECT version FROM bridge_format'])).toEqual([[{ version: 1 }]]);
  await open(location);
  expect(await rowsOf(location, history)).toEqual(before);
  expect(await open(location, openStoreForReading)).toMatchObject({ needsUpgrade: false });
});

test('each book becomes a position record', async () => {
  const [paper, bitcoin, ether] = await recordsOf(await open(await olderDatabase()));
  expect(bitcoin).toMatchObject({
    ...{ account: 'main', mode: 'live', bot: 'trend', instrument: BTC, marginMode: 'cross', contract: null },
    isFollowed: true,
    inherited: { billId: null, at: 0 },
    lastExecution: { id: '0my1wev0o000s190b9a15-0', alertId: '0my1wev0o000s190b9a15' },
    memory: {
      overtakenBefore: { long: 1798137110043, short: 1798137116804 },
      strategy: { position: 'long', size: { amount: '0.03' } },
      lastEntry: null,
    },
    checkpoint: { at: 1798137111599 },
  });
  expect(bitcoin.checkpoint.state).toEqual({
    position: {
      ...{ id: expect.any(String), side: 'long', leg: 'net', size: '2', entryPrice: '50400' },
      ...{ openedAt: 1798137111600, openedByStamp: 1798137111586, runUp: '12', drawdown: '0' },
      ...{ closedSize: '0', closedEntryPrice: null, closedExitPrice: null },
      ...{ grossProfit: '0', settledProfit: '0', fees: '0.504', funding: '0' },
      ...{ movedStopLossPrice: null, movedTakeProfitPrice: null, isTrailingActive: true, firedStop: null },
    },
    userSizes: { long: '0', short: '0' },
    lastTrades: { long: null, short: null },
    totals: { profit: '2.9445', potProfit: '2.9445', day: '2026-12-24', dayProfit: '2.9445' },
  });
  expect(ether.checkpoint.state).toMatchObject({
    position: { isTrailingActive: false },
    totals: { profit: '0', day: null },
  });
  expect(paper).toMatchObject({ inherited: { billId: '5' }, checkpoint: { state: { totals: { profit: '28.365' } } } });
  expect(new Set([paper, bitcoin, ether].map((record) => record.checkpoint.state.position?.id)).size).toBe(3);
});

test('what its open orders had filled is counted', async () => {
  const [, bitcoin, ether] = await recordsOf(await open(await olderDatabase()));
  expect(ether.checkpoint.counted).toEqual({
    '3000000000000000012': { size: '1', price: '2475', fee: '0.0495', reportedProfit: '0' },
  });
  expect(bitcoin.checkpoint.counted).toEqual({});
});

test.each([
  [false, edit('books', '"bestPrice":"51000"', '"bestPrice":"50903.9"')],
  [true, edit('books', '"bestPrice":"51000"', '"bestPrice":"50904"')],
  [true, edit('books', '"bestPrice":"51000"', '"bestPrice":null') + edit('orders', '"50904"', 'null', TRAILING)],
  [false, edit('orders', '"reason":null', '"reason":{"code":"position_closed","message":"m"}', TRAILING)],
])('a trailing stop is active: %s after %s', async (isTrailingActive, changes) => {
  const [, bitcoin] = await recordsOf(await open(await olderDatabase(changes)));
  expect(bitcoin.checkpoint.state.position).toMatchObject({ isTrailingActive });
});

test('a ledger with no book in its currency keeps its profit, and an idle book is not followed', async () => {
  const owner = { account: 'main', mode: 'demo', bot: 'gone' };
  const ledgers = ['BTC', 'USDC', '1INCH'].map((currency) => ({
    ...owner,
    currency,
    profit: '-3',
    day: '2026-01-01',
    dayProfit: '-1',
  }));
  const book = {
    ...{ ...owner, instrument: 'BTC-USD-270326', marginMode: 'isolated', holding: null, strategy: null },
    ...{
      overtakenBefore: { long: 0, short: 0 },
      fillCursor: { since: null, lastFillId: '7', sizedAt: 9 },
      lastExecution: null,
    },
  };
  const insert = (table: string, ordinal: number, name: string, record: object) =>
    `INSERT INTO ${table} VALUES (${ordinal}, 'main', 'demo', 'gone', '${name}', '${JSON.stringify(record)}');`;
  const rows = ledgers.map((ledger, index) => insert('ledgers', 10 + index, ledger.currency, ledger));
  const store = await open(await olderDatabase(rows.join('') + insert('books', 10, book.instrument, book)));
  const totals = { profit: '-3', potProfit: '-3', day: '2026-01-01', dayProfit: '-1' };
  expect((await recordsOf(store)).slice(3)).toMatchObject(
    ['BTC-USD-270326', 'USDC-USD-SWAP', '1INCH-USD-SWAP'].map((instrument) => ({
      ...{ ...owner, instrument, isFollowed: false },
      checkpoint: { at: 0, state: { position: null, totals } },
    })),
  );
});

test('an order says in fields of its own that it is being cancelled or has fired', async () => {
  const timeUp = { code: 'time_up', message: 'm' };
  const withReason = (id: string) => edit('orders', '"reason":null', `"reason":${JSON.stringify(timeUp)}`, id);
  const [canceled, rejected] = ['sbs0my1went4000e190b9a15', 'sbs0my1wentg000f190b9a15'];
  const changes = [
    withReason(RESTING),
    edit('orders', '"live","filledSize"', '"triggered","filledSize"', BRACKET),
    ...[canceled, rejected].map((id) => edit('orders', '"reason":', `"reason":${JSON.stringify(timeUp)},"was":`, id)),
    edit('orders', '"canceled"', '"rejected"', rejected),
  ];
  const store = await open(await olderDatabase(changes.join('')));
  const { orders } = await store.openWork();
  expect([RESTING, BRACKET].map((id) => orders.find((order) => order.clientOrderId === id))).toMatchObject([
    { reason: null, cancellation: timeUp, firedAt: null, followsTradeId: null },
    { cancellation: null, firedAt: 1798137111612 },
  ]);
  expect(await store.order(canceled)).toMatchObject({ reason: timeUp, cancellation: timeUp });
  expect(await store.order(rejected)).toMatchObject({ reason: timeUp, cancellation: null });
});

test('the history goes on, and the chain now covers the older trades', async () => {
  const location = await olderDatabase();
  const store = await open(location);
  await admit(store, 'next');
  await store.openJournal().write({ trades: [tradeOf('next')], positions: await recordsOf(store) });
  expect(await store.verify({ earlierHead: ANSWERS.verified.head })).toMatchObject({ isIntact: true });
  await execute(location, edit('trades', '"exitPrice":"41000"', '"exitPrice":"49000"'));
  expect(await store.verify({})).toEqual({
    isIntact: false,
    problem: 'the list of trades from before the upgrade was changed',
  });
});

test('an upgrade that fails leaves format 1 whole', async () => {
  const location = await olderDatabase(edit('ledgers', '{', '{{'));
  await expect(open(location)).rejects.toThrow('cannot be opened');
  expect(await (await open(location, openStoreForReading)).verify({})).toEqual(ANSWERS.verified);
  await execute(location, edit('ledgers', '{{', '{'));
  expect(await recordsOf(await open(location))).toHaveLength(3);
});
