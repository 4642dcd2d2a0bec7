import { expect } from 'vitest';
import { BTC, limit } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';
import type { TestService } from '../support/test-service.js';
import { onBoth, onOkx } from '../support/venues.js';

const bot = { limitOrderTtlSeconds: 600, stopLoss: { percent: 2 } };

async function restartAt(service: TestService, secondsLater: number): Promise<void> {
  await service.stop();
  service.standIn.settings.clockOffsetMs = secondsLater * 1000;
  await service.start();
}

onBoth("an entry's time runs from its placing, across restarts", async (start) => {
  const service = await start({ bot });
  const id = await service.rest(service.universal('ENTER_LONG', limit('1')));
  await restartAt(service, 400);
  expect(await service.outcome(service.universal('EXIT_SHORT'))).toBe('skipped: no_position');
  await service.settled(id, 'resting');
  await restartAt(service, 599);
  expect((await service.settled(id, 'canceled')).reason?.message).toContain('limitOrderTtlSeconds');
  expect(service.exchange.openOrders()).toEqual([]);
});

onBoth('an exit whose time ran out while the bridge was down is closed at market', async (start) => {
  const service = await start({ bot });
  await service.trade(service.universal('ENTER_LONG', { amount: '4' }));
  const id = await service.rest(service.universal('EXIT_LONG', { amount: '50', ...limit('1') }));
  await restartAt(service, 601);
  expect(outcomeOf(await service.settled(id))).toBe('filled');
  await service.expectHeld('long 2');
  await service.expectStops('stop_loss sell 2 at 49000');
});

onOkx('an entry that filled in part keeps that part, under one stop', async (start) => {
  const service = await start({ bot });
  const id = await service.rest(service.universal('ENTER_LONG', { amount: '3', ...limit('1') }));
  service.exchange.fill(service.exchange.openOrders()[0]?.ordId ?? '', '1');
  await restartAt(service, 601);
  await service.settled(id, 'partial');
  await service.expectStops('stop_loss sell 1 at 48510');
  expect(service.exchange.position(BTC)).toBe('1');
});
