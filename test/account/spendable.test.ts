import { describe, expect, test } from 'vitest';
import { type Day, ETH_SPOT, startDay } from '../bad-days/day.js';
import { BTC, ETH } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';

const margin = (instrument: string, amount: string) => ({ instrument, investmentType: 'margin', amount });

/** The user's own long of 500 USDT at 10x gains 2,000, beside less than 1,000 in cash. */
function gainOpenProfit({ exchange }: Pick<Day, 'exchange'>): void {
  exchange.setBalance('USDT', '1000');
  exchange.setLeverage(BTC, '10');
  exchange.tradeByHand(BTC, 'buy', '1');
  exchange.setPrice(BTC, '250000');
}

describe.each([
  { market: 'spot', instrument: ETH_SPOT, bot: { instruments: [ETH_SPOT] } },
  { market: 'isolated margin', instrument: ETH, bot: { instruments: [ETH], marginMode: 'isolated' } },
])('open profit is no cash for $market', ({ instrument, bot }) => {
  test('so a fixed size is denied, and a share is of the cash, with no order that OKX refuses', async () => {
    const day = await startDay({ bot });
    gainOpenProfit(day);
    await day.wait(6000);
    expect(await day.trade('ENTER_LONG', margin(instrument, '1500'))).toBe('denied: insufficient_funds');

    const cash = Number(day.exchange.free('USDT'));
    const half = { instrument, investmentType: 'percentage_balance', amount: '50' };
    expect(await day.trade('ENTER_LONG', half)).toBe('filled');
    expect(Number(day.exchange.free('USDT')) / cash).toBeCloseTo(0.5, 2);
    expect(await day.trade('ENTER_LONG', { ...half, amount: '100' })).toBe('filled');
    expect(await day.eventsOf('order_rejected')).toEqual([]);
  });
});

test('open profit backs cross margin', async () => {
  const day = await startDay({ bot: { instruments: [ETH] } });
  gainOpenProfit(day);
  await day.wait(6000);
  expect(await day.trade('ENTER_LONG', margin(ETH, '1500'))).toBe('filled');
});

describe.each(['2', '3', '4'] as const)('at account level %s, with BTC and little USDT', (acctLv) => {
  test.each([ETH, ETH_SPOT])('an entry on %s borrows nothing, and the denial says why', async (instrument) => {
    const okx = { acctLv, autoLoan: true, balances: { BTC: '3', USDT: '100' } };
    const day = await startDay({ bot: { instruments: [instrument], leverage: instrument === ETH ? 3 : 1 }, okx });
    const id = await day.send('ENTER_LONG', margin(instrument, '1000'));
    await day.wait(1000);
    const { reason } = await day.execution(id);
    expect(reason?.code).toBe('insufficient_funds');
    expect(/collateral.*only the settlement currency/.test(reason?.message ?? '')).toBe(acctLv !== '2');
    expect(day.fills()).toEqual([]);
  });
});

test('through ccxt, an account with no USDT at all is told the same by check and by the alert', async () => {
  const service = await startForTest({ standIn: { acctLv: '3', balances: { BTC: '3' } } });
  const everything = () => service.universal('ENTER_LONG', { investmentType: 'percentage_balance', amount: '100' });
  const reason = { code: 'insufficient_funds', message: expect.stringMatching(/only the settlement currency/) };
  expect(await service.check(everything())).toMatchObject({ reason });
  expect(await service.trade(everything())).toMatchObject({ status: 'denied', reason });
});

test('through ccxt, check does not count open profit for spot', async () => {
  const beforeStart = ({ account }: { account: Day['exchange'] }) => gainOpenProfit({ exchange: account });
  const service = await startForTest({ bot: { instruments: [ETH_SPOT] }, beforeStart });
  const { reason } = await service.check(service.universal('ENTER_LONG', margin(ETH_SPOT, '1500')));
  expect(reason?.code).toBe('insufficient_funds');
});
