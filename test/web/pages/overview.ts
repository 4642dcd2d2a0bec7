import { describe, expect, it } from 'vitest';
import { eventually, openConsole, shows } from '../browser.js';

const bots = {
  trend: { investment: 5000, stopLoss: { percent: 2 }, takeProfit: { percent: 4 } },
  swing: { instruments: ['ETH-USDT-SWAP'] },
};
const LIMIT = { orderType: 'limit', orderPriceOffset: '1' };

describe('overview', () => {
  it('follows positions, stops and resting orders without a reload', async () => {
    const { service, page, signIn, section, nextPoll } = await openConsole({ bots });
    await signIn();
    await shows(section('Accounts'), 'Dry run', 'Ready');
    await shows(section('Bots'), 'Running', 'Pot: 5,000 USDT');
    await shows(section('Open positions'), 'No open positions');
    expect(await page.locator('body').innerText()).not.toContain('LIVE');

    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_SHORT', { price: '51000' }));
    await service.trade(service.universal('ENTER_LONG', { instrument: 'ETHUSDT.P', ...LIMIT }), 'resting');
    await nextPoll();
    await shows(section('Open positions'), '+10.00 USDT', 'Stop-loss at 49,000', 'Take-profit at 52,000');
    await shows(section('Resting orders'), 'Entry: buy 1 contract', '2,970');
    await shows(section('Latest alerts'), 'Bought 1 contract at 50,000', 'Skipped', 'Resting');
  });

  it('pauses and resumes from the keyboard, and only once confirmed', async () => {
    const { service, page, signIn, button, section } = await openConsole();
    const isPaused = async () => (await service.status()).bots[0]?.paused;
    await signIn();
    for (const key of ['Escape', 'Enter']) {
      await button('Pause').press('Enter');
      await shows(page.getByRole('dialog'), 'Nothing is closed');
      await page.keyboard.press(key);
      await page.locator('dialog').waitFor({ state: 'detached' });
    }
    expect(await isPaused()).toBe(false);

    for (const key of ['Enter', 'Tab', 'Enter']) await page.keyboard.press(key);
    await shows(section('Bots'), 'Paused');
    expect(await isPaused()).toBe(true);

    await button('Resume').click();
    await button('Resume trend').click();
    await shows(section('Bots'), 'Running');
    expect(await isPaused()).toBe(false);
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
    await shows(dialog, 'LIVE', 'Close long 2 contracts and remove its stops', 'Cancel the order to buy 1 contract');
    expect(await dialog.innerText()).not.toContain('ETH');
    await button('Flatten trend').click();
    await shows(dialog, 'trend is flat and paused', 'closed long 2');
    expect((await service.positions()).map(({ bot }) => bot)).toEqual(['swing']);

    await button('Close').click();
    await button('Flatten all').click();
    await button('Flatten all 2 bots').click();
    await shows(dialog, 'swing is flat and paused');
    expect(await service.positions()).toEqual([]);
  });

  it('never calls a flatten done that failed, is still at work or got no answer', async () => {
    const { page, signIn, button } = await openConsole({ bots });
    await signIn();
    const dialog = page.getByRole('dialog');
    await page.route('**/api/v1/flatten', (route) => route.abort());
    await button('Flatten all').click();
    await button('Flatten all 2 bots').click();
    await shows(dialog, 'Not confirmed', 'may have got through');

    const failure = { code: 'okx_51022', message: 'the instrument is suspended' };
    const reports = [
      {
        bot: 'trend',
        done: true,
        results: [{ instrument: 'BTC-USDT-SWAP', canceledOrders: 0, closed: null, failure }],
        otherPositions: [],
      },
      { bot: 'swing', done: false, results: [], otherPositions: [] },
    ];
    await page.route('**/api/v1/flatten', (route) => route.fulfill({ status: 202, json: { bots: reports } }));
    await button('Flatten all 2 bots').click();
    await shows(dialog, 'trend is paused, but something is still open', 'suspended', 'swing is paused, but not flat');
  });

  it("names a position that is not the bot's, on its card and after a flatten", async () => {
    const { service, page, signIn, button } = await openConsole({ account: {} });
    service.exchange.tradeByHand('BTC-USDT-SWAP', 'sell', '3', { tdMode: 'isolated' });
    await signIn();
    const words = ["Open on OKX, but not trend's", 'BTC-USDT-SWAP: short 3 contracts, in isolated margin'];
    const card = page.getByRole('article', { name: 'trend' });
    await shows(card, ...words);
    await card.getByRole('button', { name: 'Flatten' }).click();
    await button('Flatten trend').click();
    await shows(page.getByRole('dialog'), 'trend is flat and paused', ...words);
  });

  it('puts an account that cannot trade first, with the cause', async () => {
    const account = { passphrase: 'not-the-passphrase' };
    const { service, signIn, section } = await openConsole({ account, waitFor: 'healthy' });
    await service.until(async () => (await service.status()).accounts[0]?.problems.length, 'the key to be refused');
    await signIn();
    await shows(section('Needs your attention'), 'Account main', /passphrase/);
    await shows(section('Accounts'), 'Cannot trade');
  });

  it('lists instances only when there are several, and warns of different settings', async () => {
    const { service, page, signIn, section, nextPoll } = await openConsole();
    await signIn();
    await shows(section('Accounts'), 'Ready');
    expect(await section('Instances').count()).toBe(0);

    const status = await service.status();
    const [first] = status.instances;
    const second = { ...first, id: 'b7f2', host: 'second-host', answering: false, accounts: [], sameSettings: false };
    await page.route('**/api/v1/status', (route) => route.fulfill({ json: { ...status, instances: [first, second] } }));
    await nextPoll();
    await shows(section('Needs your attention'), 'The instance on second-host has different settings');
    await shows(section('Instances'), 'This one', 'main', 'Standing by', 'Different');
    await shows(section('Accounts'), `Traded by ${first?.host}`);
  });
});
