import fc from 'fast-check';
import { expect, it } from 'vitest';
import { csvLine } from '../../src/http/csv.js';

const written = (text: string): string => csvLine([text]).slice(0, -2);

/** As a spreadsheet reads: a quote opens only at the start of a cell, and what follows its end is kept. */
function split(text: string, separators: string): string[] {
  const cells = [''];
  let state: 'start' | 'plain' | 'quoted' | 'after quote' = 'start';
  for (const character of text) {
    if (character === '"' && (state === 'start' || state === 'quoted')) {
      state = state === 'start' ? 'quoted' : 'after quote';
    } else if (state !== 'quoted' && `${separators}\r\n`.includes(character)) {
      cells.push('');
      state = 'start';
    } else {
      cells[cells.length - 1] += character;
      state = state === 'quoted' || (state === 'after quote' && character === '"') ? 'quoted' : 'plain';
    }
  }
  return cells;
}

it.each(['=1+1', '+1', '-1+1', '@SUM(A1)', ' =1', '\u200b=1', '＝1'])('keeps %j from running as a formula', (text) => {
  expect(written(text)).toBe(`'${text}`);
});

it.each(['-0.25', '-12', '0.5', '2027-01-31T09:30:00.000Z', 'BTC-USDT-SWAP'])('leaves %s as it is', (text) => {
  expect(written(text)).toBe(text);
});

it("gives back an ordinary alert's text unchanged", () => {
  const body = '{\r\n  "amount": "-1",\n  "note": "a; b, -c 👩‍💻"\n}\n';
  expect(split(csvLine(['id', body, null, true]), ',').slice(0, 4)).toEqual(['id', body, '', 'true']);
});

it('guards a formula after a semicolon or a line break', () => {
  expect(written('a;=1')).toBe(`"a;'=1"`);
  expect(written('a","=1\n "=2')).toBe(`"a"",""=1\n' ""=2"`);
});

it('spells out control and direction characters', () => {
  expect(written('a\t\r\u001b\u0085\u202e\u2066\u2028')).toBe('a\\u0009\\u000d\\u001b\\u0085\\u202e\\u2066\\u2028');
});

it('makes a formula for Excel of nothing but an id of digits', () => {
  const ids = ['3000000000000000001', '12e5', '007', '42', '1"&cmd|"2', '=1234567890123', '1234567890123\n'];
  expect(ids.map((id) => csvLine([{ id }], true).slice(0, -2))).toEqual([
    '"=""3000000000000000001"""',
    '"=""12e5"""',
    '"=""007"""',
    '42',
    '"1""&cmd|""2"',
    "'=1234567890123",
    '"1234567890123\n"',
  ]);
  expect(csvLine([{ id: ids[0] }])).toBe(`${ids[0]}\r\n`);
  expect(csvLine(['1000000000000', '=1'], true)).toBe("1000000000000,'=1\r\n");
});

it('lets no cell start a formula, whatever the text and the separator', () => {
  const text = fc.string({ unit: fc.constantFrom(...'=+-@,;\t\r\n" \u00a0\u200b\'x'), maxLength: 8 });
  fc.assert(
    fc.property(fc.array(fc.array(text, { maxLength: 3 }), { maxLength: 3 }), (rows) => {
      const file = rows.map((cells) => csvLine(['id', ...cells])).join('');
      for (const separators of [',', ';', '\t', ',;\t']) {
        expect(split(file, separators).filter((cell) => /^[\s\u200b]*[=+\-@]/.test(cell))).toEqual([]);
      }
    }),
    { seed: 7, numRuns: 3000 },
  );
});
