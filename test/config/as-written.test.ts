import { homedir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createRedactor, secretsOf } from '../../src/domain/redaction.js';
import { tickersOf } from '../../src/domain/ticker.js';
import { BOT, type Changes, errorOf, json, KEYS, load, SIGNAL_TOKEN, warningsOf, yaml } from './folder.js';

const PASSWORD = 'hunter2-made-up';
const faultsOf = (changes: Changes) => errorOf(json(changes)).split('\n  ').slice(1);
const zone = (timezone: string) => ({ bot: { schedule: { timezone } } });

test('fixed words are read in any letter case, and names and secrets keep theirs', () => {
  const settings = (word: (text: string) => string) => {
    const bot = {
      ...BOT,
      account: 'LIVE',
      instruments: word('all-usdt-swaps'),
      investment: word('account'),
      marginMode: word('isolated'),
      orderType: word('market'),
      lateExits: word('execute'),
      entry: { investmentType: word('percentage_balance'), amount: 5 },
      exit: { investmentType: word('base'), amount: 5 },
      stopLoss: { percent: 2, basis: word('pnl') },
      schedule: { rules: [{ start: '09:00', end: '10:00', days: [word('mon')] }] },
    };
    const account = { ...KEYS, passphrase: 'Demo', mode: word('demo'), region: word('eea'), usdCurrency: word('usdc') };
    const top = {
      server: { allowIps: [word('tradingview')], trustProxy: word('loopback') },
      database: '/srv/Bridge.db',
      accounts: { LIVE: account, paper: { marketData: word('builtin') } },
      bots: { trend: bot },
      notifications: [{ type: word('slack'), url: 'https://example.com/Hook', events: [word('problems')] }],
    };
    return load(json({ top }));
  };
  const shouted = settings((text) => text.toUpperCase());
  expect(shouted).toEqual(settings((text) => text));
  expect(shouted.accounts[0]).toMatchObject({ name: 'LIVE', usdCurrency: 'USDC', credentials: { passphrase: 'Demo' } });
});

describe('instruments', () => {
  test.each(['BTC-USDT', 'ETH-BTC', '1INCH-USDT-SWAP', 'BTC-USD-SWAP', 'BTC-USD_UM-SWAP', 'ETH-USD-270305'])(
    'every spelling that an alert may give %s is read as it, but for a bare ticker that fits two',
    (id) => {
      const clear = tickersOf(id).filter((ticker) => !/^[A-Z0-9]+USDT?$/.test(ticker));
      const instruments = clear.flatMap((ticker) => [ticker.toLowerCase(), `OKX:${ticker}`]);
      expect(load(json({ bot: { instruments } })).bots[0].instruments).toEqual([id]);
    },
  );

  test('a bare ticker is refused with both ids, unless the list of the bot decides', () => {
    expect(faultsOf({ bot: { instruments: ['DOGEUSDT'] } })).toEqual([
      expect.stringMatching(/^bots.trend.instruments\[0\]: .*DOGE-USDT for spot, or DOGE-USDT-SWAP/),
    ]);
    for (const instruments of [['PEPEUSDT.P'], 'all-usdt-swaps']) {
      const [bot] = load(json({ bot: { instruments, aliases: { X: { instrument: 'pepeusdt' } } } })).bots;
      expect(bot.aliases.get('X').instrument).toBe('PEPE-USDT-SWAP');
    }
  });

  test('two spellings of one instrument are still shared', () => {
    const bots = { trend: BOT, other: { ...BOT, instruments: ['btc/usdt:usdt'] } };
    expect(faultsOf({ top: { bots } })).toEqual([expect.stringContaining('also trades BTC-USDT-SWAP')]);
  });

  test('a look-alike letter is named as the cause', () => {
    expect(faultsOf({ bot: { instruments: ['ＢTC-USDT'] } })).toEqual([expect.stringContaining('not plain ASCII')]);
  });
});

