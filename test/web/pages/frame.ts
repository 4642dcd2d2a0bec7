import { describe, expect, it } from 'vitest';
import { SIGNAL_TOKEN } from '../../support/alerts.js';
import { ADMIN_TOKEN } from '../../support/service.js';
import { eventually, openConsole, PHONE, shows } from '../browser.js';

describe('every page', () => {
  it('opens only to the admin token, which outlives a reload and not a sign-out', async () => {
    const { page, main, visit, signIn, button } = await openConsole();
    await visit('alerts');
    for (const wrong of [SIGNAL_TOKEN, `"${SIGNAL_TOKEN}"`, 'ключ']) {
      await page.getByLabel('Admin token').fill(wrong);
      await page.keyboard.press('Enter');
      await shows(main, 'That is not the admin token');
    }
    await signIn('alerts');
    await page.reload();
    await shows(main, 'No alerts yet', 'signal-bridge send');
    expect(await page.content()).not.toContain(ADMIN_TOKEN);
    expect(await page.evaluate('[localStorage.length, document.cookie]')).toEqual([0, '']);

    await button('Sign out').click();
    await shows(main, 'Sign in');
    expect(await page.evaluate('sessionStorage.length')).toBe(0);
  });

  it.each([ADMIN_TOKEN, '"token:with-quotes-of-its-own"'])('opens to %s however it was copied', async (token) => {
    const { service, page, main, visit, button } = await openConsole();
    await service.stop();
    service.writeSettings({ extra: { admin: { port: Number(new URL(service.adminUrl).port), token } } });
    await service.start();
    await visit('alerts');
    const pastes = [
      token,
      `"${token}"`,
      ` “${token}”\n`,
      `  token: '${token}' # secret`,
      `ADMIN_TOKEN=${token}`,
      `Bearer ${token}`,
    ];
    for (const pasted of pastes) {
      await page.getByLabel('Admin token').focus();
      await page.keyboard.insertText(pasted);
      await page.keyboard.press('Enter');
      await shows(main, 'No alerts yet');
      await button('Sign out').click();
    }
  });

  it('says when the bridge is gone, keeps the last figures, and asks again for a token that has changed', async () => {
    const { service, page, main, signIn, nextPoll, section } = await openConsole();
    await service.trade(service.universal('ENTER_LONG'));
    await signIn();
    await shows(section('Open positions'), 'Long 0.01 BTC');

    await service.stop();
    await nextPoll();
    await shows(page.locator('body'), 'Disconnected.', 'check that it is running');
    await shows(section('Open positions'), 'Not updated since', 'Long 0.01 BTC');

    await service.start();
    await nextPoll();
    await page.getByText('Disconnected.').waitFor({ state: 'detached' });

    await service.stop();
    const admin = { port: Number(new URL(service.adminUrl).port), token: 'another-admin-token-000000000002' };
    service.writeSettings({ extra: { admin } });
    await service.start();
    await nextPoll();
    await shows(main, 'no longer takes the token');
  });

  it('shows that it is loading, then the error and a way to try again', async () => {
    const { page, main, signIn, button, nextPoll } = await openConsole();
    let release = () => {};
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    await page.route('**/api/v1/alerts?*', async (route) => {
      await held;
      const error = { code: 'unavailable', message: 'the database failed' };
      await route.fulfill({ status: 503, json: { error } });
    });
    await signIn('alerts');
    await shows(main, 'Loading the alerts');
    release();
    await shows(main, 'Could not load the alerts', 'The database failed.');
    await button('Try again').click();
    await page.unrouteAll({ behavior: 'wait' });
    await nextPoll();
    await shows(main, 'No alerts yet');
  });

  it('asks nothing while the tab is hidden, and catches up when it is shown', async () => {
    const { service, page, main, signIn, nextPoll } = await openConsole();
    await signIn('alerts');
    await shows(main, 'No alerts yet');
    const setHidden = (isHidden: boolean) =>
      page.evaluate(`
        Object.defineProperty(document, 'hidden', { value: ${isHidden}, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'));`);
    await setHidden(true);
    await page.evaluate('{ const real = fetch; window.asked = 0; fetch = (...all) => (asked++, real(...all)); 0 }');
    await service.trade(service.universal('ENTER_LONG'));
    await nextPoll();
    await nextPoll();
    expect(await page.evaluate('asked')).toBe(0);
    await setHidden(false);
    await shows(main, 'Enter long');
    expect(await page.evaluate('asked')).toBeGreaterThan(0);
  });

  it('runs under a policy that blocks inline script, inline style and markup from strings', async () => {
    const { page, signIn, faults } = await openConsole();
    await signIn();
    await expect(page.evaluate("document.body.innerHTML = '<b>bold</b>'")).rejects.toThrow('TrustedHTML');
    await expect(page.addScriptTag({ content: 'window.ran = true' })).rejects.toThrow();
    await page.evaluate("document.body.setAttribute('style', 'display: none')");
    await eventually(() => faults).toContain('violated style-src-attr');
    expect(await page.getByRole('main').isVisible()).toBe(true);
    faults.length = 0;
  });

  it('fits a 390 px screen, and follows the dark setting', async () => {
    const bots = { 'a-bot-with-a-rather-long-name': { stopLoss: { percent: 2 } } };
    const { service, page, main, signIn, visit, sidewaysScroll } = await openConsole({ bots }, { viewport: PHONE });
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_LONG', { price: '50123.4' }));
    const id = await service.accept(service.universal('ENTER_LONG', { ['x'.repeat(300)]: 'y'.repeat(300) }));
    await service.settled(id);
    await signIn();
    const pages = {
      overview: 'Stop-loss at',
      alerts: 'Exit long',
      [`alerts/${id}`]: 'Request and reply',
      performance: 'Run-up and drawdown',
      setup: 'Copy message',
      nowhere: 'There is no such page',
    };
    for (const [route, text] of Object.entries(pages)) {
      await visit(route);
      await shows(main, text);
      expect(await sidewaysScroll(), route).toBe(0);
    }
    const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
    const light = await background();
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await background()).not.toBe(light);
  });
});
