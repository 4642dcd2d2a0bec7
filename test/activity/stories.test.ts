import { describe, expect, test } from 'vitest';
import { type Day, ETH_SPOT, ONE_ETH, STREAMS, startDay } from '../bad-days/day.js';
import { BTC, ETH, INVERSE, limit } from '../support/alerts.js';

const MINUTE = 60_000;
const STOP = { stopLoss: { percent: 2 } };
const HALF = { amount: '50' };

/** The feed without its problems, oldest first. Each closed trade must be in it once, with the profit of the list of trades. */
async function told(day: Day): Promise<string[]> {
  const rows = await day.activity();
  const closes = rows.filter(({ profit }) => profit !== null);
  expect(closes.map(({ tradeId, profit, currency }) => [tradeId, profit, currency])).toEqual(
    (await day.closedTrades()).map(({ id, profit, currency }) => [id, profit, currency]),
  );
  return rows.filter(({ kind }) => kind !== 'problem').map(({ kind, message }) => `${kind}: ${message}`);
}

const restingId = (day: Day) => day.exchange.openOrders()[0]?.ordId ?? '';

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  test.each(['net_mode', 'long_short_mode'] as const)('a night of alerts in %s is one row each', async (posMode) => {
    const day = await startDay({ hasStream, bot: STOP, okx: { posMode } });
    await day.trade('ENTER_LONG', { amount: '4' });
    await day.trade('ENTER_LONG', { amount: '2' });
    day.exchange.setPrice(BTC, '50500');
    await day.trade('EXIT_LONG', HALF);
    await day.trade('ENTER_SHORT', { amount: '5' });
    day.exchange.setPrice(BTC, '51600');
    await day.wait(MINUTE);
    await day.trade('EXIT_SHORT');
    expect(await told(day)).toEqual([
      'trade: Opened a long of 0.04 BTC (2,000 USDT) at 50,000.',
      'trade: Added 0.02 BTC (1,000 USDT) to the long at 50,000.',
      'trade: Closed 0.03 BTC (1,515 USDT) of the long at 50,500 for +14.24 USDT, which leaves 0.03 BTC (1,515 USDT).',
      'trade: Closed the long (+26.99 USDT on the whole trade) and opened a short of 0.05 BTC (2,525 USDT) at 50,500.',
      'stop: The stop-loss closed the short of 0.05 BTC (2,580 USDT) at 51,600 for -57.55 USDT.',
      expect.stringMatching(/^not_traded: The exit was skipped: .*stop-loss/),
    ]);
  });

  test('a stop that fired while the bridge was down has its own time', async () => {
    const day = await startDay({ hasStream, bot: STOP });
    await day.trade('ENTER_LONG', { amount: '2' });
    await day.trade('EXIT_LONG', HALF);
    const firedAt = day.now();
    await day.whileDown(() => day.exchange.setPrice(BTC, '48000'), 600 * MINUTE);
    expect((await told(day)).at(-1)).toBe(
      'stop: The stop-loss closed the rest of the long, 0.01 BTC (480 USDT), at 48,000 for -20.99 USDT on the whole trade.',
    );
    expect((await day.activity()).find(({ kind }) => kind === 'stop')?.at).toBe(new Date(firedAt).toISOString());
  });

  test('a limit entry that filled and was stopped out while the bridge was down is told in that order', async () => {
    const day = await startDay({ hasStream, bot: STOP });
    await day.trade('ENTER_LONG', limit('1'));
    expect(await told(day)).toEqual([]);
    await day.whileDown(() => {
      for (const price of ['49500', '48000']) day.exchange.setPrice(BTC, price);
    }, 60 * MINUTE);
    expect(await told(day)).toEqual([
      'trade: Opened a long of 0.01 BTC (495 USDT) at 49,500.',
      expect.stringMatching(/^stop: The stop-loss closed the long/),
    ]);
  });

  test('fills by hand are one row while they leave the position open, and a liquidation ends it', async () => {
    const day = await startDay({ hasStream });
    await day.trade('ENTER_LONG', { amount: '5' });
    day.exchange.tradeByHand(BTC, 'buy', '1');
    await day.wait(20_000);
    for (const price of ['50100', '50300']) {
      day.exchange.setPrice(BTC, price);
      day.exchange.tradeByHand(BTC, 'sell', '1');
      await day.wait(20_000);
    }
    day.exchange.setPrice(BTC, '45000');
    for (const size of ['1', '3']) {
      day.exchange.liquidate(BTC, size);
      await day.wait(20_000);
    }
    expect((await told(day)).slice(1)).toEqual([
      'operator: An order placed outside the bridge bought 0.01 BTC (500 USDT) at 50,000.',
      'stop: An order placed outside the bridge sold 0.02 BTC (1,004 USDT) at an average of 50,200, which leaves 0.04 BTC (2,012 USDT).',
      expect.stringMatching(
        /^stop: A liquidation closed the rest of the long, 0.04 BTC \(1,800 USDT\), at 45,000 for -/,
      ),
    ]);
  });
});

