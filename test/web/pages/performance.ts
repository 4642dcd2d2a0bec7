import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { tradeOf } from '../../store/fixtures.js';
import { ETH } from '../../support/alerts.js';
import { eventually, openConsole, PAPER, shows } from '../browser.js';
import { watchCharts } from '../canvas.js';

describe('performance', () => {
  it('charts profit after fees, with each trade and the figures', async () => {
    const { service, page, main, signIn, section, nextPoll } = await openConsole();
    await signIn('performance');
    await shows(main, 'No closed trades yet');

    // A contract is 0.01 BTC and the fee is 0.05%: +10 less 0.505, then -5 less 0.4975.
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_SHORT', { price: '52000' }));
    await service.trade(service.universal('EXIT_LONG', { price: '51000' }));
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_LONG', { price: '49500' }));
    await nextPoll();
    const summary = section('trend in USDT');
    await shows(
      summary,
      /Closed-trade profit\s+\+4\.00 USDT/,
      /50%\s+1 of 2/,
      /factor\s+1\.73/,
      /drawdown\s+5\.50 USDT/,
    );
    await shows(summary, /As of.*: \+4\.00 USDT/);
    expect(await summary.innerText()).not.toContain('Funding is not included');
    await shows(section('Closed trades').getByRole('row').last(), /50,000\s+51,000\s+\+9\.50 USDT\s+\+20\.00/);

    const picture = () =>
      page
        .locator('canvas')
        .first()
        .evaluate((canvas) => canvas.toDataURL());
    const light = await picture();
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(picture).not.toBe(light);
  });

  it('keeps the paper and real trades of one bot apart, the real ones first', async () => {
    const { service, page, signIn, section } = await openConsole({ account: PAPER });
    async function roundTrip(amount: string) {
      await service.trade(service.universal('ENTER_LONG', { amount }));
      await service.trade(service.universal('EXIT_LONG'));
    }
    await roundTrip('3');
    await service.stop();
    service.writeSettings({ account: {} });
    await service.start();
    await roundTrip('2');

    await signIn('performance');
    await shows(section('trend in USDT'), 'LIVE', 'Real money', '0 of 1');
    await shows(section('Closed trades'), 'Long 0.02 BTC (1,000 USDT, 2 contracts)');
    expect(await section('Closed trades').innerText()).not.toContain('3 contracts');
    await page.getByRole('link', { name: 'trend Dry run' }).click();
    await shows(section('trend in USDT'), 'Not real money');
    await shows(section('Closed trades'), /Long 0\.03 BTC \(.* USDT, 3 contracts\)/);
  });

  it('has the days of the trades on its axis, be they one, a second apart or years apart', async () => {
    const { service, page, signIn, visit } = await openConsole({}, { timezoneId: 'Asia/Tokyo' });
    const { timeAxis } = await watchCharts(page);
    const cases = {
      one: { closes: ['2024-03-09T20:00:00Z'], axis: ['10 Mar 2024'] },
      second: { closes: Array(3).fill('2024-03-09T20:00:00Z'), axis: ['10 Mar 2024'] },
      day: { closes: ['2024-03-10T01:00:00Z', '2024-03-10T09:30:00Z'], axis: ['10 Mar 2024', '18:30'] },
      years: { closes: ['2021-05-01T01:00:00Z', '2024-03-10T01:00:00Z'], axis: ['1 May 2021', '10 Mar 2024'] },
    };
    const trades = Object.entries(cases).flatMap(([bot, { closes }]) =>
      closes.map((at, index) => tradeOf(`${bot}-${index}`, { bot, closedAt: Date.parse(at) })),
    );
    await service.parts().store.openJournal().write({ trades });
    await signIn();
    for (const [bot, { axis }] of Object.entries(cases)) {
      await visit(`performance?bot=${bot}`);
      await shows(page.getByRole('heading', { level: 2 }).first(), bot);
      await eventually(timeAxis).toEqual(axis);
    }
  });

  it('has the return on the pot, each instrument and a total, and exports one year of one bot', async () => {
    const bots = { trend: { investment: 1000 }, swing: { investment: 3000, instruments: [ETH] } };
    const { service, page, signIn, section, button } = await openConsole({ bots });
    const year = new Date().getUTCFullYear();
    const closed = (id: string, bot: string, closedAt: number, profit: string, more = {}) =>
      tradeOf(id, { mode: 'dry-run', bot, openedAt: closedAt - 1000, closedAt, profit, ...more });
    const trades = [
      closed('too-early', 'trend', Date.UTC(year - 1, 0, 1) - 1, '1'),
      closed('january', 'trend', Date.UTC(year - 1, 0, 1), '30'),
      closed('june', 'trend', Date.UTC(year - 1, 5, 1), '-10', { instrument: ETH }),
      closed('other-bot', 'swing', Date.UTC(year - 1, 5, 1), '60', { instrument: ETH }),
      closed('too-late', 'trend', Date.UTC(year, 0, 1), '2'),
    ];
    await service.parts().store.openJournal().write({ trades });
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));

    await signIn('performance');
    await page.getByLabel('Period').selectOption('Last year');
    await shows(section('All bots in USDT'), /Closed-trade profit\s+\+80\.00 USDT/, /pot\s+\+2%/, '2 of 3');
    await page.getByRole('link', { name: 'trend Dry run' }).click();
    await shows(section('trend in USDT'), /profit\s+\+20\.00 USDT/, /pot\s+\+2%/);
    await shows(section('By instrument'), /BTC-USDT-SWAP\s+\+30\.00 USDT\s+\+3%/, /ETH-USDT-SWAP\s+−10\.00 USDT\s+−1%/);
    await eventually(() => section('Closed trades').getByRole('link').count()).toBe(2);

    async function exported(label: string): Promise<string[]> {
      const [download] = await Promise.all([page.waitForEvent('download'), button(label).click()]);
      const text = readFileSync(await download.path(), 'utf8');
      expect(text[0]).toBe('\uFEFF');
      return text.trim().split(/\r?\n/).slice(1);
    }
    expect((await exported('Export trades')).map((row) => /january|june/.exec(row)?.[0]).sort()).toEqual([
      'january',
      'june',
    ]);
    expect(await exported('Export fills')).toEqual([]);
    await page.getByLabel('Period').selectOption('This year');
    await shows(section('trend in USDT'), /profit\s+\+2\.00 USDT/);
    expect(await exported('Export fills')).toEqual([
      expect.stringMatching(/trend,dry-run,BTC-USDT-SWAP,fill,buy,0\.01,50000/),
    ]);
  });
});
