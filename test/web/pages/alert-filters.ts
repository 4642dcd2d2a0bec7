import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { BTC, ETH } from '../../support/alerts.js';
import { eventually, openConsole, PHONE, shows } from '../browser.js';

async function exported(page: Page, press: () => Promise<unknown>): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent('download'), press()]);
  return readFileSync(await download.path(), 'utf8');
}

describe('the filters of the alerts', () => {
  it('take a ticker as the chart spells it, and Export takes one that is only typed', async () => {
    const { service, page, main, signIn, button } = await openConsole(
      { account: {}, bot: { instruments: [BTC, ETH] } },
      { viewport: PHONE },
    );
    await service.trade(service.universal('ENTER_LONG'));
    await service.trade(service.universal('ENTER_LONG', { instrument: ETH, id: 'entrée' }));
    await signIn('alerts');
    const rows = main.getByRole('listitem');
    const field = page.getByLabel('Instrument');
    await field.fill('BTCUSDT.P');
    await page.keyboard.press('Enter');
    await eventually(() => rows.allInnerTexts()).toEqual([expect.stringContaining(BTC)]);

    await field.fill('okx:ethusdt.p');
    const csv = await exported(page, () => button('Export CSV').click());
    expect([csv[0], csv.includes(ETH), csv.includes(BTC)]).toEqual(['\ufeff', true, false]);
    expect(csv).toMatch(/,"=""\d{19}""",.*entrée/);

    // As on an iPhone, where a tap on a button leaves the focus in the field.
    await field.fill('BTCUSDT.P');
    const tapped = await exported(page, () => button('Export CSV').dispatchEvent('click'));
    expect([tapped.includes(ETH), tapped.includes(BTC)]).toEqual([false, true]);

    await field.fill('ETHUSDT.P');
    await page.getByLabel('Outcome').selectOption('Filled');
    await eventually(() => rows.allInnerTexts()).toEqual([expect.stringContaining(ETH)]);
  });

  it('show and export one of two bots that share a token', async () => {
    const bots = { first: {}, second: { account: 'other' } };
    const paper = { mode: 'dry-run', marketData: 'builtin' };
    const { service, page, main, signIn, button } = await openConsole({
      bots,
      extra: { accounts: { main: paper, other: paper } },
    });
    await service.trade(service.universal('ENTER_LONG'));
    await service.post(service.universal('ENTER_LONG', { amount: 'lots' }));
    await signIn('alerts');
    const list = main.getByRole('list');
    await shows(list, 'Refused', /first.*second/s);
    await page.getByLabel('Bot').selectOption('second');
    await eventually(() => list.innerText()).toMatch(/^(?!.*first).*second.*Refused.*second.*Filled/s);
    expect(await exported(page, () => button('Export CSV').click())).toMatch(/^(?!.*,first,).*,second,/s);
  });

  it('find all that did not trade at once, with whom each was for, and say what is left out', async () => {
    const { service, page, main, signIn } = await openConsole({}, { viewport: PHONE });
    await service.trade(service.universal('ENTER_LONG'));
    await service.trade(service.universal('EXIT_SHORT'));
    await service.control('pause');
    await service.trade(service.universal('ENTER_LONG'));
    await service.post(service.universal('ENTER_LONG', { amount: 'lots' }));
    await service.post('no alert at all');
    await signIn('alerts');
    await page.getByLabel('Outcome').selectOption('Did not trade');
    const rows = main.getByRole('listitem');
    await eventually(() => rows.allInnerTexts()).toEqual([
      expect.stringMatching(/Unknown bot and instrument.*Refused.*a message from the Set-up page/s),
      expect.stringMatching(/BTC-USDT-SWAP\s+trend\s+Refused.*amount is "lots"/s),
      expect.stringMatching(/Denied by a rule.*[Pp]ress Resume/s),
      expect.stringContaining('Nothing to do'),
    ]);
    expect(await main.getByRole('note').count()).toBe(0);

    await page.getByLabel('Bot').selectOption('trend');
    await shows(main.getByRole('note'), 'could not be told are left out');
    expect(await rows.count()).toBe(3);

    const isReported = async () => (await service.events('limit=1'))[0]?.type === 'refusals_dropped';
    await service.until(async () => {
      await Promise.all(Array.from({ length: 20 }, () => service.post('no alert at all')));
      return isReported();
    }, 'refusals to be left out');
    await page.getByRole('link', { name: 'Show all refused alerts' }).click();
    await shows(main.getByRole('note'), /at least \d+ refused or repeated alerts? that came too fast/);
  });

  it('take years and days in the device’s zone, and export nothing for days that make no period', async () => {
    const { service, page, main, signIn, button, urls } = await openConsole(
      {},
      { timezoneId: 'Asia/Tokyo', viewport: PHONE },
    );
    await service.trade(service.universal('ENTER_LONG'));
    await signIn('alerts');
    await page.getByLabel('Period').selectOption('Last year');
    await shows(main, 'No alert matches');
    await page.getByLabel('Period').selectOption('This year');
    await shows(main, 'Enter long');

    await page.getByLabel('Period').selectOption('Choose dates');
    await page.getByLabel('First day').fill('2024-04-06');
    await page.getByLabel('Last day').fill('2024-04-05');
    await button('Export CSV').click();
    await shows(main, 'This is before the first day', 'Nothing was exported');
    await page.getByLabel('Last day').fill('2025-04-05');
    await exported(page, () => button('Export CSV').click());
    const asked = urls
      .filter((url) => url.includes('alerts.csv'))
      .map((url) => Object.fromEntries(new URL(url).searchParams));
    expect(asked).toEqual([{ since: '2024-04-05T15:00:00.000Z', until: '2025-04-05T15:00:00.000Z', excel: 'true' }]);
    await page.reload();
    expect(await page.getByLabel('Last day').inputValue()).toBe('2025-04-05');
  });
});
