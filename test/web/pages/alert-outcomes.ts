import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { BTC } from '../../support/alerts.js';
import { openConsole, PHONE, shows } from '../browser.js';

const HOUR_MS = 3_600_000;
const STOPPED = { account: {}, bot: { stopLoss: { percent: 2 } } };

describe('an alert’s outcome', () => {
  it('on the entry is the stop-out, although a part exit had replaced its stop', async () => {
    const { service, page, main, signIn, section } = await openConsole(STOPPED, { viewport: PHONE });
    const entry = await service.accept(service.universal('ENTER_LONG', { amount: '4' }));
    const stopSizes = () =>
      service.exchange
        .openAlgos()
        .map(({ sz }) => sz)
        .join();
    await service.until(() => stopSizes() === '4', 'the stop to rest');
    await service.trade(service.universal('EXIT_LONG', { amount: '50' }));
    await service.until(() => stopSizes() === '2', 'the stop to be halved');
    service.exchange.setPrice(BTC, '48900');

    await signIn('alerts');
    await shows(main.getByRole('listitem').last(), 'The long was stopped out at 48,900: −23.99 USDT');
    await main.getByRole('listitem').last().click();
    const outcome = section('Outcome');
    await shows(outcome, 'Opened a long of 0.04 BTC (2,000 USDT) at 50,000.', 'The long was stopped out at 48,900');
    await shows(outcome, 'The whole trade came to −23.99 USDT', /Stop-loss at 49,000\s+Replaced: the position changed/);
    expect(await outcome.innerText()).not.toMatch(/canceled/i);
    await shows(section('Timeline').getByRole('listitem').last(), 'stopped out');
    const tradeId = (await service.alert(entry)).executions[0]?.positions[0]?.trade?.id;
    expect(await page.getByRole('link', { name: 'See the trade' }).getAttribute('href')).toBe(`#/trade/${tradeId}`);
  });

  it('gives a stop and funding from while the bridge was down their own clock times', async () => {
    // The bridge and the stand-in run in this process, so both follow this clock.
    vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true, advanceTimeDelta: 1 });
    onTestFinished(() => void vi.useRealTimers());
    const { service, main, signIn, section, visit } = await openConsole(STOPPED, { timezoneId: 'Asia/Tokyo' });
    const entry = await service.accept(service.universal('ENTER_LONG'));
    await service.until(() => service.exchange.openAlgos().length === 1, 'the stop to rest');
    await service.stop();
    const passHours = (hours: number) => vi.setSystemTime(Date.now() + hours * HOUR_MS);
    passHours(1);
    service.exchange.payFunding(BTC, '0.0001');
    passHours(1);
    service.exchange.setPrice(BTC, '48900');
    passHours(8);
    await service.start();
    const clockOf = (ms: unknown) => new Date(Number(ms)).toLocaleTimeString('en-GB', { timeZone: 'Asia/Tokyo' });
    const firedAt = clockOf(service.exchange.fills().at(-1)?.ts);
    const paidAt = clockOf(service.exchange.bills().find(({ type }) => type === '8')?.ts);

    await signIn(`alerts/${entry}`);
    await shows(section('Outcome'), new RegExp(`stopped out at 48,900 on .*${firedAt}`));
    const fired = section('Timeline').getByRole('listitem').filter({ hasText: 'The stop-loss sold' });
    await shows(fired, new RegExp(`^${firedAt}`), 'The bridge learned of it on');
    expect(await section('Timeline').innerText()).toMatch(/^(?!.*\+[\d.]+ h).*\+\d+ ms/s);

    await shows(section('Outcome'), 'The whole trade came to −11.54 USDT');
    await shows(section('Timeline'), '-11.54 USDT');

    await visit('log');
    await shows(main.getByRole('listitem').filter({ hasText: 'in funding.' }), `${paidAt} · trend`, 'learned of it');
    await shows(main.getByRole('listitem').filter({ hasText: 'The stop-loss sold' }), `${firedAt} · trend`);
  });

  it('is one sentence for a reversal, and keeps OKX’s code for those who ask', async () => {
    const { service, page, main, signIn, section, visit } = await openConsole({ account: {} });
    await service.trade(service.strategy('flat', 'long'));
    await service.trade(service.strategy('long', 'short'));
    service.standIn.inject({ route: 'POST trade/order', reply: { sCode: '51008' } });
    await service.trade(service.universal('ENTER_SHORT'));
    await signIn('alerts');
    const rows = main.getByRole('listitem');
    await shows(rows.nth(1), 'Closed the long (-0.50 USDT) and opened a short of 0.01 BTC (500 USDT) at 50,000.');
    await shows(rows.first(), 'Rejected by OKX');
    expect(await main.innerText()).not.toContain('51008');
    await rows.first().click();
    await shows(section('Outcome'), 'Rejected by OKX');
    expect(await main.innerText()).not.toContain('51008');
    await page.getByText('Codes and ids').click();
    await shows(section('Outcome'), 'OKX answered 51008');

    service.exchange.refuse(BTC, '51024', { orders: true });
    await service.trade(service.universal('EXIT_SHORT'));
    for (const route of ['alerts', 'activity']) {
      await visit(route);
      await shows(main.getByRole('heading', { level: 1 }), new RegExp(route, 'i'));
      await shows(main, 'ask OKX support; the position is still open.');
      expect(await main.innerText()).not.toContain('51008');
    }
  });
});
