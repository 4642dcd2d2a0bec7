import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { closeLines, flattenLines, isFlat } from '../../src/cli/flatten-report.js';
import { ADMIN_TOKEN, BTC, ETH, PAPER_SETTINGS, TOKEN } from '../http/fixtures.js';
import { startStandIn } from '../stand-in/server.js';
import { createInstallation } from './fixtures.js';

const trend = { ...PAPER_SETTINGS.bots.trend, instruments: [BTC, ETH] };

describe('with a broken settings file', () => {
  it('the controls still work, say that a restart would not, and show no secret', async () => {
    const bridge = await createInstallation({ bots: { trend } });
    await bridge.serve();
    for (const instrument of [BTC, ETH]) await bridge.run('send', '--instrument', instrument);
    const sound = readFileSync(bridge.folder.file('bridge.yaml'), 'utf8');
    const run = async (text: string, ...args: string[]) => {
      writeFileSync(bridge.folder.file('bridge.yaml'), text);
      const { code, out, err } = await bridge.run(...args);
      expect(err).toMatch(/^warning: the bridge could not start again.* doctor/);
      for (const secret of [TOKEN, ADMIN_TOKEN]) expect(out + err).not.toContain(secret);
      return `${code} ${out}`;
    };
    const unclosed = `x: "\n${sound.slice(0, -2)}`;
    const unset = sound.replace(TOKEN, '${UNSET}');

    expect(await run(unclosed, 'close', 'trend', 'okx:ethusdt.p')).toMatch(
      /^0 trend is flat on ETH-USDT-SWAP.\n.*closed long/,
    );
    expect(await run(unset, 'close', 'trend', TOKEN)).toBe('1 ');
    const { bots, positions } = JSON.parse((await run(unset, 'status', '--json')).slice(2));
    expect([bots[0].paused, positions]).toMatchObject([false, [{ instrument: BTC }]]);
    expect(await run(unset, 'pause', 'trend')).toMatch(/^0 trend is paused/);
    expect(await run(sound.replace('instruments', 'instrumnts'), 'resume', 'trend')).toMatch(/^0 trend takes entries/);
    expect(await run(unclosed, 'flatten', 'trend')).toMatch(/^0 trend is paused and flat/);
  });
});

describe('cancel and reset-pot', () => {
  it('a pause names the entry that still rests, and both work with a broken settings file', async () => {
    const bridge = await createInstallation({ bots: { trend: { ...trend, investment: 1000 } } });
    await bridge.serve();
    await bridge.run('send', '--price', '50000', '--limit-offset', '1');
    const path = bridge.folder.file('bridge.yaml');
    writeFileSync(path, readFileSync(path, 'utf8').replace('instruments', 'instrumnts'));

    const { out } = await bridge.run('pause', 'trend');
    expect(out).toMatch(/the resting entry to buy [\d.]+ BTC .* at 49,500 can still fill/);
    expect((await bridge.run('status')).out).toContain('trend takes no entries: the bot is paused');
    const id = / cancel (\w+)/.exec(out.split('To cancel it:')[1])[1];
    expect(await bridge.run('cancel', id)).toMatchObject({ code: 0, out: `Order ${id} is canceled.\n` });
    expect(await bridge.run('cancel', id)).toMatchObject({ code: 1, err: expect.stringContaining('it is canceled') });
    expect(await bridge.run('reset-pot', 'trend')).toMatchObject({
      code: 0,
      out: 'The pot of trend counts afresh. Pot left: 1,000.00 USDT.\n',
    });
  });
});

describe('close', () => {
  it('needs a bot and an instrument, and on a live bot a yes', async () => {
    const okx = await startStandIn();
    onTestFinished(() => okx.close());
    const main = { mode: 'live', ...okx.credentials, restUrl: okx.restUrl, wsUrl: okx.wsUrl };
    const bridge = await createInstallation({ accounts: { main }, bots: { trend: { ...trend, investment: 1000 } } });
    await bridge.serve();
    await bridge.run('send', '--live');
    expect(await bridge.run('close', 'trend')).toMatchObject({ code: 1, err: expect.stringContaining('instrument') });
    const unasked = await bridge.run('close', 'trend', BTC);
    expect(unasked).toMatchObject({ code: 1, err: expect.stringMatching(/BTC-USDT-SWAP position of LIVE.*--yes/) });
    expect(okx.requestsTo('POST trade/order')).toHaveLength(1);
    const { code, out } = await bridge.run('close', '--bot', 'trend', '--instrument', 'BTCUSDT', '--yes', '--json');
    expect([code, JSON.parse(out).bots]).toMatchObject([0, [{ results: [{ closed: { side: 'long' } }] }]]);
  });
});

describe('the report of a flatten or a close', () => {
  const result = { instrument: BTC, canceledOrders: 0, closed: null, failure: null };
  const report = { bot: 'trend', done: true, results: [result], otherPositions: [] };

  it.each([true, false])('never reads as flat beside a failure (done: %s)', (done) => {
    const failure = { code: 'position_changed', message: 'the position was changed on OKX' };
    const failed = { ...report, done, results: [{ ...result, failure }] };
    expect(isFlat(failed)).toBe(false);
    for (const text of [flattenLines(failed).join('\n'), closeLines(failed, 'btcusdt').join('\n')]) {
      expect(text).toMatch(/NOT FLAT.*\n.*the position was changed on OKX/);
      expect(text).not.toMatch(/flat|nothing was open/);
    }
  });

  it('does not call a position closed while its order may be on its way', () => {
    const results = [{ ...result, closed: { side: 'long', size: '2' } }];
    const lineOf = (done: boolean) => closeLines({ ...report, done, results }, BTC)[1];
    expect([lineOf(false), lineOf(true)]).toEqual([
      `  ${BTC}: closing long 2 contracts`,
      `  ${BTC}: closed long 2 contracts`,
    ]);
  });

  it("names a position that is not the bot's", () => {
    const other = { instrument: ETH, marginMode: 'isolated', side: 'short', size: '2', sizeUnit: 'contracts' };
    const beside = { ...report, otherPositions: [other] };
    expect(isFlat(beside)).toBe(true);
    for (const lines of [flattenLines(beside), closeLines(beside, ETH)]) {
      expect(lines.at(-1)).toContain('Also open on OKX: ETH-USDT-SWAP, short 2 contracts in isolated margin');
    }
  });
});