describe('pasted text', () => {
  test.each([
    ['```yaml\n', '```\n'],
    ['\n# from a chat\n~~~ yml\r\n', '~~~\r\n\r\n'],
    ['````\n', ''],
    ['', '```'],
  ])('between %j and %j is read as the clean file', (opening, closing) => {
    expect(load(opening + yaml('x') + closing).bots).toEqual(load(yaml('x')).bots);
  });

  test('keeps its line numbers, and what does not belong is named', () => {
    expect(errorOf(`\`\`\`\n${yaml('@x')}\`\`\``)).toContain('line 8:');
    expect(errorOf(`Here it is\n\`\`\`yaml\n${yaml('x')}\`\`\``)).toMatch(/:\n {2}line 2: .*outside the fence$/);
    expect(errorOf(`// mine\n${json()}`)).toMatch(/line 1: start a comment with #/);
  });
});

test('~/ is the home folder, unless the file lies in a folder named ~', () => {
  const text = json({ top: { database: '~/bridge.db', server: { tls: { cert: '~/cert.pem', key: '~key.pem' } } } });
  const { database, server } = load(text);
  expect([database, server.tls.cert]).toEqual([join(homedir(), 'bridge.db'), join(homedir(), 'cert.pem')]);
  expect(server.tls.key).toMatch(/bridge-settings-\w+\/~key.pem$/);
  expect(load(text, { files: ['~/bridge.db'] }).database).toMatch(/bridge-settings-\w+\/~\/bridge.db$/);
});

describe('time zones', () => {
  test.each(['BST', 'bst'])('%s is refused', (name) => {
    expect(faultsOf(zone(name))).toEqual([expect.stringMatching(/timezone: .*Europe\/London/)]);
  });

  test.each(['IST', 'cst', 'AST', 'NST', 'SST', 'ART', 'ECT', 'EST', 'MST'])(
    '%s is kept, with a warning that names the zone whose clock it follows',
    (name) => {
      const [warning] = warningsOf(json(zone(name)));
      const [, readAs] = /^bots.trend.schedule.timezone: [A-Z]+ is read as (\S+);/.exec(warning);
      const clock = (timeZone) => [0, 6].map((month) => new Date(2027, month).toLocaleString('en', { timeZone }));
      expect(clock(readAs)).toEqual(clock(name));
      expect(load(json(zone(name))).bots[0].schedule.timezone).toBe(name);
    },
  );

  test('a full name gives no warning', () => {
    expect(warningsOf(json(zone('Asia/Kolkata')))).toEqual([]);
  });
});

describe('an invisible character', () => {
  const hook = `https://example.com/${PASSWORD}`;

  test('may be the line break at the end of a PostgreSQL address', () => {
    const database = `postgres://me:${PASSWORD}@host/bridge`;
    expect(load(json({ top: { database: `${database}\n` } })).database.trim()).toBe(database);
  });

  test.each<[string, Changes]>([
    ['accounts.main.secret: .*U\\+200B\\) at its end', { account: { secret: `${PASSWORD}\u200b` } }],
    ['accounts.main.apiKey: .*U\\+2060\\) at its start', { account: { apiKey: `\u2060${PASSWORD}` } }],
    ['accounts.main.passphrase: .*U\\+00AD\\) after its first 2', { account: { passphrase: `ab\u00ad${PASSWORD}` } }],
    ['accounts.main.proxy: .*U\\+200E', { account: { proxy: `http://me:${PASSWORD}\u200e@host:1` } }],
    ['admin.token: .*U\\+FEFF', { top: { admin: { token: `a\ufeff${PASSWORD}` } } }],
    ['bots.trend.signalToken\\[1\\]: .*U\\+00A0', { bot: { signalToken: [SIGNAL_TOKEN, `a\u00a0${PASSWORD}`] } }],
    ['notifications\\[0\\].url: .*U\\+3164', { top: { notifications: [{ type: 'slack', url: `${hook}\u3164` }] } }],
    ['database: .*U\\+200D', { top: { database: `postgres://me:${PASSWORD}\u200d@host/bridge` } }],
  ])('is refused as %s', (expected, changes) => {
    const faults = faultsOf(changes);
    expect(faults).toEqual([expect.stringMatching(new RegExp(`^${expected}`))]);
    expect(faults.join()).not.toContain('hunter');
  });

  test('is found in .env too, while a plain space and an accent are kept', () => {
    expect(errorOf(yaml('${S}'), { envFile: 'S=ab\u2028cd' })).toContain('U+2028');
    expect(load(yaml('${S}'), { envFile: '\u200bS=ça va' }).accounts[0].credentials.passphrase).toBe('ça va');
  });
});

describe('database', () => {
  const rest = `me:${PASSWORD}@db.example.com:5432/bridge`;

  test.each([
    `postgres:/${rest}`,
    `postgres//${rest}`,
    `postgres;//db/bridge`,
    `Postgres://${rest}`,
    `postgress://${rest}`,
    `postgresql+psycopg2://${rest}`,
    ` postgres://${rest}`,
    `"postgres://${rest}"`,
    `<postgres://db/bridge>`,
    `psql 'postgresql://${rest}'`,
    'psql -h db bridge',
    `jdbc:postgresql://db/bridge?password=${PASSWORD}`,
    `DATABASE_URL=postgres://${rest}`,
    `host=db password=${PASSWORD}`,
    `Server=db;Password=${PASSWORD}`,
    rest,
    'localhost:5432/bridge',
    'me@db.example.com/bridge',
  ])('%s is refused as a mistyped address, and not shown', (database) => {
    const faults = faultsOf({ top: { database } });
    expect(faults).toEqual([expect.stringMatching(/^database: looks like a mistyped PostgreSQL address/)]);
    expect(faults.join()).not.toContain('hunter');
  });

  test.each([
    'before-postgres.db',
    'postgres/bridge.db',
    '/var/lib/postgresql/bridge.db',
    '/home/me@corp.example/bridge.db',
    'me@work/bridge.db',
    'C:\\Users\\me@home\\bridge.db',
    'copy-2027-01-15T09:30:00.db',
  ])('%s is a path', (database) => {
    expect(load(json({ top: { database } })).database.endsWith(database)).toBe(true);
  });

  test('a file that lies at a mistyped address stays in use, with a warning', () => {
    const database = 'postgres:/db/bridge';
    const text = json({ top: { database } });
    expect(load(text, { files: [database] }).database).toMatch(/^\/.*\/postgres:\/db\/bridge$/);
    expect(warningsOf(text, { files: [database] })).toEqual([expect.stringMatching(/^database: .*SQLite file/)]);
  });
});

test.each([
  [`${SIGNAL_TOKEN}, new-${SIGNAL_TOKEN}`, 1],
  [`${SIGNAL_TOKEN},new-${SIGNAL_TOKEN}`, 1],
  [`${SIGNAL_TOKEN} new-${SIGNAL_TOKEN}`, 1],
  [`a,${SIGNAL_TOKEN}`, 0],
])('the signalToken %j stays one token, with %i warnings', (signalToken, count) => {
  const text = json({ bot: { signalToken } });
  expect(load(text).bots[0].signalTokens).toEqual([signalToken]);
  const warning = expect.stringMatching(/^bots.trend.signalToken: (?!.*for-tests).*\[OLD, NEW\]/);
  expect(warningsOf(text)).toEqual(Array(count).fill(warning));
});

describe('secrets that are hidden', () => {
  const redactorOf = (changes: Changes, forceDryRun = false) =>
    createRedactor(secretsOf(load(json(changes), { forceDryRun })));

  test.each([
    ['dry-run', false],
    ['demo', true],
  ])('include the keys of a %s account that trades on paper', (mode, forceDryRun) => {
    const redact = redactorOf({ account: { mode, ...KEYS } }, forceDryRun);
    expect(Object.values(KEYS).map(redact)).toEqual(Array(3).fill('[redacted]'));
  });

  test("include both passwords in a database's query", () => {
    const redact = redactorOf({ top: { database: 'postgres://db/bridge?password=first-1&sslpassword=second-2' } });
    expect(redact('first-1 second-2')).toBe('[redacted] [redacted]');
  });

  test("include a proxy's password in every form, or its user where that is the key", () => {
    const redact = redactorOf({ account: { proxy: 'socks5://trader:p%40ss%2F1@host:1080' } });
    expect(['p@ss/1', 'p%40ss%2F1', btoa('trader:p@ss/1')].map(redact)).toEqual(Array(3).fill('[redacted]'));
    expect(redact('trader on host')).toBe('trader on host');
    expect(redactorOf({ account: { proxy: `https://${PASSWORD}@host` } })(PASSWORD)).toBe('[redacted]');
  });

  test.each([
    `ftp://me:${PASSWORD}@host:21`,
    `me:${PASSWORD}@host:3128`,
    `http://me:12#${PASSWORD}@host:3128`,
    `http://me:12/${PASSWORD}@host:3128`,
    `http://me:%zz${PASSWORD}@host:3128`,
    `http://host:3128:me:${PASSWORD}`,
  ])('the proxy %s is refused without being shown', (proxy) => {
    expect(faultsOf({ account: { proxy } })).toEqual([expect.stringMatching(/^accounts.main.proxy: (?!.*hunter)/)]);
  });
});
