import { expect, onTestFinished, test, vi } from 'vitest';
import { BTC } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';

test('a fresh exit is taken just after the host wakes from a sleep', async () => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG'));
  // The monotonic clock stands still while a machine is suspended, so the time of day and OKX's seem to jump.
  const timeOfDay = Date.now;
  const jump = vi.spyOn(Date, 'now').mockImplementation(() => timeOfDay() + 600_000);
  onTestFinished(() => jump.mockRestore());
  expect([outcomeOf(await service.trade(service.universal('EXIT_LONG'))), service.exchange.position(BTC)]).toEqual([
    'filled',
    '0',
  ]);
});
