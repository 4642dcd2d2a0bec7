import { describe, expect, it } from 'vitest';
import { eventually, openConsole, PHONE, shows } from '../browser.js';
import { watchCharts } from '../canvas.js';

const PEPE = 'PEPE-USDT-SWAP';
const MINUTE = 60_000;
/** Five and three quarter hours ahead of UTC, so that no round time of one is round in the other. */
const ZONE = 'Asia/Kathmandu';

describe('a trade', () => {
  it('opens from Performance to candles with its fills and stops, and leads to its alerts', async () => {
    const bot = { instruments: [PEPE], stopLoss: { percent: 2 }, takeProfit: { percent: 4 } };
    const phone = { viewport: PHONE, hasTouch: true, isMobile: true, timezoneId: ZONE };
    const { service, page, main, urls, signIn, visit, section, sidewaysScroll } = await openConsole(
      { account: {}, bot },
      phone,
    );
    const { marks, priceAxis, timeAxis } = await watchCharts(page);
    const { exchange } = service;
    for (let ago = -2; ago < 40; ago++) {
      exchange.setCandle(PEPE, Date.now() - ago * MINUTE, '0.000009951', '0.000010049', '0.00001');
    }
    const entry = await service.accept(service.universal('ENTER_LONG', { instrument: PEPE, amount: '2' }));
    await service.until(() => exchange.openAlgos().length === 1, 'the stop');
    exchange.setPrice(PEPE, '0.0000098');
    await service.until(async () => (await service.positions()).length === 0, 'the stop-out');

    await signIn();
    expect(urls.filter((url) => url.includes('chart'))).toEqual([]);
    await visit('performance');
    await section('Closed trades').getByRole('row').last().tap();
    await shows(
      main,
      'Bought 20,000,000 PEPE (200 USDT, 2 contracts) at 0.00001. The stop-loss closed it at 0.0000098 after',
      '−4.20 USDT after fees.',
      '1-minute candles',
    );
    await eventually(async () => (await marks()).sort()).toEqual(['Entry', 'Stop-loss']);
    expect(await priceAxis()).toEqual(expect.arrayContaining(['0.000009800', '0.000010000', '0.000010400']));
    const local = (ago: number) => new Date(Date.now() - ago * MINUTE).toLocaleTimeString('en-GB', { timeZone: ZONE });
    const lastHour = Array.from({ length: 60 }, (_, ago) => local(ago).slice(0, 5));
    const [day, ...times] = await timeAxis();
    expect(day).toMatch(/^\d+ [A-Z][a-z]+/);
    expect(lastHour).toEqual(expect.arrayContaining(times.filter((label) => label.includes(':'))));
    expect(times.length).toBeGreaterThan(0);
    await shows(section('What happened'), /Set at 0\.0000098\..*Set at 0\.0000104\..*Sold 20,000,000 PEPE/s);
    expect(await main.getByRole('link', { name: 'TradingView' }).getAttribute('href')).toBe(
      'https://www.tradingview.com/',
    );
    expect(await sidewaysScroll()).toBe(0);

    const box = await main.getByRole('img', { name: /^Chart of PEPE/ }).boundingBox();
    const devtools = await page.context().newCDPSession(page);
    const touch = (type: 'touchStart' | 'touchMove' | 'touchEnd', ...ys: number[]) =>
      devtools.send('Input.dispatchTouchEvent', { type, touchPoints: ys.map((y) => ({ x: 150, y })) });
    const start = Number(box?.y) + 200;
    await Promise.all([
      touch('touchStart', start),
      ...[20, 60, 100, 140].map((up) => touch('touchMove', start - up)),
      touch('touchEnd'),
    ]);
    await eventually(() => page.evaluate('scrollY')).toBeGreaterThan(50);

    await main.getByRole('link', { name: 'See its alert' }).click();
    await eventually(() => page.url()).toContain(`#/alerts/${entry}`);
  });

  it('shows an open position on its own prices while OKX gives no candles, and follows it to its close', async () => {
    const { service, page, main, signIn, section, nextPoll } = await openConsole({
      account: {},
      bot: { stopLoss: { percent: 2 } },
    });
    const { marks, priceAxis } = await watchCharts(page);
    const outage = service.standIn.inject({ route: /candles/, reply: 'html', times: Number.POSITIVE_INFINITY });
    await service.trade(service.universal('ENTER_SHORT', { amount: '2' }));
    await service.until(() => service.exchange.openAlgos().length === 1, 'the stop');
    service.exchange.setPrice('BTC-USDT-SWAP', '49000');
    await service.trade(service.universal('EXIT_SHORT', { amount: '50' }));

    await signIn(`trade/${(await service.positions())[0]?.id}`);
    await shows(main, 'Part was closed at 49,000, and 0.01 BTC (500 USDT, 1 contract) is still open.');
    await shows(section('Figures'), /Open profit\s+\+10\.00 USDT/, /Booked so far\s+\+9\.26 USDT/);
    await shows(section('Chart'), /candles could not be loaded.*own prices/);
    expect(await section('Chart').innerText()).not.toContain('<');
    await eventually(marks).toEqual(['Entry', 'Exit']);
    expect(await priceAxis()).toContain('51,000');

    outage.remove();
    await service.trade(service.universal('EXIT_SHORT'));
    await nextPoll();
    await shows(main, 'Part was closed earlier. An alert closed it', 'OKX has no candles from that time');
  });

  it('says that builtin prices have no candles, and that an id is unknown', async () => {
    const { service, page, main, signIn, visit } = await openConsole();
    const { marks } = await watchCharts(page);
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    const id = (await service.positions())[0]?.id;
    await service.trade(service.universal('EXIT_LONG', { price: '51000' }));
    await signIn(`trade/${id}`);
    await shows(main, 'builtin prices, which have no candles');
    await eventually(marks).toEqual(['Entry', 'Exit']);
    expect(service.standIn.requests).toEqual([]);
    await visit('trade/nothing');
    await shows(main, 'There is no such trade');
  });
});
