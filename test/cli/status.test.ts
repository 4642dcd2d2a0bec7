import { describe, expect, it } from 'vitest';
import { statusLines } from '../../src/cli/commands/status.js';
import { PAPER_SETTINGS } from '../http/fixtures.js';
import { startService } from '../http/service.js';
import { until } from '../support/until.js';

async function overviewOf({ parts: { engine } }: Awaited<ReturnType<typeof startService>>) {
  return { ...(await engine.status()), positions: await engine.positions(), orders: await engine.restingOrders() };
}

describe('status', () => {
  it("shows a position's stops and the resting orders, and no instances while there is one", async () => {
    const trend = { ...PAPER_SETTINGS.bots.trend, stopLoss: { percent: 2 }, takeProfit: { percent: 4 } };
    const service = await startService({ bots: { trend } });
    await service.trade();
    await service.trade({ orderType: 'limit', orderPriceOffset: '1' });
    await until(async () => (await overviewOf(service)).positions[0].stops.length === 2, 'the stops');
    const text = statusLines(await overviewOf(service)).join('\n');
    expect(text.split('\n').slice(0, 6)).toEqual([
      'dry-run: 1 position. Worth 500 USDT. Open profit 0.00 USDT. At the stops -10.00 USDT.',
      '',
      'trend, BTC-USDT-SWAP: long 0.01 BTC (500 USDT, 1 contract)',
      '  Entry 50,000. Last 50,000. Open profit 0.00 USDT. At the stops -10.00 USDT.',
      '  Leverage 5x cross. Margin 100.00 USDT.',
      '  Stop-loss at 49,000 (2% away). Take-profit at 52,000 (4% away).',
    ]);
    expect(text).toContain(
      'entry to buy 0.01 BTC (495 USDT, 1 contract) at 49,500, stop-loss 48,755, take-profit 51,740',
    );
    expect(text).toMatch(/REALISED TODAY +REALISED PROFIT +POT LEFT\ntrend .* active +-0.25 USDT +-0.25 USDT/);
    expect(text).toMatch(/EQUITY +AVAILABLE\nmain +9,999.75 USDT/);
    expect(text).not.toMatch(/INSTANCE|Problem|DIFFER/);
  });

  it("names a position that is not a bot's, and does not say that nothing is open", async () => {
    const overview = await overviewOf(await startService());
    const other = { instrument: 'BTC-USDT-SWAP', marginMode: 'cross', side: 'long', size: '2', sizeUnit: 'contracts' };
    const text = statusLines({ ...overview, bots: [{ ...overview.bots[0], otherPositions: [other] }] }).join('\n');
    expect(text).toContain('Also open on OKX: BTC-USDT-SWAP, long 2 contracts in cross margin. Bot trend');
    expect(text).not.toContain('No open positions');
  });

  it('says each problem once, who trades what, and first of all that settings differ', async () => {
    const overview = await overviewOf(await startService());
    const since = '2026-01-01T09:30:00.000Z';
    const problem = { code: 'unprotected', message: 'no stop', bot: 'trend', instrument: 'BTC-USDT-SWAP', since };
    const accounts = [
      { ...overview.accounts[0], problem: problem.message, problems: [problem] },
      { ...overview.accounts[0], name: 'spare', problem: null, tradedBy: null },
    ];
    const other = { id: 'two', host: 'west', startedAt: since, answering: false, accounts: [], sameSettings: false };
    const lines = statusLines({ ...overview, accounts, instances: [...overview.instances, other] });
    expect(lines[0]).toMatch(/^\*\*\* SETTINGS DIFFER \*\*\* Instance two on west/);
    expect(lines.filter((line) => line.startsWith('Problem'))).toEqual([
      'Problem on main, trend, BTC-USDT-SWAP, since 2026-01-01 09:30:00: no stop',
      'Problem on spare: no instance trades it just now, so its alerts wait',
    ]);
    expect(lines.join('\n')).toMatch(/\(answered\) .* main +same\ntwo +west .* standby +DIFFERENT/);
  });
});
