import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ADMIN_TOKEN, alert, PAPER_SETTINGS, TOKEN } from '../http/fixtures.js';
import { startStandIn } from '../stand-in/server.js';
import { createInstallation, jsonLines } from './fixtures.js';

describe('serve', () => {
  it.each(['SIGTERM', 'SIGINT'] as const)('logs JSON without secrets, and exits 0 on %s', async (signal) => {
    const bridge = await createInstallation();
    const service = await bridge.serve('--log-level', 'debug');
    await bridge.post(alert()).expect(202);
    await bridge.post(alert({ instrument: TOKEN, note: ADMIN_TOKEN })).expect(/error/);
    const { code, out, err } = await service.stop(signal);
    expect([code, err]).toEqual([0, '']);
    const messages = jsonLines(out).map((line) => line.message);
    expect(messages).toContain(`Webhook: http://127.0.0.1:${bridge.port}/webhook`);
    expect(messages).toContainEqual(expect.stringMatching(/^Bot trend .*dry run.*builtin prices/));
    expect(messages).toContainEqual(expect.stringMatching(/^Next.* send --config bridge.yaml$/));
    expect(out).not.toMatch(new RegExp(`${TOKEN}|${ADMIN_TOKEN}`, 'i'));
  });

  it.each([
    ['port', 'server.port'],
    ['adminPort', 'admin.port'],
  ] as const)('says in one line that its %s is in use, before it has asked OKX anything', async (which, setting) => {
    const okx = await startStandIn();
    onTestFinished(() => okx.close());
    const main = { mode: 'demo', ...okx.credentials, restUrl: okx.restUrl, wsUrl: okx.wsUrl };
    const bridge = await createInstallation({ accounts: { main } });
    const squatter = createServer().listen(bridge[which], '127.0.0.1');
    await once(squatter, 'listening');
    onTestFinished(() => void squatter.close());
    const { code, out, err } = await bridge.run('serve');
    expect([code, out, okx.requestCount]).toEqual([1, '', 0]);
    expect(err).toMatch(new RegExp(`^error: port ${bridge[which]} .* in use.*${setting}\n$`));
  });

  it('logs the warnings on its settings, and hides the keys of a dry run', async () => {
    const keys = { apiKey: 'made-up-key-1', secret: 'made-up-secret-2', passphrase: 'made-up-phrase-3' };
    const bridge = await createInstallation({
      accounts: { main: { mode: 'demo', marketData: 'builtin', ...keys } },
      bots: { trend: { ...PAPER_SETTINGS.bots.trend, schedule: { timezone: 'IST' } } },
    });
    const service = await bridge.serve('--dry-run', '--log-level', 'debug');
    const { body } = await bridge.post(alert({ note: Object.values(keys).join(' and ') })).expect(202);
    const story = await bridge.run('audit', body.id, '--json');
    const { out } = await service.stop('SIGTERM');
    const warning = expect.stringContaining('timezone: IST is read as Asia/Kolkata');
    expect(jsonLines(out)).toContainEqual(expect.objectContaining({ level: 'warn', message: warning }));
    expect(story.out).toContain('[redacted] and [redacted] and [redacted]');
    expect(out + story.out).not.toContain('made-up');
  });

  it('goes on trading when whatever reads its log has gone', async () => {
    const bridge = await createInstallation();
    const service = await bridge.serve();
    service.child.stdout.destroy();
    expect((await bridge.run('send')).code).toBe(0);
    expect((await service.stop('SIGTERM')).code).toBe(0);
  });

  it('does not make up settings for a --config that is missing', async () => {
    const bridge = await createInstallation();
    const { code, err } = await bridge.launch(['--config', 'typo.yaml', 'serve']).ended;
    expect([code, existsSync(bridge.folder.file('typo.yaml'))]).toEqual([1, false]);
    expect(err).toMatch(/^error: .*typo\.yaml.*\n$/);
  });
});

describe('init', () => {
  it('writes private settings that the other commands use, and never overwrites them', async () => {
    const bridge = await createInstallation();
    const path = bridge.folder.file('config/bridge.yaml');
    expect((await bridge.launch(['init']).ended).code).toBe(0);
    const written = readFileSync(path, 'utf8');
    expect(statSync(path).mode & 0o077).toBe(0);
    expect(written).toContain(JSON.parse((await bridge.launch(['template']).ended).out).signalToken);
    expect((await bridge.launch(['init']).ended).code).toBe(1);
    expect(readFileSync(path, 'utf8')).toBe(written);
  });
});
