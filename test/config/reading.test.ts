import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { buildSettings } from '../../src/config/build.js';
import { checkSettings } from '../../src/config/check.js';
import { writeInitialSettings } from '../../src/config/init.js';
import { loadSettings } from '../../src/config/load.js';
import { errorOf, json, KEYS, load, newFolder, yaml } from './folder.js';

const passphraseOf = (settings) => settings.accounts[0].credentials.passphrase;
const projectFile = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

describe('values', () => {
  test('what is left out gets its default', () => {
    const settings = load(json());
    expect(settings.database).toMatch(/^\/.*\/data\/bridge\.db$/);
    expect(JSON.parse(JSON.stringify(settings))).toMatchObject({
      server: { host: '127.0.0.1', port: 8080, allowIps: null, trustProxy: null, maxAlertsPerMinute: 6000 },
      admin: { host: '127.0.0.1', port: 8081 },
      accounts: [{ mode: 'dry-run', credentials: null, marketData: 'okx', paperBalance: { USDT: '10000' } }],
      bots: [
        { investment: 'account', leverage: '1', marginMode: 'cross', multipleEntries: true, reorderWindowMs: 2000 },
      ],
    });
  });

  test('amounts keep every digit', () => {
    const [bot] = load(
      yaml('x', 'entry: { investmentType: base, amount: 0.12345678901234567891 }\norderPriceOffset: 1e-7'),
    ).bots;
    expect([bot.entry.amount, bot.orderPriceOffset]).toEqual(['0.12345678901234567891', '0.0000001']);
  });

  test.each(['0123e4', '007', '0x1F', '1.10', 'true', 'a#b', '12345678901234567890123'])(
    'the literal secret %s is not altered',
    (secret) => expect(passphraseOf(load(yaml(secret)))).toBe(secret),
  );

  test('bots may share settings through an anchor', () => {
    const text = `${yaml('x', 'leverage: 3').replace('trend:', 'trend: &base')}  other: { <<: *base, instruments: [eth-usdt-swap] }`;
    const other = load(text).bots[1];
    expect([other.leverage.toFixed(), other.instruments]).toEqual(['3', ['ETH-USDT-SWAP']]);
  });

  test('a forced dry run drops the keys, keeps the addresses and still checks the file as written', () => {
    const account = { mode: 'live', ...KEYS, restUrl: 'http://127.0.0.1:9000/', wsUrl: 'ws://127.0.0.1:9000/ws/v5' };
    const { bots } = load(json({ account, bot: { investment: 5 } }), { forceDryRun: true });
    expect(bots[0].account).toMatchObject({
      mode: 'dry-run',
      credentials: null,
      urls: { rest: 'http://127.0.0.1:9000' },
    });
    expect(errorOf(json({ account }), { forceDryRun: true })).toContain('bots.trend.investment');
  });

  test('builtin prices never reach a real account', () => {
    expect(load(json({ account: { mode: 'demo', ...KEYS, marketData: 'builtin' } })).accounts[0].marketData).toBe(
      'okx',
    );
  });
});

describe('variables', () => {
  test('any secret arrives whole from the environment', () => {
    const secrets = fc.string({ minLength: 1 }).filter((text) => text === text.trim());
    fc.assert(
      fc.property(secrets, (SECRET) => passphraseOf(load(yaml('${SECRET}'), { environment: { SECRET } })) === SECRET),
      { seed: 1, numRuns: 60, examples: [['0123e4'], ['a #b'], ['${OTHER}'], ['$&'], ['null']] },
    );
  });

  test.each([
    ['SECRET=ab#cd', 'ab#cd'],
    ['SECRET=#abcd', '#abcd'],
    ['SECRET=abcd # note', 'abcd'],
    ['export SECRET = "ab #c\\nd" # note', 'ab #c\\nd'],
    ["SECRET='it's=$x'", "it's=$x"],
    ['# SECRET=old\nSECRET=0123e4  ', '0123e4'],
  ])('the .env line %j gives %j', (envFile, secret) => {
    expect(passphraseOf(load(yaml('${SECRET}'), { envFile }))).toBe(secret);
  });

  test('the environment comes before .env', () => {
    expect(passphraseOf(load(yaml('${S}'), { envFile: 'S=file', environment: { S: 'shell' } }))).toBe('shell');
  });

  test('they work unquoted inside brackets, and for numbers and booleans', () => {
    const lines =
      'stopLoss: { percent: ${STOP}, basis: ${BASIS} }\nmultipleEntries: ${MORE}\nschedule: { exceptYearly: [${DAY}, 01-01] }';
    const [bot] = load(yaml('x', lines), { envFile: 'STOP=2.5\nBASIS=pnl\nMORE=False\nDAY=02-29' }).bots;
    expect([bot.stopLoss.percent.toFixed(), bot.stopLoss.basis, bot.multipleEntries]).toEqual(['2.5', 'pnl', false]);
    expect(bot.schedule.exceptYearly).toEqual(['02-29', '01-01']);
  });

  test.each([
    ['${NOPE}', '', /passphrase: \$\{NOPE\} is not set/],
    ['${S}', 'S=', /\$\{S\} is empty/],
    ['${S}', 'S="open', /unmatched or curly quotes/],
    ['${S:-fallback}', 'S=x', /write a variable as/],
    ['$OKX_PASSPHRASE', '', /write a variable as/],
    ['${S}', Buffer.from('S=caf\u00e9', 'latin1'), /not UTF-8/],
  ])('%s is refused rather than guessed (%#)', (written, envFile, expected) => {
    expect(errorOf(yaml(written), { envFile })).toMatch(expected);
  });
});

