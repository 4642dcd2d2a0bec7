import { expect, it } from 'vitest';
import { tokensIn } from '../../src/web/state/pasted-token.js';

const TOKEN = 'Zx3-admin_token-0123456789';

it.each([
  TOKEN,
  `"${TOKEN}"`,
  ` '${TOKEN}'\r\n`,
  `“${TOKEN}”`,
  `‘ ${TOKEN} ’`,
  `\`${TOKEN}\``,
  `${TOKEN}"`,
  `\u200b"${TOKEN}\u00a0"`,
  `${TOKEN.slice(0, 9)}\n${TOKEN.slice(9)}`,
  `  token: "${TOKEN}" # keep it "secret"`,
  `token: ${TOKEN} # keep it secret`,
  `admin:   port: 8081   token: "${TOKEN}" database: data/bridge.db`,
  `admin: { token: ${TOKEN} }`,
  `"token": "${TOKEN}",`,
  `ADMIN_TOKEN=${TOKEN}`,
  `export ADMIN_TOKEN='${TOKEN}'`,
  `Bearer ${TOKEN}`,
  `-H "Authorization: Bearer ${TOKEN}"`,
])('finds the token in %j', (pasted) => {
  expect(tokensIn(pasted)).toContain(TOKEN);
});

it.each([
  '"quoted-0123456789"',
  "it's-0123456789'",
  'token:0123456789abcdef',
  'TOKEN=0123456789abcdef==',
  '0123456789abcdef#},;',
])('keeps the token %s whole, bare or with its line', (token) => {
  for (const pasted of [token, `'${token}'`, `token: '${token}'`, `ADMIN_TOKEN=${token}`, `Bearer ${token}\n`])
    expect(tokensIn(pasted), pasted).toContain(token);
});

it.each(['', ' ', 'ключ', '🔑', '\0', 'x'.repeat(100_000)])(
  'offers nothing that a header cannot carry (%#)',
  (pasted) => {
    expect(tokensIn(pasted)).toEqual([]);
  },
);
