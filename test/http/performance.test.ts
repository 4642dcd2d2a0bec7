import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { createPerformanceTally } from '../../src/domain/performance-tally.js';
import { until } from '../support/until.js';
import { startService } from './service.js';
import { closedTrades, FIRST_CLOSE, MINUTE_MS } from './trades.js';

function figuresOf(profits: (string | number)[]) {
  const tally = createPerformanceTally();
  for (const trade of closedTrades(profits).reverse()) tally.add(trade);
  return tally.figures()[0];
}

describe('performance figures', () => {
  it('are exact, and count a level trade as neither a win nor a loss', () => {
    const { curve, ...figures } = figuresOf(['0.1', '0.2', '-0.15', '0', '-0.05']);
    expect(figures).toMatchObject({ trades: 5, wins: 2, losses: 2, winRate: '40', profit: '0.1', fees: '0.5' });
    expect(figures).toMatchObject({ profitFactor: '1.5', maxDrawdown: '0.2', includesFunding: true });
    expect(curve.map(({ profit }) => profit)).toEqual(['0.1', '0.3', '0.15', '0.15', '0.1']);
  });

  it('add up funding, and say so where a trade has none stored', () => {
    const tally = createPerformanceTally();
    for (const funding of ['0.3', '-0.1']) tally.add(closedTrades([1], { funding })[0]);
    expect(tally.figures()).toMatchObject([{ profit: '2', funding: '0.2', includesFunding: true }]);
    tally.add(closedTrades([1], { funding: null })[0]);
    tally.add(closedTrades([1], { bot: 'young' })[0]);
    expect(tally.figures()).toMatchObject([
      { profit: '3', funding: '0.2', includesFunding: false },
      { funding: '0', includesFunding: true },
    ]);
  });

  it('count a first loss as a drawdown, and give no profit factor without a loss', () => {
    expect(figuresOf([-3])).toMatchObject({ maxDrawdown: '3', profitFactor: '0', winRate: '0' });
    expect(figuresOf([3, 0])).toMatchObject({ maxDrawdown: '0', profitFactor: null });
  });

  it('agree with a plain reading from the oldest trade, and thinning keeps the ends and extremes', () => {
    const lengths = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constantFrom(498, 499, 997, 2100));
    const histories = lengths.chain((n) => fc.array(fc.integer({ min: -9, max: 9 }), { minLength: n, maxLength: n }));
    const property = fc.property(histories, (profits) => {
      let [total, peak, fall] = [0, 0, 0];
      const running = profits.map((profit) => {
        total += profit;
        peak = Math.max(peak, total);
        fall = Math.max(fall, peak - total);
        return total;
      });
      const { curve, profit, maxDrawdown } = figuresOf(profits);
      expect([profit, maxDrawdown]).toEqual([String(total), String(fall)]);

      const kept = curve.map(({ at }) => (Date.parse(at) - FIRST_CLOSE) / MINUTE_MS);
      const levels = curve.map((point) => Number(point.profit));
      expect(levels).toEqual(kept.map((index) => running[index]));
      expect(kept).toEqual([...new Set([0, ...kept, profits.length - 1])].sort((a, b) => a - b));
      expect([Math.min(...levels), Math.max(...levels)]).toEqual([Math.min(...running), Math.max(...running)]);
      expect(kept.length).toBeLessThanOrEqual(500);
      if (profits.length <= 498) expect(kept).toHaveLength(profits.length);
    });
    fc.assert(property, { seed: 6, numRuns: 40 });
  });
});

