import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NEXT_TOKEN, read, STAMP, strategy, TOKEN, targetOf, universal } from './fixtures.js';

const RUNS = { seed: 20270115, numRuns: 1500 };
const STRANGER = 'Hq81LbVw03ZpXe47UoTk';

const anyCase = (text: string) => fc.mixedCase(fc.constant(text));
const padded = (text: string) =>
  fc.tuple(anyCase(text), fc.constantFrom('', ' ', '\u00a0')).map(([word, pad]) => JSON.stringify(pad + word + pad));
const key = (name: string) => fc.oneof(padded(name), padded(name.replace(/[A-Z]/g, '_$&')));
const member = (name: string, value: fc.Arbitrary<string>) => fc.tuple(key(name), value).map((pair) => pair.join(': '));
const number = (...spellings: string[]) => fc.constantFrom(...spellings.flatMap((text) => [text, `"${text}"`]));
const encoding = fc.constantFrom<(text: string) => string | Buffer>(
  (text) => text,
  (text) => JSON.stringify(text),
  (text) => `\`\`\`json\r\n${text}\r\n\`\`\`\r\n`,
  (text) => text.replace(/"([^"]*)"/g, '“$1”'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
);

test('every spelling of an alert gives one signal and one fingerprint', () => {
  const { signal, fingerprint } = targetOf(read(strategy('sell long>short', { amount: 1250.5, barIndex: 70 })));
  const members = fc.tuple(
    member('id', fc.constant('"Long"')),
    member('action', padded('sell')),
    member('marketPosition', padded('short')),
    member('prevMarketPosition', padded('long')),
    member('instrument', fc.constantFrom('BTC-USDT-SWAP', 'OKX:BTCUSDT.P', 'BTCUSDT', 'BTC/USDT:USDT').chain(padded)),
    member('signalToken', fc.constantFrom(`"${TOKEN}"`, `"${NEXT_TOKEN}"`)),
    member(
      'timestamp',
      fc.oneof(
        fc.constantFrom(`"${STAMP}"`, '"2027-01-15T10:30:00.0+0100"'),
        number(`${Date.parse(STAMP)}`, `${Date.parse(STAMP) / 1000}`),
      ),
    ),
    member('investmentType', padded('base')),
    member('amount', number('1250.5', '1250.500', '1.2505e3', '125050E-2')),
    member('maxLag', fc.oneof(number('60', '6e1'), fc.constantFrom('""', 'null'))),
    member('barIndex', number('70', '70.0')),
  );
  const shuffled = members.chain((all) => fc.shuffledSubarray(all, { minLength: all.length }));
  fc.assert(
    fc.property(
      shuffled,
      fc.constantFrom(',', ',\r\n', ',\u00a0'),
      fc.constantFrom('', ','),
      encoding,
      (all, comma, end, encode) => {
        expect(targetOf(read(encode(`{${all.join(comma)}${end}}`)))).toMatchObject({ signal, fingerprint });
      },
    ),
    { ...RUNS, numRuns: 300 },
  );
});

function expectSafe(body: unknown, secrets = [TOKEN, NEXT_TOKEN]) {
  const reading = read(body);
  const reasons = reading.kind === 'read' ? reading.targets.flatMap(({ warnings }) => warnings) : [reading.refusal];
  const shown = [reading.text, ...reasons.map(({ message }) => message)].join('\n').toLowerCase();
  expect(shown).not.toMatch(/[\0\p{Cs}]/u);
  const runs = secrets.flatMap((secret) =>
    Array.from({ length: secret.length - 11 }, (_, at) => secret.slice(at, at + 12)),
  );
  expect(runs.filter((run) => shown.includes(run.toLowerCase()))).toEqual([]);
  for (const { message } of reasons) expect(message).toMatch(/^.{10,2500}$/);
  if (reading.kind === 'refused')
    expect(reading.refusal.code).toMatch(/^(invalid_alert|unknown_token|unknown_instrument)$/);
  else {
    const { stampedAt, sizing } = targetOf(reading).signal;
    expect(Number.isSafeInteger(stampedAt)).toBe(true);
    expect(sizing?.amount ?? '1').toMatch(/^(?!0$)\d+(\.\d+)?$/);
  }
}

test('any bytes give a signal or a named refusal', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200 }), (bytes) => expectSafe(bytes)),
    RUNS,
  );
});

test('a damaged alert never throws or shows its token', () => {
  const piece = fc.oneof(
    fc.constantFrom(...'"\\{}[],:“”\0\ud800%\n', '', TOKEN, '\\u0000', '\\ud800', '1e9999', '{{'),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(260), fc.nat(4), piece), { maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(universal(), strategy('sell long>flat')), edits, encoding, (alert, changes, encode) => {
      let text = JSON.stringify(alert);
      for (const [at, length, insert] of changes) text = text.slice(0, at) + insert + text.slice(at + length);
      expectSafe(encode(text));
    }),
    RUNS,
  );
});

test('any value in any field never throws or shows a token', () => {
  const secret = fc.constantFrom(TOKEN, TOKEN.toUpperCase(), `${'x'.repeat(45)}${NEXT_TOKEN}`);
  const name = fc.oneof(
    secret,
    fc.constantFrom(
      ...Object.keys(strategy('buy flat>long')),
      'price',
      'maxLag',
      'orderType',
      '__proto__',
      'constructor',
    ),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(universal(), strategy('buy short>long')),
      name,
      fc.oneof(secret, fc.jsonValue(), fc.double()),
      (alert, field, value) => expectSafe({ ...alert, [field]: value }),
    ),
    RUNS,
  );
});

test.each([
  `{"signalToken":"${STRANGER}"}`,
  `{"signalToken":"${STRANGER}`,
  `{"signalToken": ${STRANGER}}`,
  `{"signalToken" "${STRANGER}"}`,
  `{"signalToken":""${STRANGER}""}`,
  `{"signalToken":["a","${STRANGER}"]}`,
  `{"signal\\u0054oken":"${STRANGER}"}`,
  `{“Signal_Token” : “${STRANGER}” oops`,
  `{'signalToken': '${STRANGER}'}`,
  `action=buy&signalToken=${STRANGER}&amount=1`,
  encodeURIComponent(`{"signalToken":"${STRANGER}"}`),
  JSON.stringify(`{"signalToken":"${STRANGER}" oops`),
  `{"signalToken":"${TOKEN}","signalToken":"${STRANGER}"}`,
])('an unknown token is hidden in %s', (body) => {
  expectSafe(body, [STRANGER]);
  expectSafe(Buffer.from(body, 'utf16le'), [STRANGER]);
});

test('the stored text is the body, less its token', () => {
  const body = JSON.stringify(universal({ note: 'ü “x”' }), null, 1);
  expect(read(body).text).toBe(body.replace(TOKEN, '[redacted]'));
});

test.each([
  '[',
  '{',
  '"',
  '“',
  '\\',
  ' ',
  '%25',
  '1,',
  'token',
  'token:',
  'token:[',
  'token" ',
  '” ',
  '{"a":',
  '0',
  '`',
  '~ ',
])('64 KiB of %s is refused', (unit) => {
  for (const start of ['', '```', '{"signalToken":', '{“a'])
    expect(read(start + unit.repeat(65_000 / unit.length)).kind).toBe('refused');
});
