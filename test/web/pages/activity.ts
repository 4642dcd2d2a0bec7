import { describe, expect, it } from 'vitest';
import { ETH } from '../../support/alerts.js';
import { eventually, openConsole, PHONE, shows } from '../browser.js';

describe('the activity feed', () => {
  it('marks a stop-out, links to the alert and the trade, and is paged and filtered by bot', async () => {
    const bots = { trend: { stopLoss: { percent: 2 } }, swing: { instruments: [ETH] } };
    const { service, page, main, signIn, section, sidewaysScroll } = await openConsole({ bots }, { viewport: PHONE });
    for (let count = 0; count < 50; count++) await service.control(count % 2 ? 'resume' : 'pause', { bot: 'swing' });
    const alertId = await service.accept(service.universal('ENTER_LONG', { price: '50000' }));
    await service.settled(alertId);
    await service.trade(service.universal('EXIT_SHORT', { price: '48000' }));
    await service.until(async () => (await service.positions()).length === 0, 'the stop');
    await signIn();
    const rows = section('Activity').getByRole('listitem');
    const stop = rows.filter({ hasText: 'The stop-loss closed' });
    await shows(stop, /Stop\s+−\d+.\d\d USDT/);
    const [trade] = (await service.admin<{ trades: { id: string }[] }>('/api/v1/trades')).body.trades;
    expect(await stop.getByRole('link', { name: 'Trade' }).getAttribute('href')).toBe(
      `#/trade/${encodeURIComponent(trade.id)}`,
    );
    expect(await rows.filter({ hasText: 'Opened a long' }).getByRole('link').getAttribute('href')).toBe(
      `#/alerts/${alertId}`,
    );

    await page.getByRole('link', { name: 'See all' }).click();
    await eventually(() => rows.count()).toBe(50);
    await shows(main, 'Today');
    expect(await sidewaysScroll()).toBe(0);
    await page.getByRole('link', { name: 'Older' }).click();
    await eventually(() => rows.count()).toBe(3);
    await page.getByLabel('Bot').selectOption('trend');
    await shows(main, 'The stop-loss closed');
    expect(await rows.filter({ hasText: 'swing' }).count()).toBe(0);
  });

  it("groups by the device's days, and gives a time in a sentence on its clock too", async () => {
    const { page, main, signIn } = await openConsole({}, { timezoneId: 'Asia/Tokyo' });
    await page.clock.setSystemTime('2031-03-05T01:00:00Z');
    const times = ['2031-03-04T15:10:00Z', '2031-03-04T14:50:00Z', '2030-12-30T00:00:00Z'];
    const activity = times.map((at) => ({ at, kind: 'operator', message: 'Paused', profit: null }));
    activity.push({ ...activity[2], message: 'Its stop closed it on 2030-12-29 at 22:12 UTC.' });
    await page.route('**/api/v1/activity?*', (route) => route.fulfill({ json: { activity, next: null } }));
    await signIn('activity');
    await shows(main, /Today\s+00:10\s+Paused.\s+Yesterday\s+23:50\s+Paused.\s+30 Dec 2030\s+09:00/);
    await shows(main, 'Its stop closed it on 30 Dec 2030 at 07:12.');
  });
});
