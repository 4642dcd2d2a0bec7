import { spawnSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { MAX_BYTES } from '../../src/config/limits.js';
import { loadSettings } from '../../src/config/load.js';
import { parseSettings } from '../../src/config/parse.js';
import { errorOf, folderWith, load, yaml } from './folder.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');

describe('size', () => {
  const padded = (text: string, bytes: number) => `${text}\n#`.padEnd(bytes, 'x');

  test('2 MiB is read and a byte more is refused, in the settings and in .env', () => {
    expect(load(padded(yaml('${S}'), MAX_BYTES), { envFile: padded('S=x', MAX_BYTES) }).bots).toHaveLength(1);
    expect(errorOf(padded(yaml('x'), MAX_BYTES + 1))).toMatch(/bridge.yaml: it is too large, at over 2 MiB/);
    expect(errorOf(yaml('${S}'), { envFile: padded('S=x', MAX_BYTES + 1) })).toMatch(/\.env: .*2 MiB/);
  });

  test('a file that could not be read whole is refused alike', () => {
    const directory = folderWith(yaml('x'));
    truncateSync(join(directory, 'bridge.yaml'), 2 ** 32);
    expect(() => loadSettings('bridge.yaml', { directory })).toThrow('2 MiB');
  });

  test('variables cannot multiply past it', () => {
    const environment = { BIG: 'x'.repeat(100_000) };
    expect(errorOf(yaml('${BIG}'.repeat(30)), { environment })).toMatch(/passphrase: with \$\{BIG\} .*2 MiB/);
  });

  test('a file in two encodings is named as one', () => {
    const envFile = Buffer.concat([Buffer.from('S=x\n'), Buffer.from('T=y\n', 'utf16le')]);
    expect(errorOf(yaml('${S}'), { envFile })).toContain('mixes text encodings');
  });
});

describe('aliases', () => {
  test.each([
    ['empty lists', `a0: &a0 []\n${lines(12, (n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`)}`],
    ['merges', `a0: &a0 {}\n${lines(25, (n) => `a${n + 1}: &a${n + 1} { <<: [*a${n}, *a${n}], k: *a${n} }`)}`],
    ['long text', `a: &a ${'x'.repeat(100_000)}\nb: [${Array(5000).fill('*a')}]`],
  ])('that multiply %s are refused in a small heap', (_, text) => {
    const args = ['--max-old-space-size=64', MAIN, 'template', '--config', 'bridge.yaml'];
    const { status, stderr } = spawnSync(process.execPath, args, {
      cwd: folderWith(yaml('x') + text),
      encoding: 'utf8',
    });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/:\n {2}line \d+: with its aliases .*2 MiB.*\n$/)]);
  });

  test('may be used by thousands of bots', () => {
    const bots = lines(3000, (n) => `  b${n + 1}: { <<: *b0, instruments: [C${n}-USDT-SWAP] }`);
    expect(load(yaml('x', 'leverage: 3').replace('trend:', 'trend: &b0') + bots).bots[3000].leverage.toFixed()).toBe(
      '3',
    );
  });

  test('and merges mean what they mean to the YAML library', () => {
    const name = fc.constantFrom('a', 'b', 'c');
    const alias = name.map((each) => `*${each}`);
    const { map } = fc.letrec((tie) => ({
      map: fc
        .uniqueArray(
          fc.oneof(
            fc.tuple(fc.constantFrom('k', 'l', '__proto__', '"<<"'), tie('value')),
            fc.tuple(
              fc.constant('<<'),
              fc.oneof(
                alias,
                fc.array(alias).map((all) => `[${all}]`),
              ),
            ),
          ),
          { selector: ([key]) => key, maxLength: 3 },
        )
        .map((pairs) => `{ ${pairs.map((pair) => pair.join(': ')).join(', ')} }`),
      value: fc.oneof({ maxDepth: 3 }, fc.constantFrom('1', 'x', '~', '[y]'), alias, tie('map')),
    }));
    const documents = fc
      .array(fc.tuple(name, map), { maxLength: 4 })
      .map(
        (maps) =>
          `a: &a { k: a }\nb: &b { k: b, l: b }\nc: &c {}\n${lines(maps.length, (n) => `m${n}: &${maps[n].join(' ')}`)}`,
      );
    let compared = 0;
    fc.assert(
      fc.property(documents, (text) => {
        const { tree, faults } = parseSettings(text);
        if (tree === undefined) return void expect(faults[0].message).toContain('inside its own anchor');
        compared++;
        const theirs = parse(text, { schema: 'failsafe', customTags: ['null'], merge: true, maxAliasCount: -1 });
        expect(JSON.stringify(tree)).toBe(JSON.stringify(theirs));
      }),
      { seed: 3, numRuns: 400 },
    );
    expect(compared).toBeGreaterThan(100);
  });
});

test.each([
  ['brackets', `x: ${'['.repeat(100_000)}`],
  ['braces', `x: ${'{a: '.repeat(20_000)}${'}'.repeat(20_000)}`],
  ['dashes', `x:\n${'- '.repeat(20_000)}`],
  ['indentation', lines(1500, (n) => `${' '.repeat(n)}a:`)],
  ['aliases', `a0: &a0 []\n${lines(20_000, (n) => `a${n + 1}: &a${n + 1} [*a${n}]`)}`],
])('deep nesting by %s is one clear fault', (_, text) => {
  expect(errorOf(yaml('x') + text)).toMatch(/:\n {2}line \d+: lists and maps are nested over 32 deep[^\n]*$/);
});

test.each([
  ['syntax', (count) => lines(count, (n) => `key${n}: @`)],
  ['keys', (count) => lines(count, (n) => `${'x'.repeat((n % 20) + 1)}${'y'.repeat(n / 20)}: 1`)],
  ['variables', (count) => `server:\n  allowIps:\n${lines(count, (n) => `    - \${UNSET${n}}`)}`],
  ['rules', (count) => `server:\n  allowIps:\n${lines(count, () => '    - nowhere')}`],
])('of faults in %s, 20 are listed and the heading tells of more', (_, faults) => {
  const listed = (count: number) => {
    const [heading, ...rest] = errorOf(yaml('x') + faults(count)).split('\n');
    return [heading.includes('there are more'), rest.length];
  };
  expect([20, 21, 500].map(listed)).toEqual([
    [false, 20],
    [true, 20],
    [true, 20],
  ]);
});
