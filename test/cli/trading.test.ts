import { existsSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { alert, BTC, ETH, OTHER_TOKEN, PAPER_SETTINGS, TOKEN } from '../http/fixtures.js';
import { startStandIn } from '../stand-in/server.js';
import { createInstallation } from './fixtures.js';

describe('send', () => {
  it('makes a small entry on the first bot, which status shows', async () => {
    const bridge = await createInstallation();
    await bridge.serve();
    const sent = await bridge.run('send', '--price', '50000');
    expect(sent).toMatchObject({ code: 0, out: expect.stringMatching(/^trend \(dry-run\) BTC-USDT-SWAP: filled/) });
    expect((await bridge.run('status')).out).toMatch(
      /trend, BTC-USDT-SWAP: long 0.002 BTC \(100 USDT, 0.2 contracts\)\n +Entry 50,000/,
    );
  });

  it('takes the bot, action, size and limit offset from its flags', async () => {
    const bridge = await createInstallation();
    await bridge.serve();
    const flags = '--bot swing --action enter_short --investment-type base --amount 0.1 --price 3000 --limit-offset 1';
    const [execution] = JSON.parse((await bridge.run('send', '--json', ...flags.split(' '))).out).executions;
    const order = { side: 'sell', size: '1', price: '3030' };
    expect(execution).toMatchObject({ bot: 'swing', instrument: ETH, status: 'resting', orders: [order] });
  });

  it('fails with the cause when it cannot trade', async () => {
    const bridge = await createInstallation();
    const failure = async (...args: string[]) => {
      const { code, out, err } = await bridge.run('send', ...args);
      return code === 1 && out + err;
    };
    expect(await failure()).toMatch(/^error: the bridge is not running.* serve/);
    await bridge.serve();
    expect(await failure('nobody')).toMatch(/trend, swing/);
    expect(await failure('--amount', '100')).toMatch(/--investment-type/);
    expect(await failure('--instrument', 'SOL-USDT-SWAP')).toMatch(/unknown_instrument/);
    expect(await failure('--investment-type', 'margin', '--amount', '1000000')).toMatch(/insufficient_funds/);
  });
});

describe('on a live bot', () => {
  it('send needs --live and flatten --yes, by what is running rather than what the file says', async () => {
    const okx = await startStandIn();
    onTestFinished(() => okx.close());
    const paper = { mode: 'dry-run', marketData: 'builtin' };
    const real = { mode: 'live', ...okx.credentials, restUrl: okx.restUrl, wsUrl: okx.wsUrl };
    const trend = { account: 'paper', signalToken: TOKEN, instruments: [BTC] };
    const copy = { ...trend, account: 'real', investment: 1000 };
    const bridge = await createInstallation({ accounts: { paper, real }, bots: { trend, copy } });
    const service = await bridge.serve();
    expect(service.output.out).toMatch(/Bot copy .*LIVE, WITH REAL MONEY/);

    const refused = { code: 1, err: expect.stringMatching(/LIVE.*--live/) };
    bridge.configure({ accounts: { paper, real: paper } });
    expect(await bridge.run('send')).toMatchObject(refused);
    bridge.configure({ bots: { trend, copy: { ...copy, signalToken: OTHER_TOKEN } } });
    expect(await bridge.run('send')).toMatchObject(refused);
    expect(okx.requestsTo('POST trade/order')).toEqual([]);

    expect((await bridge.run('send', '--live')).out).toContain('copy (LIVE) BTC-USDT-SWAP: filled');
    expect(await bridge.run('flatten', '--all')).toMatchObject({ code: 1, err: expect.stringMatching(/copy.*--yes/) });
    expect(JSON.parse((await bridge.run('status', '--json')).out).positions).toHaveLength(2);
    expect((await bridge.run('flatten', '--all', '--yes')).code).toBe(0);
    expect(JSON.parse((await bridge.run('status', '--json')).out).positions).toEqual([]);
  });
});

describe('pause, resume and flatten', () => {
  it('act on the bot that is named, and on none by default', async () => {
    const bridge = await createInstallation();
    await bridge.serve();
    expect(await bridge.run('flatten')).toMatchObject({ code: 1, err: expect.stringContaining('--all') });
    expect((await bridge.run('pause', 'trend')).code).toBe(0);
    expect((await bridge.run('send')).out).toContain('(paused)');
    expect((await bridge.run('resume', '--all')).code).toBe(0);
    await bridge.run('send', '--price', '50000');
    expect((await bridge.run('flatten', 'trend')).out).toMatch(
      /paused and flat.\n +BTC-USDT-SWAP: closed long 0.002 BTC/,
    );
  });
});

describe('template', () => {
  it.each(['strategy', 'universal'])('prints a %s message alone, which trades once filled in', async (format) => {
    const bridge = await createInstallation();
    const { out, err } = await bridge.run('template', 'trend', '--format', format);
    expect(JSON.parse(out)).toMatchObject({ signalToken: TOKEN, price: '{{close}}' });
    expect(err).toContain('ports 80 and 443');
    const values = {
      ticker: 'BTCUSDT.P',
      close: '50000',
      timenow: new Date().toISOString(),
      'strategy.order.id': 'Long',
      'strategy.order.action': 'buy',
      'strategy.order.contracts': '0.002',
      'strategy.market_position': 'long',
      'strategy.market_position_size': '0.002',
      'strategy.prev_market_position': 'flat',
      'strategy.prev_market_position_size': '0',
    };
    const checked = await bridge.pipe(
      out.replace(/\{\{(.+?)\}\}/g, (_whole, name) => values[name]),
      'check',
      '--json',
    );
    expect(JSON.parse(checked.out).executions).toMatchObject([
      { warnings: [{ code: 'builtin_price' }], orders: [{ side: 'buy', size: '0.2' }] },
    ]);
  });
});

describe('check', () => {
  it('plans against the stored position alike with the service up and down', async () => {
    const bridge = await createInstallation();
    const service = await bridge.serve();
    await bridge.run('send', '--price', '50000');
    writeFileSync(bridge.folder.file('alert.json'), alert({ action: 'ENTER_SHORT', maxLag: 600 }));
    const up = await bridge.run('check', 'alert.json');
    expect(up.out).toMatch(
      /exit: sell 0.002 BTC \(\d+ USDT, 0.2 contracts\) at market\n +entry: sell 0.01 BTC \([\d,]+ USDT, 1 contract\)/,
    );
    await service.stop('SIGTERM');
    expect(await bridge.run('check', 'alert.json')).toMatchObject({ code: 0, out: up.out });
  });

  it("takes a template as it is, with samples that suit the token's bot, and says so", async () => {
    const swing = { ...PAPER_SETTINGS.bots.swing, instruments: ['DOGE-USDT-SWAP'] };
    const bridge = await createInstallation({ bots: { ...PAPER_SETTINGS.bots, swing } });
    const strategy = (await bridge.run('template', 'swing')).out;
    writeFileSync(bridge.folder.file('saved.json'), Buffer.from(`\uFEFF${strategy}`, 'utf16le'));
    expect(JSON.parse((await bridge.run('check', 'saved.json', '--json')).out)).toMatchObject({
      samples: { '{{ticker}}': 'DOGE-USDT-SWAP', '{{strategy.order.contracts}}': '10' },
      executions: [{ bot: 'swing', warnings: [], orders: [{ side: 'buy', size: '0.01' }] }],
    });

    await bridge.serve();
    const universal = (await bridge.run('template', '--format', 'universal')).out;
    expect(await bridge.pipe(universal, 'check')).toMatchObject({
      code: 0,
      out: expect.stringMatching(/^Checked with sample values.*= BTC-USDT-SWAP.*trend .*: would trade/s),
    });
    const misspelt = await bridge.pipe(universal.replace('{{timenow}}', '{{timenwo}}'), 'check');
    expect(misspelt).toMatchObject({ code: 1, err: expect.stringContaining('no sample') });
  });

  it('says what is wrong with a message, and creates no database', async () => {
    const bridge = await createInstallation();
    const placeholder = await bridge.pipe(alert({ signalToken: 'YOUR_TOKEN' }), 'check');
    expect(placeholder).toMatchObject({ code: 1, out: expect.stringContaining('unknown_token') });
    expect(placeholder.err).toContain(' template ');
    expect((await bridge.pipe(' '.repeat(200_000), 'check')).out).toContain('too_large');
    expect((await bridge.run('check', 'missing.json')).err).toMatch(/^error: .*missing\.json.*\n$/);
    expect(existsSync(bridge.folder.file('data'))).toBe(false);
  });
});