describe('/trades and /performance', () => {
  it('give a round trip the profit after fees that the bot booked', async () => {
    const { get, trade } = await startService();
    await get('/performance').expect({ performance: [], totals: [] });
    await trade();
    await trade({ action: 'EXIT_LONG', price: '51000' });
    const [{ total }] = (await get('/status')).body.bots[0].profits;
    expect((await get('/trades')).body.trades).toMatchObject([
      { exitPrice: '51000', sizeUnit: 'contracts', profit: total },
    ]);
    expect((await get('/performance')).body.performance).toMatchObject([{ profit: total, winRate: '100' }]);
    expect(Number(total)).toBeLessThan(10);
  });

  it('keep bots, modes and currencies apart, over many pages', async () => {
    const { get, parts } = await startService();
    const trades = [
      ...closedTrades(Array(250).fill('0.1')),
      ...closedTrades([-5], { mode: 'live' }),
      ...closedTrades([7], { currency: 'BTC' }),
      ...closedTrades([9], { bot: 'removed' }),
    ];
    await parts.store.openJournal().write({ trades });
    const profits = async (query: string) =>
      (await get(`/performance?${query}`).expect(200)).body.performance.map(({ profit }) => profit);
    expect(await profits('')).toEqual(['9', '7', '25', '-5']);
    expect(await profits('bot=trend&mode=LIVE')).toEqual(['-5']);
    expect(await profits(`since=${FIRST_CLOSE + 240 * MINUTE_MS}`)).toEqual(['1']);

    const first = (await get('/trades?limit=252')).body;
    const second = (await get(`/trades?limit=252&cursor=${first.next}`).expect(200)).body;
    expect([...first.trades, ...second.trades].map(({ id }) => id).sort()).toEqual(trades.map(({ id }) => id).sort());
    expect(second.next).toBeNull();
    for (const path of [
      `/alerts?cursor=${first.next}`,
      '/trades?cursor=7',
      '/trades?mode=paper',
      '/performance?limit=1',
    ]) {
      await get(path).expect(400);
    }
  });

  it('follow a payment that corrects a trade, also behind a newer one', async () => {
    const { get, parts } = await startService();
    const journal = parts.store.openJournal();
    const [older, newer] = closedTrades([1, 2]);
    const figures = async () => (await get('/performance')).body.performance[0];
    await journal.write({ trades: [older, newer] });
    expect(await figures()).toMatchObject({ profit: '3', funding: '0' });
    await journal.write({ trades: [{ ...newer, profit: '1.5', funding: '0.5' }] });
    expect(await figures()).toMatchObject({ profit: '2.5', funding: '0.5' });
    const events = [{ at: Date.now(), type: 'payment', alertId: null, bot: 'trend', message: '', data: {} }] as const;
    await journal.write({ trades: [{ ...older, profit: '0', funding: '1' }], events });
    await expect.poll(figures).toMatchObject({ profit: '1.5', funding: '1.5' });
  });

  it('read the history again only when the answer could differ', async () => {
    const { get, parts } = await startService();
    const journal = parts.store.openJournal();
    await journal.write({ trades: closedTrades([1, 2]) });
    const reads = vi.spyOn(parts.store, 'trades');
    const scans = () => reads.mock.calls.filter(([query]) => query.limit > 1).length;
    const profit = async (since: number) => (await get(`/performance?since=${since}`)).body.performance[0].profit;

    expect([await profit(0), await profit(0), await profit(FIRST_CLOSE), scans()]).toEqual(['3', '3', '3', 1]);
    expect(await profit(FIRST_CLOSE + 1)).toBe('2');
    await journal.write({ trades: closedTrades([4], { closedAt: Date.now() }) });
    expect(await profit(0)).toBe('7');

    const closing = {
      at: Date.now(),
      type: 'trade_closed',
      alertId: null,
      bot: 'trend',
      message: '',
      data: {},
    } as const;
    await journal.write({ trades: closedTrades([8]), events: [closing] });
    await until(async () => (await profit(0)) === '15', 'the trade that was written late');
  });

  it('do not keep a failure', async () => {
    const { get, parts } = await startService();
    const empty = { items: [], next: null };
    vi.spyOn(parts.store, 'trades').mockResolvedValueOnce(empty).mockRejectedValueOnce(new Error('disk I/O error'));
    await get('/performance').expect(503);
    await get('/performance').expect(200);
  });
});
