import { expect } from 'vitest';
import { ordersOf } from '../support/summaries.js';
import { onBoth } from '../support/venues.js';

const ago = (seconds: number, maxLag: number) => ({
  timestamp: new Date(Date.now() - seconds * 1000).toISOString(),
  maxLag,
});
const stale = { status: 422, body: { error: { code: 'stale' } } };

onBoth('by default a late exit is refused, by check too', async (start) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG', ago(600, 3600)));
  const exit = service.universal('EXIT_LONG', ago(300, 60));
  expect(await service.admin('/api/v1/check', exit)).toMatchObject(stale);
  expect(await service.post(exit)).toMatchObject(stale);
  await service.expectHeld('long 1');
});

onBoth('with execute, late exits and the close of a reversal trade, and late entries do not', async (start) => {
  const service = await start({ bot: { lateExits: 'execute' } });
  await service.trade(service.strategy('flat', 'long', { amount: '0.02', ...ago(600, 3600) }));
  expect(await service.post(service.universal('ENTER_SHORT', ago(300, 60)))).toMatchObject(stale);
  expect(await service.outcome(service.universal('EXIT_LONG', { amount: '50', ...ago(300, 60) }))).toBe('filled');
  const reversal = service.strategy('long', 'short', ago(200, 60));
  const checked = await service.check(reversal);
  expect([checked.reason?.code, ...ordersOf(checked)]).toEqual(['expired', 'sell 1 reduce-only']);
  expect(await service.outcome(reversal)).toBe('partial: expired');
  await service.expectHeld();
});

onBoth('a late exit leaves a position alone that a later alert opened', async (start) => {
  const service = await start({ bot: { lateExits: 'execute' } });
  await service.trade(service.universal('ENTER_LONG'));
  expect(await service.outcome(service.universal('EXIT_LONG', ago(300, 60)))).toBe('skipped: superseded');
});
