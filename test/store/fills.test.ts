import { describe, expect, test } from 'vitest';
import { sum } from '../../src/domain/decimal.js';
import type { Fact } from '../../src/domain/fact.js';
import type { Order } from '../../src/domain/order.js';
import type { PositionRecord } from '../../src/domain/position-record.js';
import type { Store } from '../../src/domain/store.js';
import { fillPages } from '../../src/history/fills.js';
import { finalBooking } from '../../src/position/final-booking.js';
import { advanced, fold } from '../../src/position/fold.js';
import { unitsOf } from '../../src/position/record.js';
import { openStore, openStoreForReading } from '../../src/store/open.js';
import { fillRows, rowText } from '../history/rows.js';
import { adjustment, fill, NOON, payment, total } from '../position/facts.js';
import { eventOf, OWNER, open, orderOf, positionOf, START, temporaryLocation } from './fixtures.js';
import { loadFormat1 } from './format-1/load.js';

const contract = (value: string) => ({ contract: { value, dustSize: '0' } });

/** Stores a record with these facts, of which the first `finalCount` are final. Gives the record as it then is. */
async function keep(store: Store, facts: Fact[], finalCount: number, fields: Partial<PositionRecord> = {}) {
  const record = positionOf(fields);
  const { account, mode, bot, instrument } = record;
  const folded = fold(record.checkpoint, facts, unitsOf(record));
  const at = folded.steps[finalCount - 1]?.fact.at ?? 0;
  const kept = {
    ...record,
    checkpoint: advanced(record.checkpoint, folded, { count: finalCount, at, openOrderIds: [] }),
  };
  const changes = folded.steps.map((step, index) => {
    const booking = index < finalCount ? finalBooking(step, record) : null;
    const fact = index < finalCount && !booking ? null : step.fact;
    return { account, mode, bot, instrument, key: step.fact.key, fact, booking };
  });
  await store.openJournal().write({ positions: [kept], facts: changes });
  return kept;
}

const told = async (store: Store, query = {}) => (await fillRows(store, query)).map(rowText);

test('a fill is listed once, wherever the checkpoint stands between its running total and its listed fills', async () => {
  const store = await open();
  const facts = [
    total(1, 'entry buy 1 at 100', { order: 'a', fee: '0.1' }),
    fill(1, 'entry buy 1 at 100', { order: 'a', fee: '0.1' }),
    fill(2, 'entry buy 2 at 103', { order: 'a', fee: '0.2' }),
    total(2, 'entry buy 3 at 102', { order: 'a', fee: '0.3' }),
    payment(3, 'funding', '-0.5'),
    total(4, 'stop sell 3 at 92', { fee: '0.25' }),
  ];
  for (let count = 0; count <= facts.length; count++) {
    await keep(store, facts, count, { bot: `bot${count}` });
    expect(await told(store, { bot: `bot${count}` })).toEqual([
      'fill buy 0.01 at 100, fee 0.1 USDT: -0.1 USDT',
      'fill buy 0.02 at 103, fee 0.2 USDT: -0.2 USDT',
      'funding: -0.5 USDT',
      'fill sell 0.03 at 92, fee 0.25 USDT: -0.55 USDT',
    ]);
  }
});

test('coins and fees are right on spot, on an inverse contract, and in another dollar', async () => {
  const store = await open();
  const inBitcoin = { feeCurrency: 'BTC', fee: '0.000001' };
  const inUsdc = fill(5, 'entry buy 1 at 100', { feeCurrency: 'USDC' });
  const spot = [fill(1, 'entry buy 0.3 at 33333.3', { feeCurrency: 'BTC', fee: '0.0003' })];
  await keep(store, spot, 1, { instrument: 'BTC-USDT', ...contract('1') });
  const inverse = [fill(2, 'entry sell 5 at 50000', inBitcoin), fill(3, 'exit buy 5 at 40000', inBitcoin)];
  await keep(store, inverse, 1, { instrument: 'BTC-USD-SWAP', ...contract('100') });
  const unified = [{ ...inUsdc, source: { ...inUsdc.source, currency: 'USDC' } }, payment(6, 'funding', '2')];
  await keep(store, unified, 2, { instrument: 'BTC-USD_UM-SWAP' });
  expect(await told(store)).toEqual([
    'fill buy 0.3 at 33333.3, fee 0.0003 BTC: -9.99999 USDT',
    'fill sell 0.01 at 50000, fee 0.000001 BTC: -0.000001 BTC',
    'fill buy 0.0125 at 40000, fee 0.000001 BTC: 0.002499 BTC',
    'fill buy 0.01 at 100, fee 0 USDC: 0 USDC',
    'funding: 2 USDC',
  ]);
});

test('a fill keeps its coins after the size of its contract has changed', async () => {
  const store = await open();
  const record = await keep(store, [fill(1, 'entry buy 2 at 100'), fill(2, 'exit sell 2 at 100')], 2);
  await keep(store, [fill(3, 'entry buy 2 at 100')], 0, { ...record, ...contract('0.001') });
  expect((await fillRows(store)).map(({ coins }) => coins)).toEqual(['0.02', '0.02', '0.002']);
});

