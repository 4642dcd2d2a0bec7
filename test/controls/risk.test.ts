import { expect } from 'vitest';
import { BTC, ETH, INVERSE, limit } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';
import type { TestService } from '../support/test-service.js';
import { onBoth } from '../support/venues.js';

const DENIED = 'denied: risk_limit';

/** The outcome of an alert, which `check` must have foretold. */
async function judged(service: TestService, alert: Record<string, unknown>): Promise<string> {
  const { reason } = await service.check(alert);
  const execution = await service.trade(alert);
  expect(reason?.code).toBe(execution.reason?.code);
  return outcomeOf(execution);
}

onBoth('maxOrderNotional allows the limit itself, and any exit', async (start) => {
  const service = await start({ bot: { risk: { maxOrderNotional: 1000 } } });
  const { reason } = await service.trade(service.universal('ENTER_LONG', { amount: '2.01' }));
  expect(reason?.message).toBe(
    'the order would be worth 1,005.00 USDT, and risk.maxOrderNotional is 1000: lower the amount, or raise that limit',
  );
  for (const _ of [1, 2])
    expect(await judged(service, service.universal('ENTER_LONG', { amount: '2' }))).toBe('filled');
  expect(await judged(service, service.universal('EXIT_LONG'))).toBe('filled');
});

onBoth('a split entry counts as one order, and an inverse one in dollars', async (start) => {
  const service = await start({
    bot: { instruments: [INVERSE], risk: { maxOrderNotional: 1000 } },
    standIn: { balances: { BTC: '1' }, instruments: [{ instId: INVERSE, maxMktSz: '4' }] },
  });
  expect(await judged(service, service.universal('ENTER_LONG', { instrument: INVERSE, amount: '11' }))).toBe(DENIED);
  expect(await judged(service, service.universal('ENTER_LONG', { instrument: INVERSE, amount: '10' }))).toBe('filled');
});

onBoth('maxPositionNotional is exact under simultaneous alerts, and counts resting entries', async (start) => {
  const service = await start({ bot: { risk: { maxPositionNotional: 2000 } } });
  await service.rest(service.universal('ENTER_LONG', limit('1')));
  const outcomes = await Promise.all(Array.from({ length: 6 }, () => service.outcome(service.universal('ENTER_LONG'))));
  expect(outcomes.sort()).toEqual([DENIED, DENIED, DENIED, 'filled', 'filled', 'filled']);
  expect(await judged(service, service.universal('ENTER_LONG', { amount: '0.02' }))).toBe(DENIED);
  expect(await judged(service, service.universal('ENTER_LONG', { amount: '0.01' }))).toBe('filled');
});

onBoth('what a reversal closes or withdraws counts against neither the limit nor the pot', async (start) => {
  const service = await start({ bot: { investment: 2100, risk: { maxPositionNotional: 2000 } } });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.rest(service.universal('ENTER_LONG', { amount: '2', ...limit('1') }));
  expect(await judged(service, service.universal('ENTER_SHORT', { amount: '4' }))).toBe('filled');
});

onBoth('maxOpenPositions is exact under simultaneous alerts, and counts resting entries', async (start) => {
  const service = await start({
    bot: { instruments: 'all-usdt-swaps', risk: { maxOpenPositions: 3 } },
    standIn: { generatedSwaps: 8 },
  });
  await service.rest(service.universal('ENTER_LONG', limit('1')));
  const entries = Array.from({ length: 8 }, (_, n) =>
    service.universal('ENTER_LONG', { instrument: `GEN${n}-USDT-SWAP` }),
  );
  const outcomes = await Promise.all(entries.map(service.outcome));
  expect(outcomes.sort()).toEqual([...Array(6).fill(DENIED), 'filled', 'filled']);
  expect(await judged(service, service.universal('ENTER_LONG', { instrument: ETH }))).toBe(DENIED);
  expect(await judged(service, service.universal('ENTER_LONG'))).toBe('filled');
  await service.trade(service.universal('EXIT_LONG'));
  expect(await judged(service, service.universal('ENTER_LONG', { instrument: ETH }))).toBe('filled');
});

onBoth('maxDailyLoss counts a stop-out with its fees, across a restart, until 00:00 UTC', async (start) => {
  const service = await start({
    bot: { instruments: [BTC, ETH], stopLoss: { percent: 2 }, risk: { maxDailyLoss: 10.5 } },
    standIn: { clockOffsetMs: Date.parse('2031-05-05T23:00Z') - Date.now() },
  });
  const onEth = { instrument: ETH };
  await service.trade(service.universal('ENTER_LONG'));
  await service.trade(service.universal('ENTER_LONG', onEth));
  await service.expectStops('stop_loss sell 1 at 49000', 'stop_loss sell 1 at 2450');
  await service.movePrice('49000');
  expect(await service.outcome(service.universal('ENTER_LONG', onEth))).toBe(DENIED);
  await service.restart();
  expect(await judged(service, service.universal('ENTER_LONG'))).toBe(DENIED);
  expect(await judged(service, service.universal('EXIT_LONG', onEth))).toBe('filled');
  service.standIn.settings.clockOffsetMs += 3_600_000;
  await service.restart();
  expect(await judged(service, service.universal('ENTER_LONG'))).toBe('filled');
});

onBoth('a reversal whose own close reaches maxDailyLoss closes and does not open', async (start) => {
  const service = await start({ bot: { risk: { maxDailyLoss: 10 } } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.movePrice('49000');
  expect(await judged(service, service.universal('ENTER_SHORT'))).toBe('partial: risk_limit');
  await service.expectHeld();
});
