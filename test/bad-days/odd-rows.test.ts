import { describe, expect, test } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, ETH_SPOT, ONE_ETH, startDay } from './day.js';

const stopLoss = { percent: 2 };
const bot = { instruments: [BTC, ETH, ETH_SPOT], stopLoss };
const ON_ETH = { instrument: ETH };
const ON_SPOT = { instrument: ETH_SPOT };

/** The bot holds BTC and spot ETH. The simulated stream cannot be garbled, so there is none. */
async function holdTwo(): Promise<Day> {
  const day = await startDay({ bot, hasStream: false });
  await day.trade('ENTER_LONG', { amount: '2' });
  await day.trade('ENTER_LONG', ONE_ETH);
  return day;
}

async function expectOthersToTrade(day: Day): Promise<void> {
  expect(await day.trade('ENTER_SHORT', { ...ON_ETH, investmentType: 'margin', amount: '250' }, 3000)).toBe('filled');
  expect(day.stops(ETH)).toEqual(['buy 1 at 2550']);
  expect(await day.trade('EXIT_SHORT', ON_ETH, 3000)).toBe('filled');
  expect(day.stops(ETH)).toEqual([]);
}

async function expectExitsToTrade(day: Day): Promise<void> {
  expect(await day.trade('EXIT_LONG', {}, 3000)).toBe('filled');
  expect(await day.trade('EXIT_LONG', ON_SPOT, 3000)).toBe('filled');
  expect([day.fills(BTC), day.fills(ETH_SPOT)]).toEqual([
    ['buy 2', 'sell 2'],
    ['buy 1', 'sell 0.999'],
  ]);
  expect(day.stops()).toEqual([]);
}

const ODD_ROWS = [
  { row: 'a position of no size', kind: 'positions', where: { instId: BTC }, changes: { pos: 'n/a' } },
  { row: 'a position of no known side', kind: 'positions', where: { instId: BTC }, changes: { posSide: 'both' } },
  { row: 'a position that is null', kind: 'positions', where: { instId: BTC }, changes: null },
  { row: "the balance of the bot's coins", kind: 'balance', where: { ccy: 'ETH' }, changes: { cashBal: 'n/a' } },
  { row: 'a balance that is null', kind: 'balance', where: { ccy: 'ETH' }, changes: null },
  { row: "a swap's fill", kind: 'fills', where: { instId: BTC }, changes: { fillSz: 'n/a' } },
  { row: 'a spot fill', kind: 'fills', where: { instId: ETH_SPOT }, changes: { fillPx: {} } },
  { row: 'a fill that is null', kind: 'fills', where: { instId: BTC }, changes: null },
  { row: "a swap's stop", kind: 'stops', where: { instId: BTC, state: 'live' }, changes: { state: 'n/a' } },
  { row: 'a stop that is null', kind: 'stops', where: { instId: BTC }, changes: null },
  { row: 'a spot stop', kind: 'stops', where: { instId: ETH_SPOT, state: 'live' }, changes: { state: 'n/a' } },
  { row: 'an instrument', kind: 'instruments', where: { instId: BTC }, changes: { lotSz: 'n/a' } },
] as const;

describe.each(ODD_ROWS)('where OKX garbles $row', ({ kind, where, changes }) => {
  /** The list of instruments is read again only after a long time. */
  const NOTICED_MS = kind === 'instruments' ? 3_700_000 : 90_000;

  test('the positions and their stops stay, and other instruments and exits trade', async () => {
    const day = await holdTwo();
    const end = day.exchange.garble(kind, where, changes);
    await day.wait(NOTICED_MS);
    expect(await day.held()).toEqual(['long 0.999', 'long 2']);
    expect(day.stops()).toEqual(['sell 0.999 at 2450', 'sell 2 at 49000']);
    expect(await day.trades()).toEqual([]);
    expect((await day.told()).length).toBeLessThan(4);

    await expectOthersToTrade(day);
    await expectExitsToTrade(day);
    end();
    await day.wait(60_000);
    expect(await day.trades()).toEqual(['short 1 by exit: -0.25', 'long 2 by exit: -1', 'long 0.999 by exit: -4.9975']);
    expect(await day.standing()).toEqual([]);
  });
});

// An instrument with no readable row since the start has no known lot, so it has a test of its own.
describe.each(ODD_ROWS.filter(({ kind }) => kind !== 'instruments'))(
  'where OKX garbles $row',
  ({ kind, where, changes }) => {
    test('a bridge that starts meanwhile keeps its positions, and trades', async () => {
      const day = await holdTwo();
      await day.whileDown(() => day.exchange.garble(kind, where, changes));
      await day.wait(30_000);
      expect(await day.held()).toEqual(['long 0.999', 'long 2']);
      expect(day.stops()).toEqual(['sell 0.999 at 2450', 'sell 2 at 49000']);
      await expectOthersToTrade(day);
      await expectExitsToTrade(day);
    });
  },
);

