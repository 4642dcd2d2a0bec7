import { once } from 'node:events';
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { doctor } from '../../src/cli/commands/doctor.js';
import { createContext } from '../../src/cli/context.js';
import type { Finding } from '../../src/cli/doctor/finding.js';
import { checkSecrets } from '../../src/cli/doctor/secrets.js';
import { checkServer } from '../../src/cli/doctor/server.js';
import type { ServerSettings } from '../../src/domain/settings.js';
import { startReceiver } from '../notify/receiver.js';
import { prepareService, type ServiceOptions } from '../support/service.js';

async function rig(options: ServiceOptions = {}) {
  const service = await prepareService(options);
  onTestFinished(() => service.close());

  async function examine(notify = false) {
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    try {
      const code = await doctor(createContext(service.settingsPath), { json: true, notify });
      const checks: Finding[] = JSON.parse(String(write.mock.calls[0]?.[0])).checks;
      return { code, checks, text: checks.map((it) => `${it.status} ${it.check}: ${it.message}`).join('\n') };
    } finally {
      write.mockRestore();
    }
  }
  return { service, examine };
}

test('a good account passes, with nothing posted, streamed or stored', async () => {
  const { service, examine } = await rig();
  const { code, text } = await examine();
  expect(code, text).toBe(0);
  const checks =
    'key,region,permissions,IP binding,account mode,position mode,clock,instruments,leverage,balance,database';
  for (const check of checks.split(',')) expect(text).toContain(`ok ${check}:`);
  expect(service.standIn.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
  expect(Object.values(service.standIn.streams.counts).filter(Boolean)).toEqual([]);
  expect(existsSync(service.folder.file('bridge.db'))).toBe(false);
});

test.each<[string, ServiceOptions, number, RegExp]>([
  ['Spot mode with perpetuals', { standIn: { acctLv: '1' } }, 1, /failure account mode: .*choose Futures/],
  ['Spot mode with pairs', { standIn: { acctLv: '1' }, bot: { instruments: ['BTC-USDT'] } }, 0, /ok account mode/],
  ['a demo key on a live account', { standIn: { isDemo: true } }, 1, /failure key: .*mode: demo/],
  ['a wrong secret', { account: { secret: 'not-the-secret-0001' } }, 1, /failure key: .*secret/],
  ['a key that only reads', { standIn: { perm: 'read_only' } }, 1, /failure permissions: .*Trade/],
  ['a key that withdraws', { standIn: { perm: 'trade,withdraw' } }, 0, /warning permissions: .*withdraw/],
  ['an unbound key', { standIn: { ip: '' } }, 0, /warning IP binding/],
  ['a wrong clock', { standIn: { clockOffsetMs: 90_000 } }, 0, /warning clock: .*behind/],
  ['an unlisted instrument', { bot: { instruments: ['NOPE-USDT-SWAP'] } }, 1, /failure instruments: .*NOPE/],
  [
    'too much leverage',
    { standIn: { generatedSwaps: 1 }, bot: { instruments: ['GEN0-USDT-SWAP'], leverage: 125 } },
    1,
    /failure leverage/,
  ],
  ['an empty account', { standIn: { balances: {} } }, 0, /warning balance: no USDT/],
  ['a pot above the balance', { bot: { investment: 20_000 } }, 0, /warning balance: .*lower investment/],
  [
    'two tokens in one',
    { bot: { signalToken: 'old-token-00000001, new-token-00000001' } },
    0,
    /warning file: .*signalToken/,
  ],
  [
    "an instrument that the account's own list lacks",
    { standIn: { barred: ['ETH-USDT-SWAP'] }, bot: { instruments: ['BTC-USDT-SWAP', 'ETH-USDT-SWAP'] } },
    1,
    /failure instruments: ETH-USDT-SWAP is not among .*\nok instruments: BTC-USDT-SWAP can/,
  ],
  [
    'a usdCurrency that a pair does not take',
    { account: { usdCurrency: 'USDT' }, bot: { instruments: ['BTC-USDC'] } },
    1,
    /failure currency: BTC-USDC is paid in .*not in USDT/,
  ],
  [
    'a usdCurrency beside a pair of one dollar',
    { account: { usdCurrency: 'USDC' }, bot: { instruments: ['BTC-USDT'] } },
    0,
    /ok currency: BTC-USDT takes only USDT/,
  ],
  [
    'a pair that is paid in the dollar that the account has',
    { standIn: { balances: { USDG: '700' } }, bot: { instruments: ['BTC-USDC'] } },
    0,
    /ok balance: 700.00 USDG.*ok currency: BTC-USDC is paid in USDG/s,
  ],
  [
    'a USD contract',
    { standIn: { balances: { USDC: '700' } }, bot: { instruments: ['BTC-USD_UM-SWAP'] } },
    0,
    /ok balance: 700.00 USDC.*ok currency: BTC-USD_UM-SWAP is paid in USDC/s,
  ],
  [
    'an account with only other coins as collateral',
    { standIn: { acctLv: '3', balances: { BTC: '3' } } },
    0,
    /warning balance: no USDT .*spends only the settlement currency/,
  ],
  ['a misspelt setting', { bot: { levrage: 2 } }, 1, /failure file: .*levrage/],
])('%s is judged', async (_name, options, code, pattern) => {
  const result = await (await rig(options)).examine();
  expect(result).toMatchObject({ code, text: expect.stringMatching(pattern) });
});

const isolated = (leverage: number, more: object) => ({ marginMode: 'isolated', leverage, ...more });

test.each<[string, Record<string, unknown>, RegExp | null]>([
  ['no stop', {}, /real money with no stop/],
  ['only a take-profit', { takeProfit: { percent: 2 } }, /no stop/],
  [
    'only a trailing stop that waits',
    { trailingStop: { percent: 1, activationPercent: 2 } },
    /until its trailing stop/,
  ],
  ['only a trailing stop', { trailingStop: { percent: 1 } }, null],
  ['a stop well inside', isolated(20, { stopLoss: { percent: 4 } }), null],
  [
    'a stop inside the maintenance margin',
    isolated(20, { stopLoss: { percent: 4.8 } }),
    /liquidates .* about 4.5% .*stopLoss/,
  ],
  ['a stop at nearly all of the margin', isolated(20, { stopLoss: { percent: 95, basis: 'pnl' } }), /liquidates/],
  ['a stop at half of the margin', isolated(20, { stopLoss: { percent: 50, basis: 'pnl' } }), null],
  [
    'a far stop and a near trailing one',
    isolated(20, { stopLoss: { percent: 8 }, trailingStop: { percent: 1 } }),
    null,
  ],
  ['an inverse long', isolated(2, { stopLoss: { percent: 40 }, instruments: ['BTC-USD-SWAP'] }), /liquidates/],
  ['cross margin with the whole account', { leverage: 20, stopLoss: { percent: 8 } }, /all of the bot's money/],
  ['cross margin with a small pot', { leverage: 20, stopLoss: { percent: 8 }, investment: 1000 }, null],
  ['spot', { stopLoss: { percent: 99 }, instruments: ['BTC-USDT'] }, null],
])('the stop of a live bot with %s is judged', async (_name, bot, pattern) => {
  const { checks } = await (await rig({ bot })).examine();
  const expected = pattern ? [{ status: 'warning', message: expect.stringMatching(pattern) }] : [];
  expect(checks.filter(({ check }) => check === 'stop')).toMatchObject(expected);
});

test('a demo bot may do without a stop', async () => {
  const { text } = await (await rig({ account: { mode: 'demo' }, standIn: { isDemo: true } })).examine();
  expect(text).toContain('ok key');
  expect(text).not.toContain('warning stop');
});

test.each([
  [{ leverage: 5 }, true],
  [{ leverage: 3 }, false],
  [{ leverage: 5, marginMode: 'isolated' }, false],
])('dated futures of one underlying at 3x and %j are warned of: %s', async (far, isWarned) => {
  const bots = {
    near: { instruments: ['BTC-USD-351228'], leverage: 3 },
    far: { instruments: ['BTC-USD-360328'], ...far },
  };
  const { text } = await (await rig({ bots })).examine();
  expect(/warning leverage: BTC-USD-351228 \(near, 3x\) and BTC-USD-360328 \(far, 5x\) share/.test(text)).toBe(
    isWarned,
  );
});

test("an account's own list that cannot be read is not taken for an empty one", async () => {
  const { service, examine } = await rig();
  service.standIn.inject({ route: 'GET account/instruments', reply: 'html', times: Infinity });
  expect(await examine()).toMatchObject({ code: 0, text: expect.stringMatching(/warning instruments: .*own list/) });
});

test('a proxy that fails is named as the cause, without its password', async () => {
  const refusing = createServer().on('connect', (_request, socket) => socket.end('HTTP/1.1 407 No\r\n\r\n'));
  refusing.on('request', (_request, response) => response.writeHead(407).end());
  await once(refusing.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void refusing.close());
  const address = `127.0.0.1:${(refusing.address() as AddressInfo).port}`;
  const { service, examine } = await rig({ account: { proxy: `http://trader:proxy-password-1@${address}` } });
  const { code, text } = await examine();
  expect([code, service.standIn.requests]).toEqual([1, []]);
  expect(text).toContain(`failure proxy: the proxy at ${address}`);
  expect(text).not.toContain('proxy-password-1');
});

test.skipIf(process.platform === 'win32')('files that hold secrets must be closed to others', async () => {
  const { service } = await rig();
  const { settingsPath, folder } = service;
  const settings = createContext(settingsPath).settings();
  const [env, key, plain] = [folder.file('.env'), folder.file('key.pem'), folder.file('plain.yaml')];
  const withTls = { ...settings, server: { ...settings.server, tls: { cert: key, key } } };
  const warned = (path = settingsPath, platform = 'linux') =>
    checkSecrets(path, withTls, { directory: dirname(env), platform })
      .filter(({ status }) => status === 'warning')
      .map(({ message }) => message.split(' ')[0]);
  const files = { [env]: 'OKX_LIVE_SECRET=unused\n', [key]: 'key', [plain]: 'secret: ${OKX_SECRET}' };
  for (const [path, text] of Object.entries(files)) writeFileSync(path, text);
  const setMode = (mode: number) => [settingsPath, env, key, plain].map((path) => chmodSync(path, mode));

  setMode(0o600);
  expect(warned()).toEqual([]);
  setMode(0o644);
  expect([warned(), warned(plain), warned(settingsPath, 'win32')]).toEqual([[settingsPath, env, key], [env, key], []]);
  writeFileSync(env, 'BRIDGE_DOMAIN=bridge.example.com\n');
  expect(warned()).toEqual([settingsPath, key]);
});

test('a dry run sends no private request, and on builtin prices none at all', async () => {
  const { service, examine } = await rig({ account: { mode: 'dry-run', marketData: 'builtin' } });
  expect((await examine()).code).toBe(0);
  expect(service.standIn.requests).toEqual([]);
  service.writeSettings({ account: { mode: 'dry-run' } });
  expect((await examine()).text).toContain('ok clock');
  expect(service.standIn.requests.filter(({ headers }) => headers['ok-access-key'])).toEqual([]);
});

test('beside the running service, it sees a pause and work that new settings would orphan', async () => {
  const { service, examine } = await rig();
  await service.startInline();
  await service.trade(service.universal('ENTER_LONG'));
  await service.admin('/api/v1/pause', { all: true });
  expect(await examine()).toMatchObject({ code: 0, text: expect.stringContaining('warning pause') });
  service.writeSettings({ bot: { instruments: ['ETH-USDT-SWAP'] } });
  expect((await examine()).text).toMatch(/failure open work: .*BTC-USDT-SWAP/);
});

test('a file that is no database is a failure', async () => {
  const { service, examine } = await rig({ account: { mode: 'dry-run', marketData: 'builtin' } });
  writeFileSync(service.folder.file('bridge.db'), 'not a database '.repeat(100));
  expect(await examine()).toMatchObject({ code: 1, text: expect.stringContaining('failure database') });
});

test('only --notify sends a test, and each target has its own result', async () => {
  const good = await startReceiver();
  const bad = await startReceiver((response) => response.writeHead(400).end('{"description":"chat not found"}'));
  const notifications = [
    { type: 'discord', url: good.url },
    { type: 'telegram', apiUrl: bad.origin, botToken: '123456:telegram-token-0001', chatId: 7 },
  ];
  const { examine } = await rig({ account: { mode: 'dry-run', marketData: 'builtin' }, extra: { notifications } });
  expect([(await examine()).code, good.requests]).toEqual([0, []]);
  const { code, text } = await examine(true);
  expect([code, good.texts()]).toEqual([1, [expect.stringMatching(/dry run · trend · test/)]]);
  expect(text).toMatch(/ok test message: .*discord.*\nfailure test message: .*chat not found.*chatId/);
  expect(text).not.toMatch(/127\.0|telegram-token/);
});

test.each([
  ['https://bridge.example.com', 'ok'],
  ['https://203.0.113.7:443/hook', 'ok'],
  ['http://bridge.example.com', 'warning'],
  [null, 'warning'],
  ['https://bridge.example.com:8443', 'failure'],
  ['https://localhost.', 'failure'],
  ['https://nas.local', 'failure'],
  ['https://172.20.0.4', 'failure'],
  ['https://[2001:db8::1]', 'failure'],
])('the text of publicUrl %s is judged %s', (publicUrl, status) => {
  const server = { publicUrl, allowIps: null, tls: null } as ServerSettings;
  expect(checkServer(server, 0)).toMatchObject([{ status }]);
});
