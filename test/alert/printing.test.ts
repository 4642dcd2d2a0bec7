import { expect, onTestFinished, test } from 'vitest';
import type { CheckedExecution } from '../../src/domain/bridge.js';
import { startService } from '../support/service.js';

test('check and audit show every warning, and a problem more loudly', async () => {
  const service = await startService({ isInline: true });
  onTestFinished(() => service.close());
  const alert = service.universal('ENTER_LONG', { sl: '49000', orderPriceOffset: '0.5' });
  const { body } = await service.admin<{ executions: CheckedExecution[] }>('/api/v1/check', alert);
  expect(body.executions[0]?.warnings).toMatchObject([
    { code: 'unknown_field', isProblem: true },
    { code: 'offset_ignored' },
  ]);
  const checked = await service.run(['check'], JSON.stringify(alert));

  const fresh = { ...alert, timestamp: new Date().toISOString() };
  const id = await service.accept(fresh);
  expect((await service.settled(id)).warnings).toEqual(body.executions[0]?.warnings);
  for (const { stdout } of [checked, await service.run(['audit', id])]) {
    expect(stdout).toMatch(/PROBLEM: .*"sl" was ignored.*\(unknown_field\)\n +warning: .*\(offset_ignored\)/);
  }
  expect((await service.run(['audit'])).stdout).toContain('PROBLEM: unknown_field');
});
