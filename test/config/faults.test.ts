import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildSettings } from '../../src/config/build.js';
import { checkSettings } from '../../src/config/check.js';
import { describeFault } from '../../src/config/fault.js';
import { loadSettings } from '../../src/config/load.js';
import { BOT, type Changes, errorOf, json, KEYS, newFolder, SIGNAL_TOKEN, yaml } from './folder.js';

const check = (changes: Changes) => checkSettings(json(changes), () => ({ problem: 'is not set' }));
const faultsOf = (changes: Changes) => [...new Set(check(changes).faults.map(describeFault))];
const spot = { instruments: ['BTC-USDT'] };
const mixed = { instruments: ['BTC-USDT-SWAP', 'BTC-USD-SWAP'] };
const twoBots = (other: object) => ({ bots: { trend: BOT, other: { ...BOT, ...other } } });
const demo = { mode: 'demo', ...KEYS };

test.each<[Changes, RegExp]>([
  [{ bot: { levrage: 5 } }, /^bots.trend.levrage: .*did you mean leverage\?/],
  [{ bot: { stop_loss: { percent: 1 } } }, /did you mean stopLoss\?/],
  [{ bot: { signalToken: 'short' } }, /^bots.trend.signalToken: .*16 or more/],
  [{ bot: { signalToken: [SIGNAL_TOKEN, 'short'] } }, /signalToken\[1\]/],
  [{ bot: { account: 'mian' } }, /account: .*did you mean main\?/],
  [{ bot: { instruments: ['BTC'] } }, /instruments\[0\]: .*BTC-USDT-SWAP/],
  [{ bot: { investment: '1,000' } }, /investment: .*separators/],
  [{ bot: { leverage: '5x' } }, /leverage: .*no x/],
  [{ bot: { multipleEntries: 'no' } }, /true or false/],
  [{ bot: { stopLoss: { percent: 100 } } }, /stopLoss.percent: .*below 100/],
  [{ bot: { stopLoss: null } }, /stopLoss.percent: is missing/],
  [{ bot: { risk: { maxDailyLoss: null } } }, /maxDailyLoss: has no value/],
  [{ bot: { entry: { investmentType: 'percentage_position', amount: 5 } } }, /entry.investmentType/],
  [{ bot: { exit: { investmentType: 'margin', amount: 5 } } }, /exit.investmentType/],
  [{ bot: { exit: { investmentType: 'percentage_position', amount: 101 } } }, /exit.amount: .*100 or less/],
  [{ bot: { aliases: { X: { instrument: 'PEPE-USDT-SWAP' } } } }, /aliases.X.instrument: PEPE-USDT-SWAP is not one/],
  [{ bot: { ...spot, leverage: 2 } }, /leverage: does not work on spot/],
  [{ bot: { ...spot, marginMode: 'isolated' } }, /marginMode: .*spot/],
  [{ bot: { ...spot, trailingStop: { percent: 1 } } }, /trailingStop: .*spot/],
  [{ bot: { ...mixed, investment: 100 } }, /investment: .*USDT and BTC/],
  [{ bot: { ...mixed, risk: { maxDailyLoss: 1 } } }, /maxDailyLoss: .*USDT and BTC/],
  [{ bot: { schedule: { timezone: 'America/NewYork' } } }, /timezone: .*did you mean America\/New_York/],
  [{ bot: { schedule: { exceptOnce: ['2027-02-29'] } } }, /exceptOnce\[0\]: there is no such date/],
  [{ bot: { schedule: { exceptYearly: ['25-12'] } } }, /exceptYearly\[0\]: .*month before the day/],
  [{ bot: { schedule: { rules: [{ start: '09:00', end: '24:00' }] } } }, /rules\[0\].end/],
  [{ account: { mode: 'live', ...KEYS } }, /investment: is required of a live bot/],
  [{ account: { ...demo, secret: undefined } }, /accounts.main.secret: is required in demo mode/],
  [{ account: { restUrl: 'http://127.0.0.1:1' } }, /wsUrl: is missing/],
  [{ account: { restUrl: 'localhost', wsUrl: 'ws://127.0.0.1:1' } }, /restUrl: is not valid/],
  [{ account: { paperBalance: { usdt: 5 } } }, /paperBalance.usdt: .*capitals/],
  [{ top: twoBots({}) }, /other.instruments: bot trend also trades BTC-USDT-SWAP.*sub-account/],
  [{ top: twoBots({ instruments: 'all-usdt-swaps' }) }, /BTC-USDT-SWAP.*sub-account/],
  [{ top: { ...twoBots({ account: 'copy' }), accounts: { main: demo, copy: demo } } }, /sub-account/],
  [{ top: { admin: { token: SIGNAL_TOKEN } } }, /^admin.token: is also the signalToken/],
  [{ top: { admin: undefined } }, /^admin: is missing/],
  [{ top: { server: { port: 8081 } } }, /^server.port: .*both 8081/],
  [{ top: { server: { host: 'localhost:80' } } }, /^server.host/],
  [{ top: { server: { allowIps: ['tradingview', '10.0.0.0/33'] } } }, /^server.allowIps\[1\]/],
  [{ top: { server: { trustProxy: true } } }, /^server.trustProxy/],
  [{ top: { database: 'mysql://localhost/bridge' } }, /^database/],
  [{ top: { notifications: [{ type: 'telegram', chatId: 1 }] } }, /^notifications\[0\].botToken: is required/],
  [{ top: { notifications: [{ type: 'slack', url: 'http://127.0.0.1', chatId: 1 }] } }, /chatId: is not used/],
])('%j gives one fault that names the key', (changes, expected) => {
  expect(faultsOf(changes)).toEqual([expect.stringMatching(expected)]);
});

