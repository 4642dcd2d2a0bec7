import { describe, expect, it } from 'vitest';
import { eventually, openConsole, PAPER, shows } from '../browser.js';

describe('performance', () => {
  it('charts profit after fees, with each trade and the figures', async () => {
    const { service, page, main, signIn, section, nextPoll } = await openConsole();
    await signIn('performance');
    await shows(main, 'No closed trades yet');

    // A contract is 0.01 BTC and the fee is 0.05%: +10 less 0.505, then -5 less 0.4975.
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_SHORT', { price: '52000' }));
    await service.trade(service.universal('EXIT_LONG', { price: '51000' }));
    await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
    await service.trade(service.universal('EXIT_LONG', { price: '49500' }));
    await nextPoll();
    const summary = section('trend in USDT');
    await shows(summary, /after fees\s+\+4\.00 USDT/, /50%\s+1 of 2/, /factor\s+1\.73/, /drawdown\s+5\.50 USDT/);
    await shows(summary, /As of.*Profit\s*\+4\.00 USDT/);
    expect(await summary.innerText()).not.toContain('Funding is not included');
    await shows(section('Closed trades').getByRole('row').last(), /50,000\s+51,000\s+\+9\.50 USDT\s+\+20\.00/);

    const picture = () => page.evaluate("document.querySelector('canvas').toDataURL()");
    const light = await picture();
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(picture).not.toBe(light);
  });

  it('keeps the paper and real trades of one bot apart, the real ones first', async () => {
    const { service, page, signIn, section } = await openConsole({ account: PAPER });
    async function roundTrip(amount: string) {
      await service.trade(service.universal('ENTER_LONG', { amount }));
      await service.trade(service.universal('EXIT_LONG'));
    }
    await roundTrip('3');
    await service.stop();
    service.writeSettings({ account: {} });
    await service.start();
    await roundTrip('2');

    await signIn('performance');
    await shows(section('trend in USDT'), 'LIVE', 'Real money', '0 of 1');
    await shows(section('Closed trades'), 'Long 2 contracts');
    expect(await section('Closed trades').innerText()).not.toContain('3 contracts');
    await page.getByRole('link', { name: 'trend Dry run' }).click();
    await shows(section('trend in USDT'), 'Not real money');
    await shows(section('Closed trades'), 'Long 3 contracts');
  });
});