test('settlements, estimates and penalties count, and a penalty is a fee of its liquidation in any period', async () => {
  const store = await open();
  const facts = [
    fill(1, 'entry buy 4 at 100'),
    payment(2, 'settlement', '40', { price: '110' }),
    adjustment(3, '5', '110', '1'),
    adjustment(4, '4', '110', '1'),
    payment(5, 'penalty', '-1'),
    fill(100, 'liquidation sell 4 at 60', { fee: '0.5' }),
    payment(101, 'penalty', '-3'),
  ];
  for (const count of [0, 6, 7]) {
    const bot = `bot${count}`;
    const record = await keep(store, facts, count, { bot, ...contract('1') });
    const rows = await fillRows(store, { bot });
    expect(rows.map(rowText)).toEqual([
      'fill buy 4 at 100, fee 0 USDT: 0 USDT',
      'funding: 40 USDT',
      'fill buy 1 at 110: 0 USDT',
      'fill sell 1 at 110: 0 USDT',
      'funding, fee 1 USDT: -1 USDT',
      'fill sell 4 at 60, fee 3.5 USDT: -203.5 USDT',
    ]);
    const { profit } = fold(positionOf().checkpoint, facts, unitsOf(record)).state.totals;
    expect(sum(rows.map((row) => row.profit)).toFixed()).toBe(profit);
    const split = NOON + 100_500;
    expect([await fillRows(store, { bot, until: split }), await fillRows(store, { bot, since: split })]).toEqual([
      rows,
      [],
    ]);
  }
});

test('a long history comes in order across bots and pages, and a fact that becomes final meanwhile comes once', async () => {
  const store = await open();
  const numbers = Array.from({ length: 450 }, (_, index) => index + 1);
  const entries = (step: number) => numbers.filter((n) => n % step === 0).map((n) => fill(n, 'entry buy 1 at 100'));
  await keep(store, entries(1), 440);
  await keep(store, entries(50), 0, { bot: 'swing', mode: 'live' });
  const expected = numbers.flatMap((n) => (n % 50 === 0 ? [n, n] : [n]));
  const seen: number[] = [];
  for await (const page of fillPages(store, {})) {
    if (seen.length === 0) await keep(store, entries(1), 450);
    seen.push(...page.map(({ at }) => (at - NOON) / 1000));
  }
  expect(seen).toEqual(expected);
  expect(await fillRows(store, { mode: 'live' })).toHaveLength(9);
  expect(await fillRows(store, { since: NOON + 50_000, until: NOON + 400_000 })).toHaveLength(357);
});

describe('the history of format 1', () => {
  test('is the same before and after the upgrade, and adds up to what that release had booked', async () => {
    const location = await temporaryLocation();
    await loadFormat1(location);
    for (const opener of [openStoreForReading, openStore]) {
      const store = await open(location, opener);
      expect(await told(store, { mode: 'live' })).toEqual([
        'fill buy 0.01 at 50000, fee 0.25 USDT: -0.25 USDT',
        'fill sell 0.01 at 50400, fee 0.252 USDT: 3.748 USDT',
        'fill buy 0.02 at 50400, fee 0.504 USDT: -0.504 USDT',
        'fill buy 0.1 at 2475, fee 0.0495 USDT: -0.0495 USDT',
      ]);
      const paper = await fillRows(store, { bot: 'paper' });
      expect(sum(paper.map(({ profit }) => profit)).toFixed()).toBe('28.365');
      expect(await fillRows(store, { since: paper[1].at, until: paper[2].at })).toEqual([paper[1]]);
      await store.close();
    }
  });

  test('has an exit in parts, a stop that was logged late, and spot, each with its own price and profit', async () => {
    const store = await open();
    const journal = store.openJournal();
    let at = START;
    const log = (instrument: string, type: string, data: object, message = '') =>
      journal.write({
        events: [eventOf(message, { at: ++at, type, bot: 'trend', data: { ...OWNER, instrument, ...data } })],
      });
    /** Each total is size, average price and fee. */
    async function trade(instrument: string, fields: Partial<Order>, ...totals: string[]) {
      const clientOrderId = `o${at}`;
      for (const [filledSize, averagePrice, fee, feeCurrency] of totals.map((text) => text.split(' '))) {
        const data = { filledSize, averagePrice, fee, feeCurrency };
        await journal.write({ orders: [orderOf(clientOrderId, null, { instrument, ...fields, ...data })] });
        await log(instrument, 'order_filled', { clientOrderId, ...data });
      }
    }
    const [swap, spot] = ['SOL-USDT-SWAP', 'SOL-USDT'];
    await log(swap, 'order_planned', { workings: ['contract 4: that many contracts of 0.5 SOL.'] });
    await trade(swap, {}, '4 100 0.4 USDT');
    await trade(swap, { side: 'sell', reduceOnly: true, profit: '21' }, '1 110 0.1 USDT', '3 114 0.3 USDT');
    const filledAt = new Date(at + 1).toISOString();
    await trade(spot, {}, '10 100 0.5 SOL');
    await log(spot, 'position_adjusted', {}, 'The position is long 5 coins, not long 9.5 coins: the coins left.');
    await trade(spot, {}, '5 120 0 SOL');
    await trade(spot, { side: 'sell' }, '10 115 1 USDT');
    await log(swap, 'outside_fill', { side: 'sell', size: '1', price: '90', fee: '0.1', profit: '-5', filledAt });
    // As the upgrade does, this seals a position record in a commit with no event.
    await journal.write({ positions: [positionOf({ inherited: { billId: null, at: 0 } })] });
    await trade(swap, {}, '9 100 0 USDT');

    expect(await told(store)).toEqual([
      'fill buy 2 at 100, fee 0.4 USDT: -0.4 USDT',
      'fill sell 0.5 at 110, fee 0.1 USDT: 4.9 USDT',
      'fill sell 1 at 116, fee 0.2 USDT: 15.8 USDT',
      'fill buy 10 at 100, fee 0.5 SOL: -50 USDT',
      'fill sell 0.5 at 90, fee 0.1 USDT: -5.1 USDT',
      'fill buy 5 at 120, fee 0 SOL: 0 USDT',
      'fill sell 10 at 115, fee 1 USDT: 49 USDT',
    ]);
  });
});
