import type { Locator } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { eventually, openConsole, PHONE, shows } from '../browser.js';

const topOf = async (link: Locator) => Math.round((await link.boundingBox())?.y ?? Number.NaN);

describe('Back', () => {
  it('returns to the row that was opened, on every list, however late its rows come', async () => {
    const { service, page, main, signIn, visit } = await openConsole({}, { viewport: PHONE });
    for (let count = 0; count < 24; count++) {
      await service.accept(service.universal('ENTER_LONG'));
      await service.trade(service.universal('EXIT_LONG'));
    }
    await signIn();
    let held = Promise.resolve();
    await page.route('**/api/v1/**', async (route) => {
      await held;
      await route.continue();
    });

    async function openAndReturn(row: number, goBack: () => Promise<unknown>, meanwhile = async () => {}) {
      const rows = main.locator('a[href^="#/alerts/"], a[href^="#/trade/"]');
      await rows.nth(row).waitFor();
      await eventually(() => main.getByText(/^Loading /).count()).toBe(0);
      const href = await rows.nth(row).getAttribute('href');
      await rows.nth(row).evaluate((link) => link.scrollIntoView({ block: 'center' }));
      const top = await topOf(rows.nth(row));
      expect(await page.evaluate('scrollY'), page.url()).toBeGreaterThan(300);
      await rows.nth(row).click();
      await shows(main, '← Back to');
      expect(await page.evaluate('scrollY')).toBe(0);
      await meanwhile();

      let release = () => {};
      held = new Promise((resolve) => {
        release = resolve;
      });
      await goBack();
      await shows(main, 'Loading');
      release();
      const focused = page.locator('a:focus');
      await eventually(() => focused.getAttribute('href')).toBe(href);
      await eventually(async () => Math.abs((await topOf(focused)) - top)).toBeLessThanOrEqual(1);
    }
    const byBrowser = () => page.goBack();
    const byLink = () => page.getByRole('link', { name: 'Back to' }).click();

    await visit('alerts');
    await openAndReturn(17, byBrowser, async () => void (await service.trade(service.universal('EXIT_SHORT'))));
    await page.getByRole('link', { name: 'Older' }).click();
    await shows(main, 'Page 2');
    expect(await page.evaluate('scrollY')).toBe(0);
    await openAndReturn(17, byLink);
    await shows(main, 'Page 2');

    for (const [route, heading, row] of [
      ['log', 'Log', 17],
      ['activity', 'Activity', 17],
      ['performance', 'Performance', 17],
      ['overview', 'Accounts', 3],
    ] as const) {
      await visit(route);
      await main.getByRole('heading', { name: heading, exact: true }).waitFor();
      await openAndReturn(row, route === 'log' ? byLink : byBrowser);
    }
    await page.unrouteAll({ behavior: 'wait' });
  });

  it('leads to the list from an alert that was opened by its address', async () => {
    const { service, page, main, signIn } = await openConsole();
    await signIn(`alerts/${await service.accept(service.universal('ENTER_LONG'))}?bot=trend`);
    await page.getByRole('link', { name: 'Back to alerts' }).click();
    await shows(main, 'Export CSV');
    expect(await page.getByLabel('Bot').inputValue()).toBe('trend');
  });
});
