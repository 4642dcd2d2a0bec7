import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type ReportOptions, report } from '../../src/cli/commands/report.js';
import { createContext } from '../../src/cli/context.js';
import { BTC, ETH, PAPER_SETTINGS } from '../http/fixtures.js';
import { startService } from '../http/service.js';
import { closedTrades } from '../http/trades.js';

async function startReporting(overrides?: object) {
  const service = await startService(overrides);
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
    const { performance, totals } = (await get('/performance')).body;
    const { trades } = (await get('/trades?limit=500')).body;
    expect(JSON.parse((await run({ json: true })).out)).toEqual({ performance, totals, trades });
    await parts.store.close();
    expect(JSON.parse((await run({ json: true, limit: '2' })).out)).toEqual({
      performance,
      totals,
      trades: trades.slice(0, 2),
    });
  });

  it('shows real and paper trades apart, and says what is left out', async () => {
    const { run, journal } = await startReporting();
    await journal.write({ trades: [...closedTrades([-2], { mode: 'live' }), ...closedTrades([3, -1, 4])] });
    const { out, err } = await run({ limit: '1' });
    expect(out).toMatch(/^Closed-trade profit, LIVE: -2.00 USDT\n.*\ntrend +BTC-USDT-SWAP +1 +0.0% +-2.00 /);
    expect(out).toMatch(
      /dry-run: \+6.00 USDT\n.*\ntrend +BTC-USDT-SWAP +3 +66.7% +\+6.00 +- +0.30 +7.00 +1.00 +0.00\n/,
    );
    expect(out).toMatch(
      /after fees and funding\.[\s\S]*2026-01-01 00:02:00 .* long .*1 contract\b.* 50,000 +50,100 +\+4.00 USDT/,
    );
    expect(err).toContain('latest 1 of 4');
  });

  it('gives the return on the pot for each instrument, each bot and in all, over a period', async () => {
    const { trend, swing } = PAPER_SETTINGS.bots;
    const bots = {
      trend: { ...trend, instruments: [BTC, 'SOL-USDT-SWAP'], investment: 1000 },
      swing: { ...swing, investment: 3000 },
    };
    const { run, journal } = await startReporting({ bots });
    const trades = [
      ...closedTrades(['1250.126', -20, 999]),
      ...closedTrades([-10], { instrument: 'SOL-USDT-SWAP' }),
      ...closedTrades([30], { bot: 'swing', instrument: ETH }),
    ];
    await journal.write({ trades });
    const lines = (await run({ until: '2026-01-01T00:02:00Z' })).out.split('\n');
    expect(lines.slice(2, 7).map((line) => line.split(/ +/).slice(0, 6).join(' '))).toEqual([
      `swing ${ETH} 1 100.0% +30.00 +1.00%`,
      `trend ${BTC} 2 50.0% +1,230.13 +123.01%`,
      'trend SOL-USDT-SWAP 1 0.0% -10.00 -1.00%',
      'trend all 3 33.3% +1,220.13 +122.01%',
      'In all 4 50.0% +1,250.13 +31.25%',
    ]);
    await expect(run({ since: '1d', until: '2d' })).rejects.toThrow(/^--until .* not after since/);
  });

  it("writes the API's exports", async () => {
    const { run, get, trade } = await startReporting();
    await trade();
    await trade({ action: 'EXIT_LONG', price: '51000' });
    for (const [options, path] of [
      [{ csv: true }, '/trades.csv'],
      [{ excel: true }, '/trades.csv?excel=true'],
      [{ fills: true }, '/fills.csv'],
      [{ fills: true, excel: true }, '/fills.csv?excel=true'],
    ] as const) {
      const { text } = await get(path);
      expect(text).toContain(',51000,');
      expect(await run(options)).toEqual({ out: text, err: '' });
    }
  });

  it('shows funding last, and says that it is not included only while an older trade counts', async () => {
    const { run, journal } = await startReporting();
    await journal.write({ trades: closedTrades([1], { funding: '0.25' }) });
    expect((await run()).out).not.toContain('not included');
    await journal.write({ trades: closedTrades([2], { funding: null }) });
    expect((await run()).out).toMatch(
      /FUNDING PAID\n.* 0\.25\n[\s\S]*Funding is not included[\s\S]*exit +-\n.*exit +0\.25\n/,
    );
  });

  it('tells an empty history from a mistyped bot, and still knows a removed one', async () => {
    const { run, journal } = await startReporting();
    expect(await run()).toEqual({ out: '', err: expect.stringContaining('No trade has closed yet') });
    expect(JSON.parse((await run({ json: true })).out)).toEqual({ performance: [], totals: [], trades: [] });
    await expect(run({ bot: 'trendy' })).rejects.toThrow('write one of trend, swing');
    await expect(run({ mode: 'paper' })).rejects.toThrow(/^--mode .*dry-run/);
    await journal.write({ trades: closedTrades([1], { bot: 'removed' }) });
    expect((await run({ bot: 'removed' })).out).toMatch(/^removed +BTC-USDT-SWAP/m);
  });
});
