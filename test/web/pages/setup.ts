import { describe, expect, it } from 'vitest';
import { SIGNAL_TOKEN } from '../../support/alerts.js';
import { openConsole, shows } from '../browser.js';

describe('set-up', () => {
  it('builds a message that the webhook trades once its placeholders are filled', async () => {
    const permissions = ['clipboard-read', 'clipboard-write'];
    const { service, page, signIn, section, button } = await openConsole({}, { permissions });
    await signIn('setup');
    await shows(section('Webhook URL'), `${service.url}/webhook`, 'TradingView cannot call this address');
    const builder = section('Build a message');
    await shows(builder, 'signal-bridge template trend', '{{strategy.order.contracts}}');

    await page.getByLabel('Sent by').selectOption('universal');
    await page.getByLabel('Action').selectOption('ENTER_SHORT');
    await page.getByLabel('Size in').selectOption('margin');
    await page.getByLabel('Amount').fill('1,000');
    await shows(builder, 'no separators', 'No message yet');
    await page.getByLabel('Amount').fill('1000');
    await button('Copy message').click();
    await shows(builder, 'Copied');

    const copied = await page.evaluate<string>('navigator.clipboard.readText()');
    const fired = copied
      .replace('YOUR_TOKEN', SIGNAL_TOKEN)
      .replace('{{ticker}}', 'BTCUSDT.P')
      .replace('{{timenow}}', new Date().toISOString())
      .replace('{{close}}', '50000');
    const { orders } = await service.settled((await service.post(fired)).body.id);
    expect(orders).toMatchObject([{ side: 'sell', filledSize: '2' }]);
  });

  it('checks a message with sample values, and trades nothing', async () => {
    const { service, page, signIn, section, button } = await openConsole({ bot: { stopLoss: { percent: 2 } } });
    await signIn('setup');
    const checker = section('Check a message');
    await button('Try it below').click();
    await button('Check').click();
    // The answer is a 401, which must not end the sign-in.
    await shows(checker, 'This message would be refused', 'unknown_token', 'signal-bridge template trend');

    await page.getByLabel('Signal token').fill(SIGNAL_TOKEN);
    await page.keyboard.press('Enter');
    await shows(
      checker,
      'Would trade',
      'Entry: buy 0.01 BTC (1,000 USDT, 1 contract) at market',
      'Stop-loss: sell 0.01 BTC (980 USDT, 1 contract) at 98,000',
    );

    await page.getByText('See or change the sample values').click();
    await page.getByLabel('{{strategy.order.contracts}}').fill('0.00000001');
    await page.getByLabel('{{strategy.market_position_size}}').fill('0.00000001');
    expect(await checker.innerText()).not.toContain('Would trade');
    await button('Check').click();
    await shows(checker, 'Would not trade', 'below_minimum');

    await page.getByLabel('Fill in sample values').uncheck();
    await button('Check').click();
    await shows(checker, 'would be refused', 'invalid_alert');
    expect(await service.alerts()).toEqual([]);
    expect(await page.evaluate('JSON.stringify(sessionStorage)')).not.toContain(SIGNAL_TOKEN);
  });

  it('does not let sample values hide a mistake that would fail in use', async () => {
    const { service, page, signIn, section, button } = await openConsole();
    await signIn('setup');
    const mistakes = { stale: { timestamp: '{{time}}' }, invalid_alert: { amount: '{{strategy.order.contract}}' } };
    for (const [code, fields] of Object.entries(mistakes)) {
      await page.getByLabel('Paste a message').fill(JSON.stringify(service.universal('ENTER_LONG', fields)));
      await button('Check').click();
      await shows(section('Check a message'), 'would be refused', code);
    }
  });
});
