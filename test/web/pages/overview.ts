import { describe, expect, it } from 'vitest';
import { BTC, coins, INVERSE, SPOT } from '../../support/alerts.js';
import { openConsole, shows } from '../browser.js';

const bots = {
  trend: { investment: 5000, stopLoss: { percent: 2 }, takeProfit: { percent: 4 } },
  swing: { instruments: ['ETH-USDT-SWAP'], stopLoss: { percent: 10 } },
};
const LIMIT = { orderType: 'limit', orderPriceOffset: '1' };

describe('overview', () => {
  it('follows positions, stops, resting orders and profit without a reload', async () => {
    const { service, page, signIn, section, nextPoll } = await openConsole({ bots });
    await signIn();
    await shows(section('Accounts'), 'Dry run', 'Ready');
    await shows(section('Bots'), 'Running', /Pot left\s+5,000.00 USDT/);
    await shows(section('Open positions'), 'No open positions');
    await shows(section('What is held'), 'The bots hold nothing');
    expect(await page.locator('body').innerText()).not.toContain('LIVE');

    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_SHORT', { price: '51000' }));
    await service.trade(service.universal('ENTER_LONG', { instrument: 'ETHUSDT.P', ...LIMIT }), 'resting');
    await nextPoll();
    await shows(
      section('Open positions'),
      /Long 0.01 BTC.*Worth\s+510 USDT\s+Open profit\s+\+10.00 USDT.*1 contract ·/s,
      /Stop-loss at 49,000\s+3.9% away\s+−10.00 USDT/,
      /Take-profit at 52,000\s+2% away\s+\+20.00 USDT/,
    );
    await shows(section('Resting orders'), 'Buy 0.1 ETH at 2,970', /Stop-loss\s+2,673/, '1 contract ·');
    await shows(section('What is held'), 'Not counted: 1 resting order');
    await shows(section('Bots'), /Realised profit\s+−0.25 USDT/, /Open profit\s+\+10.00 USDT/);
    await shows(section('Activity'), 'Opened a long of 0.01 BTC', 'Not traded');
  });

  it('gives spot, inverse and leveraged positions each their own figures, and the balances', async () => {
    const { service, page, signIn, section, nextPoll } = await openConsole({
      account: {},
      standIn: { balances: { USDT: '10000', BTC: '1' } },
      bots: {
        trend: { leverage: 5, trailingStop: { percent: 1, activationPercent: 2 } },
        coins: { instruments: [SPOT] },
        inverse: { instruments: [INVERSE], stopLoss: { percent: 20 } },
      },
      beforeStart: ({ account }) => account.garble('positions', { instId: BTC }, { liqPx: '40210.5' }),
    });
    await service.trade(service.universal('ENTER_LONG'));
    await service.trade(service.universal('ENTER_LONG', coins('0.02')));
    await service.trade(service.universal('ENTER_LONG', { instrument: INVERSE, amount: '10' }));
    await signIn();
    const card = (name: string) => page.getByRole('article', { name, exact: true });
    await shows(
      card(`${BTC} of trend`),
      /Leverage\s+5x\s+cross/,
      /Liquidation\s+40,210.5/,
      'No stop limits the loss yet',
      'Trailing stop of 1%, starts at 51,000',
    );
    await shows(card(`${INVERSE} of inverse`), 'Long 0.02 BTC', '1,000 USD', '−0.005 BTC', '10 contracts');
    expect(await card(`${SPOT} of coins`).innerText()).not.toMatch(/Leverage|Liquidation|contract/);
    await shows(section('What is held'), /2 positions.*1,499\s+USDT/s, /1,000\s+USD\s/);
    await shows(section('Accounts'), /[\d,.]+ USDT\s+[\d,.]+ USDT available/);

    service.exchange.setPrice(BTC, '52000');
    const trailing = async () => (await service.positions()).find(({ bot }) => bot === 'trend')?.profitAtStop;
    await service.until(async () => (await trailing()) === '14.8', 'the stop to trail');
    await nextPoll();
    await shows(card(`${BTC} of trend`), /Trailing stop of 1%, now at 51,480\s+1% away\s+\+14.80 USDT/);
    expect(await card(`${BTC} of trend`).innerText()).not.toContain('No stop');
  });

  it('says why a bot would not enter, and until when on the clock of the device', async () => {
    const day = (ahead: number) => new Date(Date.now() + ahead * 86_400_000).toISOString().slice(0, 10);
    const { service, page, signIn, section, nextPoll } = await openConsole(
      {
        bots: {
          trend: { risk: { maxDailyLoss: 5 } },
          swing: { instruments: ['ETH-USDT-SWAP'], schedule: { exceptOnce: [day(0), day(1)] } },
        },
      },
      { timezoneId: 'Asia/Kolkata' },
    );
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_LONG', { price: '49000' }));
    await signIn();
    const card = (name: string) => page.getByRole('article', { name, exact: true });
    await shows(section('Needs your attention'), 'trend hit its daily loss limit');
    await shows(
      card('trend'),
      'Daily loss reached',
      /No entries until (today|tomorrow) at 05:30\. The bot has lost 10.50 USDT/,
    );
    await shows(card('swing'), 'Outside its hours', /no entry until .* at 05:30\./);

    await service.control('pause', { all: true });
    await nextPoll();
    await shows(card('trend'), 'until you press Resume', /Even after Resume: No entries until .* lost 10.50 USDT/);
    await shows(section('Needs your attention'), 'trend hit its daily loss limit');
    await page.getByRole('button', { name: 'Resume all' }).click();
    await shows(page.getByRole('dialog'), /trend still would not enter.*lost 10.50 USDT.*swing still would not enter/s);
  });

  it("names a position that is not the bot's, on the page and around a flatten", async () => {
    const { service, page, signIn, button, section } = await openConsole({ account: {} });
    service.exchange.tradeByHand(BTC, 'sell', '3', { tdMode: 'isolated' });
    await signIn();
    const words = [
      "Open on OKX, but not trend's",
      `${BTC}: short 0.03 BTC (1,500 USDT, 3 contracts), in isolated margin`,
    ];
    await shows(section('Open positions'), ...words);
    await shows(section('What is held'), 'Not counted: 1 position outside the bots');
    await button('Flatten').click();
    await shows(page.getByRole('dialog'), 'No position to close', ...words);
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
