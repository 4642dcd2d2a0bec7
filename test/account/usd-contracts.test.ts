import { describe, expect, test } from 'vitest';
import { startDay } from '../bad-days/day.js';
import { startForTest } from '../support/test-service.js';

const SWAP = 'BTC-USD_UM-SWAP';
const margin = (amount: string) => ({ investmentType: 'margin', amount });

describe.each([
  { instrument: SWAP, size: '2' },
  { instrument: 'BTC-USD_UM_XPERP-360404', size: '200' },
])('$instrument', ({ instrument, size }) => {
  test.each(['USDC', 'USDG', 'USD'])('is paid for, and counted, in %s where the account settles in it', async (ccy) => {
    const okx = { settleCcy: ccy, balances: { USDT: '90000', USD: '50', USDC: '50', USDG: '50', [ccy]: '2000' } };
    const day = await startDay({ bot: { instruments: [instrument] }, okx });
    const half = { instrument, investmentType: 'percentage_balance', amount: '50' };
    expect(await day.trade('ENTER_LONG', half)).toBe('filled');
    day.exchange.setPrice(instrument, '51000');
    day.exchange.payFunding(instrument, '0.001');
    await day.restart();
    expect(await day.positions()).toMatchObject([{ size, currency: ccy, openProfit: '20' }]);

    await day.trade('EXIT_LONG', { instrument }, 60_000);
    expect(await day.closedTrades()).toMatchObject([{ currency: ccy, fees: '1.01', funding: '1.02', profit: '17.97' }]);
    expect((await day.status()).bots[0]?.profits).toMatchObject([{ currency: ccy, total: '17.97' }]);
    expect(day.exchange.balance(ccy)).toBe('2017.97');
  });
});

test('no other dollar pays, and the denial names the one that does', async () => {
  const okx = { balances: { USD: '9000', USDT: '9000', USDC: '100' } };
  const day = await startDay({ bot: { instruments: [SWAP] }, okx });
  const id = await day.send('ENTER_LONG', { instrument: SWAP, ...margin('1000') });
  await day.wait(1000);
  expect((await day.execution(id)).reason).toMatchObject({
    code: 'insufficient_funds',
    message: expect.stringContaining('100.00 USDC'),
  });
});

test("the pot and the day's loss count a USD contract's losses", async () => {
  const instruments = [SWAP, 'BTC-USD_UM_XPERP-360404'];
  const bot = { instruments, investment: 1000, risk: { maxDailyLoss: 150 } };
  const day = await startDay({ bot, okx: { balances: { USDC: '9000' } } });
  async function loseATenth(): Promise<void> {
    day.exchange.setPrice(SWAP, '50000');
    expect(await day.trade('ENTER_LONG', { instrument: SWAP, ...margin('800') })).toBe('filled');
    day.exchange.setPrice(SWAP, '45000');
    await day.trade('EXIT_LONG', { instrument: SWAP });
  }
  const elsewhere = (amount: string) => day.trade('ENTER_LONG', { instrument: instruments[1], ...margin(amount) });
  await loseATenth();
  expect(await elsewhere('950')).toBe('denied: insufficient_funds');
  await loseATenth();
  await day.restart();
  expect(await elsewhere('100')).toBe('denied: risk_limit');
});

test('through ccxt, a USD contract trades with its stop in the currency of the account', async () => {
  const standIn = { settleCcy: 'USDG', balances: { USDG: '2000' } };
  const service = await startForTest({ bot: { instruments: [SWAP], stopLoss: { percent: 2 } }, standIn });
  expect(await service.outcome(service.universal('ENTER_LONG', { instrument: SWAP, ...margin('1000') }))).toBe(
    'filled',
  );
  await service.expectStops('stop_loss sell 2 at 49000');
  service.exchange.setPrice(SWAP, '49000');
  await service.expectTrades('stop_loss -20.99');
  expect(await service.closedTrades()).toMatchObject([{ currency: 'USDG' }]);
});
