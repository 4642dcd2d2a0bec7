import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type ReportOptions, report } from '../../src/cli/commands/report.js';
import { createContext } from '../../src/cli/context.js';
import { startService } from '../http/service.js';
import { closedTrades } from '../http/trades.js';

async function startReporting() {
  const service = await startService();
  const context = createContext(join(dirname(service.parts.settings.database), 'bridge.yaml'));
  const [out, err] = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  onTestFinished(() => void vi.restoreAllMocks());
  async function run(options: ReportOptions = {}) {
    for (const stream of [out, err]) stream.mockClear();
    expect(await report(context, options)).toBe(0);
    const [printed, hinted] = [out, err].map(({ mock }) => mock.calls.map(([text]) => text).join(''));
    return { out: printed, err: hinted };
  }
  return { ...service, run, journal: service.parts.store.openJournal() };
}

describe('report', () => {
  it("gives the API's figures and trades, with the service up or down", async () => {
    const { run, get, journal, parts } = await startReporting();
    await journal.write({ trades: closedTrades(Array.from({ length: 130 }, (_, index) => (index % 7) - 2)) });
    const { performance } = (await get('/performance')).body;
    const { trades } = (await get('/trades?limit=500')).body;
    expect(JSON.parse((await run({ json: true })).out)).toEqual({ performance, trades });
    await parts.store.close();
    expect(JSON.parse((await run({ json: true, limit: '2' })).out)).toEqual({
      performance,
      trades: trades.slice(0, 2),
    });
  });

  it('shows real and paper trades apart, and says what is left out', async () => {
    const { run, journal } = await startReporting();
    await journal.write({ trades: [...closedTrades([-2], { mode: 'live' }), ...closedTrades([3, -1, 4])] });
    const { out, err } = await run({ limit: '1' });
    expect(out).toMatch(/trend +dry-run +USDT +3 +66.7% +6 +0.3 +7.00 +1 +0\ntrend +LIVE +USDT +1 +0.0% +-2 /);
    expect(out).toMatch(
      /after fees and funding\.\n[\s\S]*2026-01-01 00:02:00 .* long 1 contracts +50000 +50100 +4 USDT/,
    );
    expect(err).toContain('latest 1 of 4');
  });

  it('shows funding last, and says that it is not included only while an older trade counts', async () => {
    const { run, journal } = await startReporting();
    await journal.write({ trades: closedTrades([1], { funding: '0.25' }) });
    expect((await run()).out).not.toContain('not included');
    await journal.write({ trades: closedTrades([2], { funding: null }) });
    expect((await run()).out).toMatch(
      /FUNDING PAID\n.* 0\.25\n.*Funding is not included[\s\S]*exit +-\n.*exit +0\.25\n/,
    );
  });

  it('tells an empty history from a mistyped bot, and still knows a removed one', async () => {
    const { run, journal } = await startReporting();
    expect(await run()).toEqual({ out: '', err: expect.stringContaining('No trade has closed yet') });
    expect(JSON.parse((await run({ json: true })).out)).toEqual({ performance: [], trades: [] });
    await expect(run({ bot: 'trendy' })).rejects.toThrow('write one of trend, swing');
    await expect(run({ mode: 'paper' })).rejects.toThrow(/^--mode .*dry-run/);
    await journal.write({ trades: closedTrades([1], { bot: 'removed' }) });
    expect((await run({ bot: 'removed' })).out).toMatch(/^removed +dry-run/m);
  });
});