test.each([
  ['a byte-order mark and CRLF', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['big-endian UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le')],
])('files saved with %s read as clean ones', (_, encode) => {
  expect(passphraseOf(load(encode(yaml('${S}')), { envFile: encode('S=pä#ss\nT=1\n') }))).toBe('pä#ss');
});

describe('the files that the project supplies', () => {
  afterEach(() => vi.unstubAllEnvs());

  test('init writes private dry-run settings with fresh tokens, and never overwrites', () => {
    const [first, second] = [join(newFolder(), 'config/bridge.yaml'), join(newFolder(), 'bridge.yaml')];
    writeInitialSettings(first, 'builtin');
    writeInitialSettings(second, 'okx');
    expect(() => writeInitialSettings(first, 'okx')).toThrow(/already exists/);
    expect(statSync(first).mode & 0o777).toBe(0o600);
    const both = [loadSettings(first), loadSettings(second)];
    expect(both.map(({ accounts }) => `${accounts[0].mode} ${accounts[0].marketData}`)).toEqual([
      'dry-run builtin',
      'dry-run okx',
    ]);
    expect(new Set(both.flatMap(({ admin, bots }) => [admin.token, ...bots[0].signalTokens])).size).toBe(4);
  });

  test('the host variables set the default, in a new file and in one that leaves the host out', () => {
    vi.stubEnv('SIGNAL_BRIDGE_HOST', '::');
    const path = join(newFolder(), 'bridge.yaml');
    writeInitialSettings(path, 'okx');
    expect(loadSettings(path, { environment: {} }).server.host).toBe('::');
    const { server, admin } = load(json(), { environment: { SIGNAL_BRIDGE_ADMIN_HOST: '0.0.0.0' } });
    expect([server.host, admin.host]).toEqual(['127.0.0.1', '0.0.0.0']);
  });

  const example = projectFile('config/bridge.example.yaml');
  const uncommented = example.replace(/^( *)# (?=\w+:(?: |$)| {2})/gm, '$1');

  test('the example is valid with every option switched on', () => {
    const { written, faults } = checkSettings(uncommented, (name) => ({ value: `https://${name}.example.com` }));
    expect(faults).toEqual([]);
    const settings = buildSettings(written, { directory: '/srv', environment: {}, forceDryRun: false });
    expect(settings.server).toMatchObject({ trustProxy: ['loopback'], tls: { cert: '/srv/cert.pem' } });
    expect(settings.bots[0].schedule.rules[0]).toMatchObject({ start: '09:30', end: '16:00' });
    expect(settings.notifications[1]).toMatchObject({ chatId: '-1001234567890', events: ['trades', 'problems'] });
  });

  test("an editor's check takes ${NAME} for any value, and flags a wrong one", () => {
    const schema = JSON.parse(projectFile('schemas/config.schema.json'));
    const validate = new Ajv({ allowUnionTypes: true, keywords: ['errorMessage'] }).compile(schema);
    const settings = parse(uncommented);
    expect(validate(settings)).toBe(true);
    expect(
      validate(JSON.parse(JSON.stringify(settings), (_, value) => (typeof value === 'object' ? value : '${X}'))),
    ).toBe(true);
    expect(validate({ ...settings, server: { port: 'eighty' } })).toBe(false);
  });

  test('the reference names every key', () => {
    const keys = [];
    JSON.parse(projectFile('schemas/config.schema.json'), (key, value) => {
      if (key === 'properties') keys.push(...Object.keys(value));
      return value;
    });
    const reference = projectFile('docs/settings.md');
    expect(keys.filter((key) => !new RegExp(`[\`.]${key.replace('$', '\\$')}[\`.]`).test(reference))).toEqual([]);
  });
});