test('a limit order is one row, from its first fill to its end', async () => {
  const day = await startDay();
  await day.trade('ENTER_LONG', { ...limit('1'), amount: '3' });
  for (const _ of [1, 2]) {
    day.exchange.fill(restingId(day), '1');
    await day.wait(10 * MINUTE);
  }
  expect(await told(day)).toEqual([
    expect.stringMatching(/^trade: Bought 0.02 BTC \(990 USDT, 2 contracts\) at 49,500.* is still open\.$/),
  ]);
  day.exchange.cancelByHand(restingId(day));
  await day.wait(1000);
  expect(await told(day)).toEqual([
    'trade: Opened a long of 0.02 BTC (990 USDT) at 49,500, but no more: the limit order was canceled by hand, or by OKX.',
  ]);
});

test('a reversal whose entry rests for an hour is one row, before and after it fills', async () => {
  const day = await startDay();
  await day.trade('ENTER_LONG');
  await day.trade('ENTER_SHORT', limit('1'));
  expect((await told(day)).slice(1)).toEqual([
    'trade: Closed the long of 0.01 BTC (500 USDT) at 50,000 for -0.50 USDT, and placed an order to sell 0.01 BTC (505 USDT, 1 contract) at a limit of 50,500.',
  ]);
  await day.wait(60 * MINUTE);
  await day.restart();
  day.exchange.fill(restingId(day));
  await day.wait(1000);
  expect((await told(day)).slice(1)).toEqual([
    'trade: Closed the long (-0.50 USDT) and opened a short of 0.01 BTC (505 USDT) at 50,500.',
  ]);
});

test('orders that are split are summed, and a reversal that is half denied says why', async () => {
  const day = await startDay();
  day.exchange.list({ instId: BTC, maxMktSz: '2' });
  await day.restart();
  await day.trade('ENTER_LONG', { amount: '5' });
  await day.ask((engine) => engine.setPaused(['trend'], true, 'Telegram user 7'));
  await day.trade('ENTER_SHORT');
  expect(day.fills()).toHaveLength(6);
  expect(await told(day)).toEqual([
    'trade: Opened a long of 0.05 BTC (2,500 USDT) at 50,000.',
    expect.stringMatching(/^operator: Telegram user 7 paused trend/),
    expect.stringMatching(
      /^trade: Closed the long of 0.05 BTC \(2,500 USDT\) at 50,000 for -2.50 USDT, but no more: .*paused/,
    ),
  ]);
});

test('spot and inverse sizes are in coins and money', async () => {
  const day = await startDay({
    bots: { trend: { instruments: [ETH_SPOT, INVERSE] } },
    okx: { balances: { USDT: '10000', BTC: '1' } },
  });
  await day.trade('ENTER_LONG', ONE_ETH);
  await day.trade('EXIT_LONG', { instrument: ETH_SPOT });
  await day.trade('ENTER_SHORT', { instrument: INVERSE, amount: '10' });
  day.exchange.setPrice(INVERSE, '40000');
  await day.trade('EXIT_SHORT', { instrument: INVERSE });
  expect(await told(day)).toEqual([
    'trade: Opened a long of 1 ETH (2,500 USDT) at 2,500.',
    'trade: Closed the long of 0.999 ETH (2,498 USDT) at 2,500 for -5.00 USDT.',
    'trade: Opened a short of 0.02 BTC (1,000 USD) at 50,000.',
    'trade: Closed the short of 0.025 BTC (1,000 USD) at 40,000 for +0.0049775 BTC.',
  ]);
});

