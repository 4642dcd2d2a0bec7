import { describe, expect, test } from 'vitest';
import { startDay } from '../bad-days/day.js';
import { coins, limit } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';

const PAIR = 'BTC-USDC';
const bot = { instruments: [PAIR], stopLoss: { percent: 2 } };
/** 1,000 dollars' worth, which leaves 0.01998 after the fee. */
const ENTRY = coins('0.02', PAIR);
const ALL = { instrument: PAIR };

test.each([
  { rule: 'its own, where the account has any', balances: { USDC: '2000', USDG: '9000' }, pays: 'USDC' },
  { rule: 'the most plentiful otherwise', balances: { USD: '3000', USDG: '2000', USDT: '9000' }, pays: 'USD' },
  { rule: 'one that this account may use', balances: { USD: '3000', USDG: '2000' }, own: ['USDG'], pays: 'USDG' },
])('a pair of several dollars is paid in $rule', async ({ balances, own = null, pays }) => {
  const okx = { balances: balances as Record<string, string>, ownQuoteCcys: own };
  const day = await startDay({ bot, okx });
  const before = Number(day.exchange.balance(pays));
  expect(await day.trade('ENTER_LONG', ENTRY)).toBe('filled');
  expect(Number(day.exchange.balance(pays))).toBe(before - 1000);
  expect(await day.positions()).toMatchObject([{ currency: pays }]);
});

test('an account that must name the currency can trade in the quote currency of the pair', async () => {
  const day = await startDay({ bot, okx: { balances: { USDC: '2000' }, requiresTradeQuoteCcy: true } });
  expect(await day.trade('ENTER_LONG', ENTRY)).toBe('filled');
  expect(day.stops()).toEqual(['sell 0.01998 at 49000']);
  expect(await day.trade('EXIT_LONG', ALL)).toBe('filled');
});

describe('a position that was bought with USDG, once the account has USDC too,', () => {
  async function buy() {
    const day = await startDay({ bot, okx: { balances: { USDG: '5000' } } });
    await day.trade('ENTER_LONG', ENTRY);
    await day.whileDown(() => day.exchange.setBalance('USDC', '9000'));
    return day;
  }
  type Day = Awaited<ReturnType<typeof buy>>;

  test.each([
    { closer: 'an exit', close: (day: Day) => day.trade('EXIT_LONG', ALL), profit: '-1.999' },
    { closer: 'a flatten', close: (day: Day) => day.flatten(), profit: '-1.999' },
    { closer: 'its stop', close: (day: Day) => day.exchange.setPrice(PAIR, '49000'), profit: '-21.95902' },
    {
      closer: 'a limit exit',
      close: (day: Day) =>
        day.trade('EXIT_LONG', { ...ALL, ...limit('2') }).then(() => day.exchange.setPrice(PAIR, '51000')),
      profit: '18.164816',
    },
  ])('is sold for USDG by $closer', async ({ close, profit }) => {
    const day = await buy();
    await close(day);
    await day.wait(20_000);
    expect(day.exchange.balance('USDC')).toBe('9000');
    expect(Number(day.exchange.balance('USDG'))).toBeCloseTo(5000 + Number(profit), 8);
    expect(await day.closedTrades()).toMatchObject([{ currency: 'USDG', profit }]);
    expect((await day.status()).bots[0]?.profits).toContainEqual({ currency: 'USDG', total: profit, today: profit });
  });

  test('is added to with USDG, and the next position is paid in USDC', async () => {
    const day = await buy();
    await day.trade('ENTER_LONG', ENTRY);
    expect([day.exchange.balance('USDG'), day.exchange.balance('USDC')]).toEqual(['3000', '9000']);
    await day.trade('EXIT_LONG', ALL);
    await day.trade('ENTER_LONG', ENTRY);
    await day.trade('EXIT_LONG', ALL, 20_000);
    expect(await day.closedTrades()).toMatchObject([
      { currency: 'USDG', profit: '-3.998' },
      { currency: 'USDC', profit: '-1.999' },
    ]);
  });
});

describe.concurrent.each(['live', 'dry-run'])('with usdCurrency, %s', (mode) => {
  const balances = { USD: '1500', USDC: '9000' };
  const accountIn = (usdCurrency: string) => ({
    mode,
    usdCurrency,
    ...(mode !== 'live' && { paperBalance: balances }),
  });

  test('that dollar pays, no other steps in, and the position is sold for it after a change', async (context) => {
    const service = await startForTest({ bot, account: accountIn('USD'), standIn: { balances } }, context);
    expect(await service.outcome(service.universal('ENTER_LONG', ENTRY))).toBe('filled');
    expect((await service.trade(service.universal('ENTER_LONG', ENTRY))).reason).toMatchObject({
      code: 'insufficient_funds',
      message: expect.stringMatching(/500.00 USD\b/),
    });

    await service.restartWith({ account: accountIn('USDC') });
    await service.expectStops('stop_loss sell 0.01998 at 49000');
    expect(await service.outcome(service.universal('EXIT_LONG', ALL))).toBe('filled');
    await service.expectTrades('exit -1.999');
    expect(await service.closedTrades()).toMatchObject([{ currency: 'USD' }]);
    const tooMuch = await service.check(service.universal('ENTER_LONG', coins('1', PAIR)));
    expect(tooMuch.reason?.message).toMatch(/has 9,000.00 USDC/);
  });

  test('a pair of one dollar is paid in its own', async (context) => {
    const account = { ...accountIn('USDG'), paperBalance: undefined };
    const service = await startForTest({ bot: { instruments: ['BTC-USDT'] }, account }, context);
    expect(await service.outcome(service.universal('ENTER_LONG', coins('0.02')))).toBe('filled');
    expect(await service.positions()).toMatchObject([{ currency: 'USDT' }]);
  });
});
