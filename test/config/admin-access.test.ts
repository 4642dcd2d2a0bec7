import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { loadAdminAccess } from '../../src/config/admin-access.js';
import { BOT, folderWith } from './folder.js';

const ADMIN = { host: '127.0.0.2', port: 9001, token: 'admin-#token-for-tests' };
const SETTINGS = {
  server: { host: '0.0.0.0', port: 9000 },
  accounts: { admin: { mode: 'dry-run' } },
  admin: ADMIN,
  bots: { trend: { ...BOT, account: 'admin' } },
};
const { token } = ADMIN;

function accessOf(text: string | Uint8Array, envFile?: string | Uint8Array) {
  return loadAdminAccess('bridge.yaml', { directory: folderWith(text, { envFile }), environment: {} });
}

describe.each([
  ['YAML', stringify(SETTINGS)],
  [
    'YAML with { }',
    Object.entries(SETTINGS)
      .map(([key, value]) => `${key}: ${stringify(value, { flow: true })}`)
      .join(''),
  ],
  ['JSON', JSON.stringify(SETTINGS, null, 2)],
  ['JSON on one line', JSON.stringify(SETTINGS)],
])('in %s', (_, text) => {
  const start = text.lastIndexOf('admin', text.indexOf(ADMIN.host)) - 2;
  const end = text.indexOf(token) + token.length + 3;
  const outside = [...text].map((_, at) => at).filter((at) => (at < start - 1 || at > end) && at % 3 === 0);

  test('a slip anywhere outside the admin section does not hide it', () => {
    for (const at of outside) {
      for (const slip of ['', '"', '[', '\t}']) {
        const broken = text.slice(0, at) + slip + text.slice(slip ? at : at + 1);
        expect(accessOf(broken), broken).toEqual(ADMIN);
      }
    }
  });
});

test.each([
  ['tabs', `admin:\n\thost: 127.0.0.2\n\tport: 9001 # mine\n\ttoken: ${token}\nserver:\n\tport: 1`],
  ['a lost indentation', `admin:\n  host: 127.0.0.2\n  token: ${token}\nport: 9001`],
  ['lost colons', `admin\n  host: 127.0.0.2\n  port 9001\n  token: ${token}\nserver:\n  port: 1`],
  ['an open brace', `admin: { host: 127.0.0.2, port: 9001, token: '${token}'\nserver:\n  port: 1`],
  ['an unknown key', `admin: { host: 127.0.0.2, port: 9001, token: '${token}', note: "\${UNSET}" }`],
  ['an old copy in a comment', `# admin: { port: 1, token: old-${token} }\n${stringify({ admin: ADMIN })}x: [`],
  ['a value on its own line', `admin:\n  host: 127.0.0.2\n  port: 9001\n  token:\n    ${token}\nx: [`],
  ['an alias', `server: { host: &here 127.0.0.2 }\nadmin:\n  host: *here\n  port: 9001\n  token: ${token}\nx: [`],
  ['a second copy of the file', stringify(SETTINGS).repeat(2)],
  ['deep nesting', `x: ${'['.repeat(5000)}\n${stringify(SETTINGS)}`],
  ['too much text', stringify(SETTINGS).padEnd(3_000_000, 'x')],
])('it is found despite %s', (_, text) => {
  expect(accessOf(text)).toEqual(ADMIN);
});

test('its variables come from a .env that is faulty elsewhere, and what it leaves out gets the default', () => {
  const envFile = Buffer.concat([Buffer.from(`A="open\nT=${token}\n`), Buffer.from('B=1\n', 'utf16le')]);
  const text = 'admin: { token: ${T} }\nserver: { host: 10.0.0.1, port: 1\n';
  expect(accessOf(text, envFile)).toEqual({ host: '127.0.0.1', port: 8081, token });
});

test.each([
  ['admin: { token: ${T} }\nx: [', /admin.token: \$\{T\} is not set[^\n]*$/],
  [`admin: { port: eighty, token: '${token}' }`, /admin.port: is not valid[^\n]*$/],
  ['bots: [', /admin.token: is missing/],
])('the fault of %j is named, and no other', (text, expected) => {
  expect(() => accessOf(text)).toThrow(expected);
});

test('a token that cannot be found is to be put back, not made up', () => {
  expect(() => accessOf(`admn:\n  token: ${token}`)).toThrow(
    'put back the token that the running bridge was started with',
  );
});