test("the bridge's own close after a stop that OKX did not carry out is that stop's row", async () => {
  const day = await startDay({ bot: STOP });
  await day.trade('ENTER_LONG');
  const endSpell = day.exchange.refuse(BTC, '51030');
  day.exchange.setPrice(BTC, '48900');
  endSpell();
  await day.wait(MINUTE);
  expect(await day.eventsOf('outside_fill')).toEqual([]);
  expect((await told(day)).slice(1)).toEqual([
    'stop: The stop-loss closed the long of 0.01 BTC (489 USDT) at 48,900 for -11.49 USDT.',
  ]);
});

test('coins that leave with no fill are one row at once, and still one when the estimate stands', async () => {
  const day = await startDay({ bot: { instruments: [ETH_SPOT] }, okx: { balances: { USDT: '10000' } } });
  await day.trade('ENTER_LONG', ONE_ETH);
  day.exchange.transferOut('ETH', '0.999');
  const row = /^stop: Something outside the bridge closed the long of 0.999 ETH .* \(an estimate\)\.$/;
  for (const [minutes, closings] of [
    [2, 0],
    [60, 1],
  ] as const) {
    await day.wait(minutes * MINUTE);
    expect(await day.eventsOf('trade_closed')).toHaveLength(closings);
    expect((await told(day)).slice(1)).toEqual([expect.stringMatching(row)]);
  }
});

test('funding that is listed after a trade has closed corrects its row', async () => {
  const day = await startDay({ hasStream: false });
  await day.trade('ENTER_LONG');
  day.exchange.rules.listLagMs = 30_000;
  day.exchange.payFunding(BTC, '0.002');
  await day.wait(100);
  await day.trade('EXIT_LONG');
  expect((await told(day)).at(-1)).toContain('for -0.50 USDT');
  await day.wait(3 * MINUTE);
  expect((await told(day)).at(-1)).toContain('for -1.50 USDT');
});

test('a close and a flatten are one row each, with the profit of what they closed', async () => {
  const day = await startDay({ bot: { instruments: [BTC, ETH] } });
  await day.trade('ENTER_LONG');
  await day.ask((engine) => engine.close('trend', BTC, 'Telegram user 7'));
  expect((await told(day)).slice(1)).toEqual([
    `operator: Close of ${BTC} for trend: closed the long of 0.01 BTC (500 USDT) at 50,000 for -0.50 USDT. Asked by Telegram user 7.`,
  ]);
  await day.trade('ENTER_LONG');
  await day.trade('ENTER_SHORT', { instrument: ETH });
  await day.flatten();
  const rows = (await day.activity()).slice(4);
  expect(rows).toMatchObject([{ kind: 'operator', mode: 'live', profit: '-0.75', currency: 'USDT', tradeId: null }]);
  expect(rows[0]?.message).toMatch(/^Flattened trend: on \S+ closed the .* USDT; on \S+ closed the .* USDT\.$/);
});

test('a problem and its end are rows, and so is an alert that OKX rejected', async () => {
  const day = await startDay();
  await day.trade('ENTER_LONG');
  const endSpell = day.exchange.refuse(BTC, '51024');
  await day.trade('EXIT_LONG', {}, MINUTE);
  endSpell();
  await day.trade('EXIT_LONG', {}, MINUTE);
  const rows = await day.activity();
  expect(rows.map(({ kind, isRecovery }) => `${kind}${isRecovery ? ' over' : ''}`)).toEqual([
    'trade',
    'not_traded',
    'trade',
    'problem over',
  ]);
});
