import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { alert, TOKEN } from '../http/fixtures.js';
import { alertOf, BTC, executionOf, refusedOf } from '../store/fixtures.js';
import { ANSWERS, loadFormat1 } from '../store/format-1/load.js';
import { until } from '../support/until.js';
import { createInstallation, jsonLines } from './fixtures.js';

async function withRefusals(bodies: string[]) {
  const bridge = await createInstallation();
  const store = await openStore(bridge.folder.file('data/bridge.db'));
  const rest = { source: null, bots: [], instrument: null, receivedAt: Date.now() };
  await Promise.all(
    bodies.map((body, index) =>
      store.refuse({ ...rest, id: `a${index}`, body, refusal: { code: 'invalid_alert', message: body.slice(0, 50) } }),
    ),
  );
  await store.close();
  return bridge;
}

it('the commands that only read work on a database that is not upgraded yet, and leave it so', async () => {
  const bridge = await createInstallation();
  mkdirSync(bridge.folder.file('data'), { recursive: true });
  await loadFormat1(bridge.folder.file('data/bridge.db'));
  expect((await bridge.run('audit')).out).toMatch(/trend +LIVE +ETH-USDT-SWAP +resting/);
  expect(JSON.parse((await bridge.run('report', '--json')).out).trades).toMatchObject(ANSWERS.trades);
  const fills = (await bridge.run('report', 'paper', '--fills', '--until', '2100-01-01')).out;
  expect(fills).toContain('paper,dry-run,BTC-USDT-SWAP,fill,sell,0.03,41000,0.615,USDT,29.385,USDT\r\n');
  expect((await bridge.run('backup', 'copy.db')).out).toContain('Wrote');
  expect((await bridge.run('doctor')).out).toMatch(/WARNING +store +format +.*the next start upgrades/);
  expect(JSON.parse((await bridge.run('audit', 'verify', '--json')).out)).toEqual(ANSWERS.verified);
});

describe('audit', () => {
  it('lists an alert and tells its story, with the service up or down', async () => {
    const bridge = await createInstallation();
    const service = await bridge.serve();
    const sent = JSON.parse((await bridge.run('send', '--price', '50000', '--json')).out);
    expect((await bridge.run('audit')).out).toMatch(
      new RegExp(`${sent.id} +trend .* filled +Opened a long of 0.002 BTC`),
    );
    await service.stop();

    const story = (await bridge.run('audit', sent.id)).out;
    const { workings } = sent.events.find((event) => event.type === 'order_planned').data;
    for (const text of ['ENTER_LONG', ...workings, ...sent.events.map((event) => event.message)]) {
      expect(story).toContain(text);
    }
    expect(story).not.toContain(TOKEN);
    expect(jsonLines((await bridge.run('audit', sent.id, '--json')).out)).toEqual([sent]);
    expect((await bridge.run('audit', '--csv')).out).toMatch(
      /,entry,buy,market,0.2,contracts,,false,filled,0.2,50000,/,
    );
  });

  it("finds what did not trade by a chart's ticker, and lists only the bot that was asked for", async () => {
    const bridge = await createInstallation();
    const store = await openStore(bridge.folder.file('data/bridge.db'));
    const executions = ['trend', 'swing'].map((bot) => executionOf('shared', { bot, status: 'denied' }));
    await store.admit(alertOf('shared'), executions, () => {});
    await store.refuse(refusedOf('late', { bots: ['trend', 'swing'], instrument: BTC }));
    await store.refuse(refusedOf('stranger'));
    await store.close();
    const search = ['audit', '--bot', 'trend', '--status', 'not_traded', '--instrument', 'okx:btcusdt.p'];
    const { out, err } = await bridge.run(...search, '--until', '2100-01-01');
    expect(out).toMatch(/\n.* late +trend +- +BTC-USDT-SWAP +refused .*\n.* shared +trend +demo .* denied\n$/);
    expect(err).toContain('Not listed: refused alerts whose bot or instrument could not be read');
    expect((await bridge.run(...search, '--excel')).out).toMatch(
      /^\uFEFFalertId.*\r\nlate,.*,trend,.*\r\nshared,.*,trend,.*\r\n$/,
    );
  });

  it('exports everything unless limited, and ends quietly when the reader leaves', async () => {
    const bridge = await withRefusals(Array.from({ length: 450 }, () => 'x'.repeat(2000)));
    const all = jsonLines((await bridge.run('audit', '--json')).out).map(({ id }) => id);
    expect(all).toEqual(Array.from({ length: 450 }, (_, index) => `a${449 - index}`));
    expect(jsonLines((await bridge.run('audit', '--json', '--limit', '130')).out)).toHaveLength(130);
    expect((await bridge.run('audit', '--csv')).out.trim().split('\r\n')).toHaveLength(451);
    expect((await bridge.run('audit')).out.trim().split('\n')).toHaveLength(21);

    const { child, ended } = bridge.start('audit', '--json');
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 0, err: '' });
  });

  it('lets no control character through, in any format', async () => {
    const body = 'a\u001b[2Jb\u009b31m\u202ec\rd';
    const bridge = await withRefusals([body]);
    for (const args of [[], ['a0'], ['--csv'], ['--json']]) {
      const { out } = await bridge.run('audit', ...args);
      expect(out).toContain('a\\u001b[2Jb');
      expect(out.replace(/\r?\n/g, '')).not.toMatch(/[\p{Cc}\u202e]/u);
      if (args[0] === '--json') expect(JSON.parse(out).body).toBe(body);
    }
  });

  it('follows matching alerts, from before the database exists', async () => {
    const bridge = await createInstallation();
    const follower = bridge.start('audit', '--follow', '--csv', '--bot', 'trend');
    await until(() => follower.output.out.startsWith('alertId,'), 'the header');
    await bridge.serve();
    await bridge.run('send', 'swing');
    await bridge.post(alert({ signalToken: 'not-a-token-of-any-bot' })).expect(401);
    await bridge.run('send');
    await bridge.post(alert({ timestamp: '2020-01-01T00:00:00Z' })).expect(422);
    await until(() => follower.output.out.includes('stale'), 'the refusal');
    const rows = follower.output.out.trim().split('\r\n').slice(1);
    expect(rows.map((row) => row.split(',')[5])).toEqual(['filled', 'refused']);
  });

  it('names a bad filter or id', async () => {
    const bridge = await createInstallation();
    expect(await bridge.run('audit', '--since', 'lunch')).toMatchObject({
      code: 1,
      err: expect.stringMatching(/--since/),
    });
    expect(await bridge.run('audit', 'nope')).toMatchObject({ code: 1, err: expect.stringMatching(/"nope"/) });
  });

  it('verifies the chain, and fails on a head that is not in it', async () => {
    const bridge = await withRefusals(['one', 'two']);
    const { head, events } = JSON.parse((await bridge.run('audit', 'verify', '--json')).out);
    expect(events).toBe(2);
    expect(await bridge.run('audit', 'verify', '--head', head)).toMatchObject({
      code: 0,
      out: expect.stringContaining(head),
    });
    const cut = await bridge.run('audit', 'verify', '--head', 'f'.repeat(64));
    expect(cut).toMatchObject({ code: 1, out: expect.stringContaining('NOT intact') });
  });
});
