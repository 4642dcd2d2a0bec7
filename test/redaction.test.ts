import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRedactor, redactJson, secretsOf } from '../src/domain/redaction.js';
import type { Settings } from '../src/domain/settings.js';

const TOKEN = 'Zk3+Qw9/Lm2xVb7RtY5uHn8cPd4GsJ6a==';
const HOOK = 'https://discord.com/api/webhooks/104857600123456789/aB3dE6gH9jK2mN5pQ8sT';
const PASSPHRASE = 'Grü"ß\\e 7!';
const redact = createRedactor([TOKEN, HOOK, PASSPHRASE, 'pass', 'http://127.0.0.1:9100/hook', '']);

test.each([
  TOKEN,
  TOKEN.toUpperCase(),
  TOKEN.slice(0, 12),
  TOKEN.slice(-15),
  TOKEN + TOKEN,
  TOKEN.replace('/', '\\/').replace('+', '\\u002B'),
  TOKEN.replace('+', ' '),
  encodeURIComponent(encodeURIComponent(TOKEN)),
  [...TOKEN].join('\0'),
  HOOK,
  encodeURIComponent(HOOK),
  'aB3dE6gH9jK2mN5pQ8sT',
  PASSPHRASE,
  JSON.stringify(PASSPHRASE).slice(1, -1),
  encodeURIComponent(PASSPHRASE),
  'PASS',
])('%j is hidden, and the text around it is kept', (secret) => {
  expect(redact(`İ <${secret}> 5%`)).toBe('İ <[redacted]> 5%');
});

test('a secret with one character changed, added or dropped is hidden', () => {
  const secrets = fc.stringMatching(/^[A-Za-z0-9]{16,40}$/);
  fc.assert(
    fc.property(secrets, fc.nat(15), fc.constantFrom(['~', 1], ['~', 0], ['', 1]), (secret, at, [insert, dropped]) => {
      const typed = secret.slice(0, at) + insert + secret.slice(at + dropped);
      expect(createRedactor([secret])(typed).replace('[redacted]', '').length).toBeLessThan(6);
    }),
    { seed: 7, numRuns: 300 },
  );
});

test.each([
  'the passphrase was bypassed',
  'https://discord.com/api/webhooks/',
  'http://127.0.0.1:9100/health',
  'C:\\data 100%',
  '',
])('%j is left alone', (text) => {
  expect(redact(text)).toBe(text);
});

test('JSON is redacted at any depth and keeps its shape', () => {
  expect(redactJson({ pass: [1, null, { [TOKEN]: `a ${TOKEN}` }] }, redact)).toEqual({
    pass: [1, null, { '[redacted]': 'a [redacted]' }],
  });
});

test('every secret of the settings is listed', () => {
  const settings = {
    admin: { token: 'admin' },
    database: 'postgres://bridge:p%40ss@db:5432/bridge',
    accounts: [{ credentials: null }, { credentials: { apiKey: 'key', secret: 'secret', passphrase: 'phrase' } }],
    bots: [{ signalTokens: ['old', 'new'] }],
    unusedKeys: ['idle'],
    notifications: [
      { type: 'discord', url: HOOK },
      { type: 'telegram', botToken: 'telegram' },
    ],
  } as Settings;
  expect(secretsOf(settings)).toEqual([
    'admin',
    'old',
    'new',
    'key',
    'secret',
    'phrase',
    'idle',
    HOOK,
    'telegram',
    'p%40ss',
    'p@ss',
  ]);
});