describe('while a position cannot be read', () => {
  const garble = (day: Day) => day.exchange.garble('positions', { instId: BTC }, { pos: 'n/a' });

  test('the status names its instrument until it can', async () => {
    const day = await holdTwo();
    const end = garble(day);
    await day.wait(20_000);
    expect(await day.problems()).toMatchObject([{ instrument: BTC }]);
    end();
    await day.wait(20_000);
    expect(await day.standing()).toEqual([]);
  });

  test('a flatten closes it', async () => {
    const day = await holdTwo();
    garble(day);
    await day.wait(20_000);
    expect(await day.flatten()).toMatchObject({ done: true });
    expect([day.exchange.position(BTC), day.exchange.balance('ETH')]).toEqual(['0', '5']);
  });

  test("an entry does not take the user's position for none", async () => {
    const day = await startDay({ bot: { multipleEntries: false }, hasStream: false });
    day.exchange.tradeByHand(BTC, 'buy', '3');
    garble(day);
    await day.wait(20_000);
    expect(await day.trade('ENTER_LONG', { maxLag: 10 }, 15_000)).toMatch(/^expired/);
    expect(day.fills()).toEqual(['buy 3']);
  });
});

test('an instrument that is garbled at the start holds up no other, and is reported', async () => {
  const day = await holdTwo();
  await day.whileDown(() => day.exchange.garble('instruments', { instId: BTC }, { lotSz: 'n/a' }));
  await day.wait(30_000);
  await expectOthersToTrade(day);
  expect(await day.problems()).toContainEqual(expect.objectContaining({ instrument: BTC }));
  expect(day.stops(BTC)).toEqual(['sell 2 at 49000']);
  expect(await day.held()).toContain('long 2');
});

test('a balance that cannot be read is not taken for none, and holds up no exit', async () => {
  const day = await holdTwo();
  const end = day.exchange.garble('balance', { ccy: 'USDT' }, { availEq: 'n/a', availBal: 'n/a', cashBal: 'n/a' });
  await day.wait(40_000);
  const entry = await day.send('ENTER_LONG', { ...ON_ETH, investmentType: 'percentage_balance', amount: '10' });
  await expectExitsToTrade(day);
  end();
  await day.wait(10_000);
  expect(await day.outcome(entry)).toBe('filled');
});

test("a balance that is null is reported as the bot's coins missing", async () => {
  const day = await holdTwo();
  day.exchange.garble('balance', { ccy: 'ETH' }, null);
  await day.wait(40_000);
  expect(await day.problems()).toMatchObject([{ instrument: ETH_SPOT }]);
});

describe.concurrent('through ccxt and the stream', () => {
  test.for(ODD_ROWS.filter(({ row }) => row !== 'a balance that is null'))(
    'the user is told of $row',
    async ({ kind, where, changes }, context) => {
      const service = await startForTest({ bot }, context);
      await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
      await service.trade(service.universal('ENTER_LONG', ONE_ETH));
      await service.expectStops('stop_loss sell 2 at 49000', 'stop_loss sell 0.999 at 2450');
      await service.whileDown(() => service.exchange.garble(kind, where, changes));
      await service.untilEvent('problem', /read/);
      expect(await service.outcome(service.universal('ENTER_SHORT', ON_ETH))).toBe('filled');
    },
  );

  test.for([
    { row: 'position', kind: 'positions', where: { instId: BTC }, changes: { pos: 'n/a' } },
    { row: 'balance', kind: 'balance', where: { ccy: 'ETH' }, changes: { cashBal: 'n/a', availBal: 'n/a' } },
    { row: 'order', kind: 'orders', where: { instId: BTC, clOrdId: '' }, changes: { accFillSz: 'n/a' } },
  ] as const)('an odd $row is reported, and the stream stays up', async ({ kind, where, changes }, context) => {
    const service = await startForTest({ bot }, context);
    await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
    await service.trade(service.universal('ENTER_LONG', ONE_ETH));
    service.exchange.garble(kind, where, changes);
    service.exchange.tradeByHand(BTC, 'buy', '1', { ordType: 'limit', px: '40000' });
    service.exchange.setBalance('ETH', '3');
    service.exchange.tradeByHand(BTC, 'buy', '1');
    service.exchange.tradeByHand(BTC, 'sell', '1');
    await service.untilEvent('problem');

    expect(await service.outcome(service.universal('ENTER_SHORT', ON_ETH))).toBe('filled');
    expect(await service.outcome(service.universal('EXIT_LONG'))).toBe('filled');
    expect(await service.outcome(service.universal('EXIT_LONG', ON_SPOT))).toBe('filled');
    await service.expectHeld('short 1');
    expect(service.exchange.position(BTC)).toBe('0');
    expect((await service.status()).accounts).toMatchObject([{ ready: true, streaming: true }]);
  });
});