test.each<Changes>([
  { top: twoBots(spot) },
  { top: { ...twoBots({ account: 'second' }), accounts: { main: {}, second: null } } },
  { bot: { ...spot, leverage: 1, takeProfit: { percent: 150 } } },
  { bot: { instruments: 'all-usdt-swaps', investment: 5, aliases: { X: { instrument: 'PEPE-USDT-SWAP' } } } },
  { top: { server: { trustProxy: 2, allowIps: ['::1', '10.0.0.0/8'] }, database: 'postgres://localhost/bridge' } },
])('%j is accepted', (changes) => {
  expect(faultsOf(changes)).toEqual([]);
});

test('faults of every kind are listed together', () => {
  const message = errorOf(
    json({
      account: { mode: 'live', ...KEYS, secret: '${NOPE}' },
      bot: { ...spot, levrage: 2, marginMode: 'isolated' },
    }),
  );
  const keys = message
    .split('\n')
    .slice(1)
    .map((line) => line.trim().split(':')[0]);
  expect(keys).toEqual([
    'accounts.main.secret',
    'bots.trend.levrage',
    'bots.trend.investment',
    'bots.trend.marginMode',
  ]);
});

test.each([
  '@hunter2',
  '*hunter2',
  '!hunter2',
  '&hunter2',
  '#hunter2',
  '"hunter2',
  '"\\qhunter2"',
  'hunter2: x',
  '{hunter2}',
  '[hunter2',
  '|hunter2',
  '“hunter2”',
  '!!str hunter2',
])('the passphrase %s, which YAML misreads, is refused without being shown', (written) => {
  const message = errorOf(yaml(written));
  expect(message).toMatch(/line \d+|passphrase/);
  expect(message).not.toContain('unter');
});

test('a secret that ends up as a key is not shown', () => {
  expect(errorOf(yaml('x', 'risk: { maxDailyLoss: 1,hunter }'))).toMatch(/line 14: inside \{ \}(?!.*hunter)/);
  expect(errorOf(yaml('x', 'a9f3c2e47b1d: x'))).not.toContain('9f3c');
});

test('a missing, empty or doubled file says so', () => {
  expect(() => loadSettings('none.yaml', { directory: newFolder() })).toThrow(/no settings file.*init/);
  expect(errorOf('# nothing\n')).toContain('admin: is missing');
  expect(errorOf('just text')).toContain('holds no settings');
  expect(errorOf(yaml('x', 'investment: 5'))).toContain('line 14: this key is written twice');
  expect(errorOf(`${yaml('x')}---\n${yaml('x')}`)).toContain('second document');
});

test('any value under any key is either a listed fault or usable', () => {
  const keys = {
    bot: [
      'account',
      'signalToken',
      'instruments',
      'investment',
      'leverage',
      'entry',
      'aliases',
      'risk',
      'schedule',
      'stopLoss',
    ],
    account: ['mode', 'restUrl', 'paperBalance'],
    top: ['server', 'admin', 'database', 'accounts', 'bots', 'notifications'],
  };
  const places = Object.entries(keys).flatMap(([part, names]) => names.map((name) => [part, name]));
  const values = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(null, [], {}, [null], { a: null }, [[]], '', 1),
  );
  fc.assert(
    fc.property(fc.constantFrom(...places), values, ([part, name], value) => {
      const { written, faults } = check({ [part]: { [name]: value } });
      if (faults.length > 0) expect(faults.map(describeFault).join()).not.toContain('undefined');
      else expect(buildSettings(written, { directory: '/', environment: {}, forceDryRun: false }).bots).toHaveLength(1);
    }),
    { seed: 2, numRuns: 1000 },
  );
});
