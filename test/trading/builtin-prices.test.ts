/** With builtin prices the alert's own price moves the market, and may trade what rests before the alert has its turn. */
import { expect, type TestContext, test } from 'vitest';
import { type AlertFields, limit, SPOT } from '../support/alerts.js';
import { ordersOf, outcomeOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';

async function start(bot: Record<string, unknown>, context: TestContext) {
  const main = { mode: 'dry-run', marketData: 'builtin' };
  const service = await startForTest({ bot, extra: { accounts: { main } } }, context);

  /** Says how the alert ended and what it sent, which check must have foretold. */
  async function checkAndTrade(alert: AlertFields) {
    const preview = await service.check(alert);
    const execution = await service.trade(alert, ['filled', 'skipped', 'resting']);
    const orders = ordersOf({ orders: execution.orders.filter(({ purpose }) => /entry|exit/.test(purpose)) });
    expect([ordersOf(preview), preview.reason]).toEqual([orders, execution.reason]);
    return [outcomeOf(execution), ...orders];
  }

  async function untilStop(): Promise<void> {
    await service.until(async () => (await service.positions())[0]?.stops.length, 'a stop');
  }
  return { ...service, checkAndTrade, untilStop };
}

test.concurrent.for([
  ['stop_loss', { stopLoss: { percent: 2 } }],
  ['trailing_stop', { trailingStop: { percent: 2 } }],
] as const)('an exit whose price has passed the %s finds nothing to close', async ([closer, bot], context) => {
  const service = await start(bot, context);
  await service.trade(service.universal('ENTER_LONG', { price: '60000' }));
  await service.untilStop();
  const exit = service.universal('EXIT_LONG', { price: '57000' });
  expect(await service.checkAndTrade(exit)).toEqual(['skipped: no_position']);
  // Sold at 58,800, with fees of 0.3 and 0.294.
  await service.expectTrades(`${closer} -12.594`);
});

test.concurrent('on spot, a limit entry whose price has passed the stop is for a new position', async (context) => {
  const service = await start({ instruments: [SPOT], stopLoss: { percent: 2 } }, context);
  const coins = { instrument: SPOT, investmentType: 'base', amount: '0.01' };
  await service.trade(service.universal('ENTER_LONG', { ...coins, price: '60000' }));
  await service.untilStop();
  const entry = service.universal('ENTER_LONG', { ...coins, ...limit('1'), price: '57000' });
  expect(await service.checkAndTrade(entry)).toEqual(['resting', 'buy 0.01 at 56430']);
  await service.expectHeld();
  await service.trade(service.universal('EXIT_SHORT', { instrument: SPOT, price: '56000' }));
  await service.expectHeld('long 0.009992');
});
