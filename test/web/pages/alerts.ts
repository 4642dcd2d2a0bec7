import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openConsole, PHONE, shows } from '../browser.js';

describe('alerts', () => {
  it('pages, filters and exports, refused ones included', async () => {
    const { service, page, main, signIn, button } = await openConsole();
    await service.trade(service.universal('ENTER_LONG'));
    const idle = [];
    for (let count = 0; count < 25; count++) idle.push(await service.accept(service.universal('EXIT_SHORT')));
    await service.post(service.universal('ENTER_SHORT', { amount: '1,250.5' }));
    await service.until(async () => (await service.alerts('status=refused')).length, 'the refusal to be stored');
    await signIn('alerts');
    const rows = main.getByRole('listitem');
    await shows(rows.first(), 'Refused', 'amount is "1,250.5"');
    expect(await rows.count()).toBe(25);

    await page.getByRole('link', { name: 'Older' }).click();
    await shows(main, 'Page 2', 'Enter long');
    expect(await rows.count()).toBe(2);
    await rows.last().click();
    await page.getByRole('link', { name: 'Back to alerts' }).click();
    await shows(main, 'Page 2');
    await page.getByRole('link', { name: 'Newer' }).click();
    await shows(main, 'Page 1');

    await page.getByLabel('Outcome').selectOption('filled');
    await shows(rows.first(), 'Filled');
    expect(await rows.count()).toBe(1);
    const [download] = await Promise.all([page.waitForEvent('download'), button('Export CSV').click()]);
    const csv = readFileSync(await download.path(), 'utf8');
    expect(csv).toContain((await service.alerts('status=filled'))[0]?.id);
    expect(csv).not.toContain(idle[0]);

    await page.getByLabel('Instrument').fill('eth-usdt-swap');
    await page.keyboard.press('Enter');
    await shows(main, 'No alert matches');
    await page.getByLabel('Instrument').fill('bitcoin');
    await page.keyboard.press('Enter');
    await shows(main, 'such as BTCUSDT.P');
  });

  it('tells one alert from its message to the reply, with the arithmetic and the time of each step', async () => {
    const { service, page, main, signIn, section, visit } = await openConsole({ account: {} });
    const id = await service.accept(service.universal('ENTER_LONG', { investmentType: 'margin', amount: '1000' }));
    const { orders } = await service.settled(id);
    const { events } = await service.alert(id);
    const workings = events.flatMap(({ data }) => (data.workings as string[] | undefined) ?? []);
    expect(workings).not.toEqual([]);

    await signIn(`alerts/${id}`);
    await shows(section('Outcome'), 'LIVE', 'Filled', 'Opened a long of', 'The long is still open');
    await page.getByText('Codes and ids').click();
    await shows(section('Outcome'), `order ${orders[0]?.exchangeOrderId}`);
    await shows(section('The message'), '"ENTER_LONG"', '[redacted]');
    await shows(section('Timeline'), ...events.map(({ message }) => message), ...workings, /\+\d+ ms/);
    await page.getByText('Request and reply').press('Enter');
    await shows(section('Timeline'), 'clOrdId', 'sCode');

    await visit('alerts/no-such-id');
    await shows(main, 'No alert has this id');
  });

  it('shows every warning on a phone, and a problem more loudly', async () => {
    const { service, main, signIn, section, visit, sidewaysScroll } = await openConsole({}, { viewport: PHONE });
    await service.trade(service.universal('ENTER_LONG', { comment: 'breakout' }));
    const id = await service.accept(service.universal('ENTER_LONG', { leverage: 20, orderPriceOffset: 0.5 }));
    await service.settled(id);
    await signIn('alerts');
    const rows = main.getByRole('listitem');
    await shows(rows.first(), '1 warning', 'Problem');
    expect(await rows.last().innerText()).not.toContain('Problem');

    await visit(`alerts/${id}`);
    await shows(section('Outcome'), 'Warning');
    expect(await section('Outcome').innerText()).not.toContain('offset_ignored');
    await section('Outcome').getByText('Codes and ids').click();
    await shows(section('Outcome'), 'offset_ignored', 'builtin_price');
    expect(await section('Outcome').getByRole('alert').innerText()).toMatch(/^Problem\s.*"leverage" was ignored/s);
    expect(await sidewaysScroll()).toBe(0);
  });

  it('shows a twin with its alert, and in the log beside what came with no alert', async () => {
    const { service, page, main, signIn, section, sidewaysScroll } = await openConsole({}, { viewport: PHONE });
    const alert = service.universal('ENTER_LONG');
    const [{ body }] = await Promise.all([service.post(alert), service.post(alert)]);
    await service.settled(body.id);
    await service.admin('/api/v1/pause', { all: true });
    const events = await service.events();
    const messageOf = (type: string) => events.find((event) => event.type === type)?.message ?? `no ${type} event`;

    await signIn('alerts');
    await shows(main.getByRole('listitem'), 'Problem');
    await page.getByRole('link', { name: 'the log' }).click();
    await shows(section('Log'), messageOf('paused'), 'came twice');
    expect(await section('Log').innerText()).not.toContain(messageOf('alert_received'));
    expect(await sidewaysScroll()).toBe(0);
    await page.getByRole('link', { name: 'See the alert' }).first().click();
    await shows(section('Outcome').getByRole('alert'), 'came twice');
  });

  it('shows hostile text as text', async () => {
    const { service, page, main, signIn, visit, sidewaysScroll } = await openConsole({}, { viewport: PHONE });
    const markup = '<img src=x onerror=alert(1)>';
    const hostile = `${markup}</pre><script>alert(2)</script><a href=javascript:alert(3)>\u202e${'W'.repeat(500)}`;
    const accepted = await service.accept(service.universal('ENTER_LONG', { id: hostile, [markup]: hostile }));
    await service.settled(accepted);
    await service.post(service.universal('ENTER_LONG', { amount: hostile }));
    await service.post(hostile);
    await service.until(async () => (await service.alerts()).length === 3, 'the refusals to be stored');

    await signIn();
    const ids = (await service.alerts()).map(({ id }) => `alerts/${id}`);
    for (const route of ['overview', 'alerts', ...ids]) {
      await visit(route);
      if (ids.includes(route))
        await main
          .locator('details', { hasText: route.slice('alerts/'.length) })
          .getByText('Codes and ids')
          .click();
      await shows(main, markup, ...(ids.includes(route) ? [route.slice('alerts/'.length), '\\u{202e}'] : []));
      expect(await page.locator('main :is(img, script, [href^=javascript])').count(), route).toBe(0);
      expect(await sidewaysScroll(), route).toBe(0);
    }
  });
});
