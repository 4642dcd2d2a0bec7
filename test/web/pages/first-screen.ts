import type { Locator, Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { BTC } from '../../support/alerts.js';
import { cutOff } from '../../support/faults.js';
import { boxOf } from '../boxes.js';
import { eventually, openConsole, shows } from '../browser.js';

/** What the browser's own bars leave of a 390 by 844 phone. */
const IN_BROWSER = { viewport: { width: 390, height: 664 }, hasTouch: true };
const stopLoss = { percent: 2 };
const COINS = { trend: 'BTC', swing: 'ETH', breakout: 'SOL', scalper: 'XRP' };
const swap = (coin: string) => `${coin}-USDT-SWAP`;

const toneOf = (page: Page) => page.locator('.attention').getAttribute('data-tone');

async function expectOnFirstScreen(page: Page, place: Locator) {
  const [box, tabs] = [await boxOf(place), await boxOf(page.getByRole('navigation'))];
  expect(await page.evaluate('scrollY')).toBe(0);
  expect(box.y).toBeGreaterThan(0);
  expect(box.y + box.height).toBeLessThanOrEqual(tabs.y);
}

describe('the first screen', () => {
  it('holds four live bots and their problems on a phone, and a problem has the button that mends it', async () => {
    const bots = Object.fromEntries(
      Object.entries(COINS).map(([name, coin]) => [name, { instruments: [swap(coin)], stopLoss }]),
    );
    const { service, page, signIn, section, nextPoll, button, sidewaysScroll } = await openConsole(
      { account: {}, bots },
      IN_BROWSER,
    );
    const instruments = Object.values(COINS).map(swap);
    for (const instrument of instruments) await service.trade(service.universal('ENTER_LONG', { instrument }));
    service.exchange.setPrice(BTC, '49500');
    await signIn();
    const held = section('What is held');
    await shows(section('Status'), 'All is well', '4 bots running');
    await shows(held, /Worth\s+Open profit\s+At the stops.*4 positions\s+895\s+USDT\s+−5.00\s+USDT\s+−18.00\s+USDT/s);
    await shows(held, 'Long 0.01 BTC trend', 'Long 0.1 ETH swing', 'Long 1 SOL breakout', 'Long 100 XRP scalper');
    await expectOnFirstScreen(page, held);

    const endRefusal = service.exchange.refuse(null, '51024', { orders: true });
    for (const instrument of instruments) await service.trade(service.universal('EXIT_LONG', { instrument }));
    endRefusal();
    await nextPoll();
    const attention = section('Needs your attention');
    await shows(attention, '4 things need your attention', 'trend: BTC is still open', '1 more');
    expect(await toneOf(page)).toBe('bad');
    expect(await page.locator('main .good').count()).toBe(0);
    await expectOnFirstScreen(page, attention);
    await expectOnFirstScreen(page, held);
    expect(await sidewaysScroll()).toBe(0);
    for (const target of await page.locator('main button, main a, nav a').all()) {
      const box = await boxOf(target);
      expect(Math.min(box.width, box.height), await target.innerText()).toBeGreaterThanOrEqual(44);
    }

    await button('1 more').tap();
    await shows(attention, 'scalper: XRP is still open');
    await button('Close BTC').tap();
    await button(`Close ${BTC}`).tap();
    await shows(page.getByRole('dialog'), `trend is flat on ${BTC}`, 'closed long 0.01 BTC');
    await shows(attention, '3 things need your attention');
    expect((await service.status()).bots[0]?.paused).toBe(false);
  });

  it('keeps paper apart from real money, and says what its totals leave out', async () => {
    const bots = { trend: { stopLoss }, swing: { instruments: [swap('ETH')] } };
    const { service, page, signIn, section } = await openConsole({ account: {}, bots }, IN_BROWSER);
    await service.trade(service.universal('ENTER_LONG'));
    await service.trade(service.universal('ENTER_LONG', { instrument: swap('ETH') }));
    const real = await service.positions();
    const paper = { ...real.find(({ bot }) => bot === 'trend'), id: 'paper', bot: 'trial', mode: 'dry-run' };
    const unpriced = { ...paper, id: 'unpriced', lastPrice: null, notional: null, openProfit: null };
    await page.route('**/api/v1/positions', (route) =>
      route.fulfill({ json: { positions: [paper, unpriced, ...real] } }),
    );
    await signIn();
    await shows(
      section('What is held'),
      /LIVE 2 positions\s+750\s+USDT\s+0.00\s+USDT\s+−10.00\s+USDT\s+1 position has no stop, so more can be lost/,
      /Dry run 2 positions\s+500\s+USDT\s+0.00\s+USDT\s+−20.00\s+USDT\s+1 position has no price/,
    );
    await shows(section('Status'), '1 position has no stop');
    expect(await toneOf(page)).toBe('warn');
    await expectOnFirstScreen(page, section('What is held'));
  });

  it('is not green on figures that failed to load, or that have grown old with no answer', async () => {
    const { page, signIn, section, nextPoll } = await openConsole();
    await page.route('**/api/v1/positions', (route) => route.abort());
    await signIn();
    await shows(section('Status'), 'Some figures did not load', 'Paper stops fire only while the bridge runs');
    await shows(section('What is held'), 'not known');
    expect(await section('Status').innerText()).not.toContain('OKX');

    await page.unrouteAll();
    await nextPoll();
    await eventually(() => toneOf(page)).toBe('good');
    await page.route('**/api/v1/status', () => {});
    await page.clock.fastForward('08:00:00');
    await shows(section('Status'), 'These figures are from');
    expect(await toneOf(page)).toBe('warn');
    expect(await page.locator('main .good').count()).toBe(0);
  });

  it('says first that stops still rest on OKX, when OKX or the bridge does not answer', async () => {
    const { service, page, signIn, section, nextPoll } = await openConsole(
      { account: {}, bot: { stopLoss } },
      IN_BROWSER,
    );
    await service.trade(service.universal('ENTER_LONG'));
    cutOff(service);
    await service.until(async () => (await service.status()).accounts[0]?.problem, 'the outage');
    await signIn();
    await shows(section('Needs your attention'), /Account main cannot reach OKX\s+Stops .*still rest on OKX/);

    await page.route('**/api/v1/**', (route) => route.abort());
    await nextPoll();
    await shows(section('Needs your attention'), /These figures are from [\d:]+\s+Stops still rest on OKX/);
  });
});
