import type { Locator, Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { BTC, ETH } from '../../support/alerts.js';
import { heldReply } from '../../support/faults.js';
import { ADMIN_TOKEN } from '../../support/service.js';
import { boxOf } from '../boxes.js';
import { eventually, openConsole, PHONE, shows } from '../browser.js';

const bots = {
  trend: { investment: 5000, stopLoss: { percent: 2 }, takeProfit: { percent: 4 } },
  swing: { instruments: [ETH] },
};
const LIMIT = { orderType: 'limit', orderPriceOffset: '1' };
const TOUCH = { viewport: PHONE, hasTouch: true };

/** A finger does not wait for a button to be enabled, as Playwright's own tap does. */
async function touch(page: Page, target: Locator) {
  const box = await boxOf(target);
  await page.touchscreen.tap(box.x + box.width / 2, box.y + box.height / 2);
}

const stopClock = async (page: Page) => page.clock.pauseAt(Number(await page.evaluate('Date.now()')) + 2000);

describe('a confirmation', () => {
  it('takes no second tap 150 ms later, on either button, whatever it confirms', async () => {
    const { service, page, signIn, button, section } = await openConsole({ account: {}, bots }, TOUCH);
    await service.trade(service.universal('ENTER_LONG'));
    await service.trade(service.universal('ENTER_LONG', LIMIT), 'resting');
    await service.control('pause', { bot: 'swing' });
    await signIn();
    await shows(section('Resting orders'), 'Buy');
    await shows(section('Open positions'), 'Long');
    const posts: string[] = [];
    page.on('request', (request) => request.method() === 'POST' && posts.push(request.url()));
    await stopClock(page);
    const dialog = page.getByRole('dialog');
    const [wayOut, confirm] = [dialog.getByRole('button').first(), dialog.getByRole('button').last()];

    for (const name of ['Flatten', 'Flatten all', 'Close', 'Cancel', 'Pause', 'Resume', 'Reset pot']) {
      await button(name).first().tap();
      await page.clock.runFor(150);
      await dialog.getByText('Loading').waitFor({ state: 'detached' });
      await touch(page, confirm);
      await touch(page, wayOut);
      expect([await dialog.isVisible(), await confirm.isEnabled(), posts], name).toEqual([true, false, []]);
      await page.clock.runFor(1000);
      expect(await confirm.isEnabled(), name).toBe(true);
      await touch(page, wayOut);
      await page.locator('dialog').waitFor({ state: 'detached' });
    }

    await button('Close').tap();
    await page.clock.runFor(150);
    await shows(dialog, 'Close long');
    await page.clock.runFor(1000);
    await touch(page, confirm);
    await service.until(async () => (await service.positions()).length === 0, 'the close');
    await page.clock.runFor(150);
    await touch(page, confirm);
    await page.clock.resume();
    await shows(dialog, `trend is flat on ${BTC}`);
    expect(posts).toHaveLength(1);
  });

  it('waits for its own list, keeps its buttons still, and lets a flatten through when no list comes', async () => {
    const { service, page, signIn, button, section } = await openConsole({ account: {} }, TOUCH);
    await service.trade(service.universal('ENTER_LONG'));
    await signIn();
    await shows(section('Open positions'), 'Long');
    const held = heldReply();
    await page.route('**/api/v1/positions', (route) => held.until.then(() => route.continue()));
    await stopClock(page);
    await button('Flatten').tap();
    await page.clock.runFor(3000);
    expect(await button('Flatten trend').isEnabled()).toBe(false);
    const before = await boxOf(button('Flatten trend'));
    await page.clock.runFor(2500);
    await shows(page.getByRole('dialog'), 'Could not load what this affects');
    await eventually(() => button('Flatten trend anyway').isEnabled()).toBe(true);

    held.release();
    await shows(page.getByRole('dialog'), 'Close long 0.01 BTC');
    expect(await button('Flatten trend').isEnabled()).toBe(false);
    expect(await boxOf(button('Flatten trend'))).toEqual(before);

    await page.route('**/api/v1/positions', (route) => route.abort());
    await page.clock.resume();
    await page.clock.fastForward(3000);
    await button('Flatten trend anyway').tap();
    await shows(page.getByRole('dialog'), 'trend is flat and paused');
    expect(await service.positions()).toEqual([]);
  });

  it('works from the keyboard, where a held Enter neither confirms nor dismisses it', async () => {
    const { service, page, signIn, button, section } = await openConsole();
    const isPaused = async () => (await service.status()).bots[0]?.paused;
    const untilReady = () => eventually(() => button('Pause trend').isEnabled()).toBe(true);
    await signIn();
    await button('Pause').focus();
    await page.keyboard.down('Enter');
    await untilReady();
    await page.keyboard.down('Enter');
    await page.keyboard.up('Enter');
    await shows(page.getByRole('dialog'), 'Nothing is closed', 'No resting order can open a position');
    await page.keyboard.press('Enter');
    await page.locator('dialog').waitFor({ state: 'detached' });
    await page.keyboard.press('Enter');
    await page.keyboard.press('Escape');
    await page.locator('dialog').waitFor({ state: 'detached' });
    expect(await isPaused()).toBe(false);

    await page.keyboard.press('Enter');
    await untilReady();
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
    await shows(section('Bots'), 'Paused', 'until you press Resume');
    expect(await isPaused()).toBe(true);

    await button('Resume').click();
    await button('Resume trend').click();
    await shows(section('Bots'), 'Running');
    expect(await isPaused()).toBe(false);
  });

  it('lists what can still fill after a pause, which Cancel then takes off the book', async () => {
    const { service, page, signIn, button, section } = await openConsole({ account: {}, bot: bots.trend }, TOUCH);
    await service.trade(service.universal('ENTER_LONG', LIMIT), 'resting');
    await signIn();
    const dialog = page.getByRole('dialog');
    await button('Pause').tap();
    await shows(
      dialog,
      '1 resting order can still fill',
      'Buy 0.01 BTC (495 USDT, 1 contract) at 49,500',
      'Stop-loss at 48,510',
    );
    await button('Pause trend').tap();
    await shows(dialog, 'Paused:', '1 resting order can still fill');
    await button('Done').tap();
    await shows(section('Bots'), '1 resting order can still open a position');

    await button('Cancel').tap();
    await button('Cancel the order').tap();
    await shows(dialog, 'The order is canceled');
    expect(service.exchange.openOrders()).toEqual([]);
  });

  it('never calls a cancel or a reset done that is pending or came too late', async () => {
    const { service, page, signIn, button, nextPoll } = await openConsole({ account: {}, bot: bots.trend });
    await service.trade(service.universal('ENTER_LONG', LIMIT), 'resting');
    await signIn();
    const dialog = page.getByRole('dialog');
    // The bridge gives these answers only after seven seconds, or in a race.
    async function confirm(route: string, json: object, opener: string, confirmer: string) {
      await page.route(`**/api/v1/${route}`, (each) => each.fulfill({ json }));
      await button(opener).click();
      await button(confirmer).click();
    }
    await confirm('reset-pot', { done: false }, 'Reset pot', 'Reset the pot of trend');
    await shows(dialog, 'The pot is not reset yet');
    await button('Done').click();

    const clientOrderId = service.exchange.openOrders()[0]?.clOrdId;
    await confirm('cancel', { clientOrderId, done: true, state: 'filled' }, 'Cancel', 'Cancel the order');
    await shows(dialog, 'Too late: the order has filled');
    await button('Done').click();

    await confirm('cancel', { clientOrderId, done: false, state: 'live' }, 'Cancel', 'Cancel the order');
    await shows(dialog, 'not canceled yet', 'it can still fill');
    service.exchange.setPrice(BTC, '49400');
    await service.until(async () => (await service.positions()).length === 1, 'the fill');
    await nextPoll();
    await shows(dialog, 'The order no longer rests');
    await button('Done').click();

    // The order fills between the last look at it and the tap.
    await page.unrouteAll();
    await service.trade(service.universal('ENTER_LONG', LIMIT), 'resting');
    await nextPoll();
    await page.route('**/api/v1/cancel', async (route) => {
      service.exchange.setPrice(BTC, '48800');
      await service.until(async () => (await service.positions())[0]?.size === '2', 'the second fill');
      await route.continue();
    });
    await button('Cancel').click();
    await button('Cancel the order').click();
    await shows(dialog, 'Nothing was done', 'That order is not resting: it is filled.');
  });

  it('keeps its buttons in view under a long list, upright and on its side', async () => {
    const instruments = ['BTC', 'ETH', 'SOL', 'XRP', 'LTC', 'DOGE'].map((coin) => `${coin}-USDT-SWAP`);
    const many = Object.fromEntries(
      instruments.map((id, index) => [`a-long-bot-name-${index}`, { instruments: [id] }]),
    );
    const { service, page, signIn, button } = await openConsole({ account: {}, bots: many }, TOUCH);
    for (const instrument of instruments) await service.trade(service.universal('ENTER_LONG', { instrument }));
    await signIn();
    await button('Flatten all').tap();
    const dialog = page.getByRole('dialog');
    await shows(dialog, '6 positions to close');
    for (const [width, height] of [
      [390, 844],
      [390, 664],
      [320, 480],
      [844, 290],
    ] as const) {
      await page.setViewportSize({ width, height });
      const last = dialog.getByText('Close long').last();
      await last.scrollIntoViewIfNeeded();
      for (const place of [dialog.getByRole('heading'), last, button('Go back'), button('Flatten all 6 bots')]) {
        const [box, frame] = [await boxOf(place), await boxOf(dialog)];
        expect(box.y).toBeGreaterThanOrEqual(Math.max(0, frame.y));
        expect(box.y + box.height).toBeLessThanOrEqual(Math.min(height, frame.y + frame.height));
      }
      expect((await boxOf(button('Flatten all 6 bots'))).height).toBeGreaterThanOrEqual(44);
    }
  });

  it('marks real money, says what a flatten will close, and closes only that', async () => {
    const { service, page, signIn, button, visit } = await openConsole({ account: {}, bots });
    await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
    await service.trade(service.universal('ENTER_LONG', LIMIT), 'resting');
    await service.trade(service.universal('ENTER_SHORT', { instrument: 'ETHUSDT.P' }));
    await signIn('setup');
    await shows(page.locator('body'), 'Real money is traded on main');
    await eventually(() => page.title()).toBe('LIVE · Set-up · Signal Bridge');

    await visit('overview');
    await page.getByRole('article', { name: 'trend' }).getByRole('button', { name: 'Flatten' }).click();
    const dialog = page.getByRole('dialog');
    await shows(
      dialog,
      'LIVE',
      'Close long 0.02 BTC (1,000 USDT, 2 contracts) and remove its stops',
      'Cancel the order to buy 0.01 BTC (495 USDT, 1 contract)',
    );
    expect(await dialog.innerText()).not.toContain('ETH');
    await button('Flatten trend').click();
    await shows(dialog, 'trend is flat and paused', 'closed long 0.02 BTC');
    expect((await service.positions()).map(({ bot }) => bot)).toEqual(['swing']);

    await button('Done').click();
    await button('Flatten all').click();
    await button('Flatten all 2 bots').click();
    await shows(dialog, 'swing is flat and paused');
    expect(await service.positions()).toEqual([]);
  });

  it('never calls a flatten done that failed or got no answer', async () => {
    const { page, signIn, button } = await openConsole({ bots });
    await signIn();
    const dialog = page.getByRole('dialog');
    await page.route('**/api/v1/flatten', (route) => route.abort());
    await button('Flatten all').click();
    await button('Flatten all 2 bots').click();
    await shows(dialog, 'Not confirmed', 'may have got through');

    const failure = { code: 'okx_51022', message: 'the instrument is suspended' };
    const results = [{ instrument: BTC, canceledOrders: 0, closed: null, failure }];
    const reports = [
      { id: 'a', bot: 'trend', done: true, results, otherPositions: [] },
      { id: 'b', bot: 'swing', done: false, results: [], otherPositions: [] },
    ];
    await page.route('**/api/v1/flatten', (route) => route.fulfill({ status: 202, json: { bots: reports } }));
    await button('Flatten all 2 bots').click();
    await shows(dialog, 'trend is paused, but something is still open', 'suspended', 'swing is paused, but not flat');
  });

  it('follows a pending flatten to its end, which another tab shows too and Resume does not call off', async () => {
    const { service, page, signIn, button, nextPoll } = await openConsole({ account: {} });
    await service.trade(service.universal('ENTER_LONG'));
    const endRefusal = service.exchange.refuse(BTC, '51022', { orders: true });
    await signIn();
    await button('Flatten').click();
    await button('Flatten trend').click();

    const other = await page.context().newPage();
    await other.goto(service.adminUrl);
    await other.getByLabel('Admin token').fill(ADMIN_TOKEN);
    await other.keyboard.press('Enter');
    await shows(other.getByRole('main'), 'trend is not flat yet', 'Flattening', 'Being closed');
    await other.getByRole('button', { name: 'Resume', exact: true }).click();
    await shows(other.getByRole('dialog'), 'trend is still being flattened', 'Resume does not call that off');
    await other.getByRole('button', { name: 'Resume trend' }).click();
    await shows(other.getByRole('dialog'), 'Resumed', 'A flatten is still pending');
    await service.control('pause');
    await other.close();

    await shows(page.getByRole('dialog'), 'trend is paused, but not flat yet', 'suspended');
    endRefusal();
    await service.until(async () => (await service.status()).bots[0]?.closing.length === 0, 'the flatten');
    await nextPoll();
    await shows(page.getByRole('dialog'), 'trend is flat and paused', 'closed long 0.01 BTC');
    await shows(page.getByRole('main'), 'No problems');
  });

  it('resets a pot, and leaves the realised profit', async () => {
    const { service, page, signIn, button, section } = await openConsole({ bot: { investment: 5000 } });
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_LONG', { price: '40000' }));
    await signIn();
    await button('Reset pot').click();
    await shows(page.getByRole('dialog'), 'Pot left is now 4,899.55 USDT. It starts again from 5,000.00 USDT');
    await button('Reset the pot of trend').click();
    await shows(section('Bots'), /Pot left\s+5,000.00 USDT/, /Realised profit\s+−100.45 USDT/);
  });
});
