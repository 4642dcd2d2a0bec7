import { describe, expect, test } from 'vitest';
import { makeBot, read, readerFor, STAMP, strategy, TOKEN, targetOf, universal } from './fixtures.js';

const clean = JSON.stringify(universal());
const pretty = JSON.stringify(universal(), null, 2);
const unsized = { investmentType: undefined, amount: undefined };
const bare = (value: string, alert = clean) => alert.replace('"0.5"', value);

test('the clean form gives its signal', () => {
  expect(targetOf(read(clean))).toMatchObject({
    instrument: 'BTC-USDT-SWAP',
    warnings: [],
    signal: {
      format: 'universal',
      action: 'ENTER_LONG',
      orderType: 'market',
      orderPriceOffset: null,
      stampedAt: Date.parse(STAMP),
      maxLagSeconds: 60,
      sizing: { investmentType: 'base', amount: '0.5' },
      price: null,
    },
  });
});

test.each<[string, unknown]>([
  ['a JSON number', bare('0.50')],
  ['an exponent', bare('5E-1')],
  ['empty unused fields', universal({ orderPriceOffset: '', maxLag: null, price: ' ' })],
  ['defaults written out', universal({ maxLag: 60, orderType: 'Market' })],
  [
    'case and spaces in values',
    universal({ action: ' enter_long ', investmentType: 'BASE', instrument: ' btcusdt.p' }),
  ],
  [
    'case, spaces and snake_case in keys',
    clean.replace('signalToken', ' SIGNALTOKEN ').replace('investmentType', 'investment_type'),
  ],
  ['a trailing comma', clean.replace(/}$/, ', }')],
  ['a byte-order mark and CRLF', `\ufeff${pretty.replaceAll('\n', '\r\n')}`],
  ['UTF-16LE', Buffer.from(`\ufeff${pretty}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${pretty}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(clean, 'utf16le')],
  ['curly quotes', clean.replace(/"([^"]*)"/g, '“$1”')],
  ['one curly closing quote', clean.replace('ENTER_LONG"', 'ENTER_LONG”')],
  ['no-break spaces', pretty.replaceAll(' ', '\u00a0')],
  ['JSON encoded twice', JSON.stringify(pretty)],
  ...['```', '```json', '``` JSON5 ', '````c++', '```{.json}', '```js title="my alert"', '~~~', '~~~~json'].map(
    (opening): [string, unknown] => [`the fence ${opening}`, `${opening}\n${pretty}\n${/^[`~]+/.exec(opening)}\n`],
  ),
  ['a fence among blank lines, with CRLF', `\ufeff\n \n  ~~~json\n\n${pretty}\n\n  ~~~ \n\n`.replaceAll('\n', '\r\n')],
  ['a fence on one line', `~~~json ${clean} ~~~`],
  ['a fence with no spaces', `~~~${clean}~~~`],
  ['a fence that opens on the line of the brace', `~~~json${pretty}\n~~~`],
  ['a fence that is not closed', `~~~json\n${pretty}`],
  ['a fence around curly quotes', `~~~\n${clean.replace('ENTER_LONG"', 'ENTER_LONG”')}\n~~~`],
  ['a fence in UTF-16', Buffer.from(`~~~\n${pretty}\n~~~`, 'utf16le')],
  ['a fence encoded twice', JSON.stringify(`~~~\n${pretty}\n~~~`)],
  ['escaped slashes', clean.replaceAll('/', '\\/')],
  ['one key twice with one value', clean.replace('{', '{"Amount":0.50,')],
  ...[
    '2027-01-15T09:30:00.000000Z',
    '2027-01-15T09:30:00+0000',
    '2027-01-15T11:30:00+02:00',
    '2027-01-15T04:00:00-05:30',
    '2027-01-15 09:30:00',
    Date.parse(STAMP),
    String(Date.parse(STAMP) / 1000),
  ].map((timestamp): [string, unknown] => [`the time ${timestamp}`, universal({ timestamp })]),
])('%s reads as the clean form', (_name, body) => {
  expect(targetOf(read(body))).toEqual(targetOf(read(clean)));
});

test.each<[string, unknown, RegExp]>([
  ...[
    'NaN',
    '-2',
    '0',
    '0.0',
    '-0',
    '0,5',
    '1.2K',
    '0x10',
    'Infinity',
    '1e999999',
    '1e-99',
    '9'.repeat(99),
    true,
    [1],
  ].map((amount): [string, unknown, RegExp] => [`the amount ${amount}`, universal({ amount }), /^amount is /]),
  ['thousands separators', universal({ amount: '1,250.5' }), /amount is "1,250.5": .* as 1250.5/],
  ['unquoted separators', bare('1,250.5'), /amount is "1,250.5"/],
  ['unquoted NaN', bare('NaN'), /amount is "NaN"/],
  ['a percentage over 100', universal({ investmentType: 'percentage_balance', amount: 100.1 }), /amount.*at most 100/],
  ['a default percentage over 100', universal({ investmentType: '', amount: 500 }), /no investmentType/],
  ...[0, 3601, 1.5, 'soon'].map((maxLag): [string, unknown, RegExp] => [
    `maxLag ${maxLag}`,
    universal({ maxLag }),
    /^maxLag/,
  ]),
  ['a limit order with no offset', universal({ orderType: 'limit' }), /^orderPriceOffset is missing/],
  ['an offset over 100', universal({ orderType: 'limit', orderPriceOffset: 101 }), /^orderPriceOffset is "101"/],
  ['an entry with a type and no amount', universal({ amount: '' }), /^amount is missing/],
  ['plain text', 'order buy @ 1 filled', /"order buy @ 1 filled", which is not a JSON object/],
  ['an empty body', ' \n', /empty/],
  ['two messages', `${clean}\n${clean}`, /several/],
  ['a list of messages', `[${clean},${clean}]`, /several/],
  ['two fenced messages', `~~~\n${clean}\n~~~\n~~~\n${clean}\n~~~`, /several/],
  ['an empty fence', '~~~json\n~~~', /empty/],
  ['fenced plain text', '~~~\nbuy\n~~~', /not a JSON object/],
  ['words before a fence', `Here it is:\n~~~\n${clean}\n~~~`, /not a JSON object/],
  ['a missing comma in a fence', `~~~json\n${pretty.replace('LONG",', 'LONG"')}\n~~~`, /line 4, column 3/],
  ['a message cut short', clean.slice(0, -1), /ends early/],
  ['a missing comma', pretty.replace('LONG",', 'LONG"'), /line 3, column 3, after the key "action"/],
  ['a comment above the message', `// my alert\n${pretty}`, /comment at line 1, column 1/],
  ['a comment after a field', pretty.replace('LONG",', 'LONG", /* buy */'), /comment at line 2/],
  ['a comment below the message', `${pretty}\n# my alert`, /comment at line 9/],
  ['plain text with a hash tag', '#BTC buy', /not a JSON object/],
  ['single quotes', clean.replaceAll('"', "'"), /double quotes/],
  ['deep nesting', `{"a":${'['.repeat(30_000)}`, /levels/],
  ['one key twice', clean.replace('{', '{"AMOUNT":"9",'), /"AMOUNT" comes twice, as "9" and as "0.5"/],
  ['one key twice, once empty', clean.replace('{', '{"amount":"",'), /twice/],
  ...['action', 'instrument', 'timestamp', 'amount'].map((name): [string, unknown, RegExp] => [
    `a placeholder in ${name}`,
    universal({ [name]: '{{x}}' }),
    new RegExp(`^${name} .*placeholder`),
  ]),
  ['an unquoted placeholder', bare('{{strategy.order.contracts}}'), /^amount .*placeholder/],
  ['a day that does not exist', universal({ timestamp: '2027-02-30T00:00:00Z' }), /^timestamp/],
  ['an ambiguous date', universal({ timestamp: '01/02/2027 09:30' }), /^timestamp/],
  ['an unknown action', universal({ action: 'LONG' }), /^action is "LONG"/],
  ['an entry by percentage_position', universal({ investmentType: 'percentage_position' }), /^investmentType/],
  ['a partial exit by an entry type', strategy('sell long>long', { investmentType: 'margin' }), /^investmentType/],
  ['a partial exit with no amount', strategy('sell long>long', unsized), /^amount is missing/],
  ['a signed size field', strategy('sell long>short', { marketPositionSize: -1 }), /^marketPositionSize/],
  ...['buy flat>short', 'buy long>flat', 'buy long>short', 'sell flat>long', 'sell short>flat', 'sell flat>flat'].map(
    (move): [string, unknown, RegExp] => [move, strategy(move), /^action .*cannot lead/],
  ),
  [
    "a strategy's limit order",
    strategy('buy flat>long', { orderType: 'limit', orderPriceOffset: 1 }),
    /^orderType .*market/,
  ],
  ...['qty', 'size', 'amout', 'amuont', 'order_qty', 'contracts', 'shares', 'percent_of_equity'].map(
    (key): [string, unknown, RegExp] => [
      `a default size beside ${key}`,
      universal({ ...unsized, [key]: 1 }),
      new RegExp(`"${key}"`),
    ],
  ),
  ['a default type beside a misspelt one', universal({ investmentType: '', invesmentType: 'base' }), /"invesmentType"/],
  ['a default size beside a nested one', universal({ ...unsized, order: { qty: 1 } }), /"order"/],
])('%s is refused, naming the cause', (_name, body, cause) => {
  expect(read(body)).toMatchObject({ refusal: { code: 'invalid_alert', message: expect.stringMatching(cause) } });
});

test.each<[string, unknown, string | null, string[]]>([
  ['an unsized entry', universal({ ...unsized, account: 'main' }), null, ['unknown_field']],
  ['an entry with only an amount', universal({ investmentType: null }), 'percentage_investment 0.5', []],
  [
    'an exit with only an amount',
    universal({ action: 'EXIT_LONG', investmentType: null }),
    'percentage_position 0.5',
    [],
  ],
  ['an exit in contracts', universal({ action: 'EXIT_LONG', investmentType: 'contract' }), 'contract 0.5', []],
  [
    'an exit by an entry type',
    universal({ action: 'EXIT_SHORT', investmentType: 'margin', amount: 'NaN' }),
    null,
    ['sizing_ignored'],
  ],
  ['a sized entry beside qty', universal({ qty: 3, note: '{{unused}}, “quoted” }' }), 'base 0.5', ['unknown_field']],
  ['placeholders in unused fields', universal({ orderPriceOffset: '{{x}}', price: '{{close}}' }), 'base 0.5', []],
  [
    'a move to flat with broken sizing',
    strategy('sell long>flat', { investmentType: 'x', amount: [], marketPositionSize: 'NaN' }),
    null,
    [],
  ],
  ['a move to flat with no sizing', strategy('buy short>flat', unsized), null, []],
  ['more digits than a float holds', bare('0.12345678901234567890123'), 'base 0.12345678901234567890123', []],
])('%s is read', (_name, body, expected, warningCodes) => {
  const { signal, warnings } = targetOf(read(body));
  expect(signal.sizing && `${signal.sizing.investmentType} ${signal.sizing.amount}`).toBe(expected);
  expect(warnings.map(({ code }) => code)).toEqual(warningCodes);
});

test.each([undefined, '', null])('a strategy alert whose id is %j is read', (id) => {
  const { signal, warnings } = targetOf(read(strategy('buy flat>long', { id })));
  expect([signal, warnings]).toEqual([targetOf(read(strategy('buy flat>long'))).signal, []]);
});

test('fingerprints are those that version 0.1.0 stored', () => {
  const extras = { orderPriceOffset: 0.5, leverage: 20, stopLoss: { price: 49000 }, comment: '```' };
  const alerts = [
    universal(),
    strategy('sell long>short', { marketPositionSize: '0.25' }),
    universal({ investmentType: undefined, ...extras }),
  ];
  const bot = makeBot({ entry: { investmentType: 'margin', amount: '10' } });
  expect(alerts.map((alert) => targetOf(readerFor(bot)(alert)).fingerprint)).toEqual([
    'mywsqnk0eb5258337656fdda5c0c05b47cb25bfbce78db98d2809fb9fe50acdbe0541478',
    'mywsqnk074d69f5b589579249976b2549ab41347e7ea736378a6b186e8ac3d0d6f7c6215',
    'mywsqnk04e8b8feeb271e2c12c831ae29ac0a308e7612e7a25b2920aa22ecc5bf7840545',
  ]);
});

describe("a bot's settings decide which fields are used", () => {
  test('its own entry size leaves no default to fall back on', () => {
    const bot = makeBot({ entry: { investmentType: 'margin', amount: '10' } });
    expect(readerFor(bot)(universal({ ...unsized, qty: 1 })).kind).toBe('read');
  });

  test("the offset of a limit order may be the bot's or the alert's", () => {
    expect(readerFor(makeBot({ orderPriceOffset: '0.1' }))(universal({ orderType: 'limit' })).kind).toBe('read');
    const limitOnly = readerFor(makeBot({ orderType: 'limit' }));
    expect(targetOf(limitOnly(universal({ orderPriceOffset: 0.2 }))).signal).toMatchObject({ orderPriceOffset: '0.2' });
    expect(limitOnly(universal()).kind).toBe('refused');
  });

  test('built-in market data uses price', () => {
    const bot = makeBot({ account: { ...makeBot().account, marketData: 'builtin' } });
    expect(readerFor(bot)(universal({ price: '{{close}}' }))).toMatchObject({
      refusal: { message: expect.stringMatching(/^price/) },
    });
  });
});

test('syntax is judged first, then the token, the fields and the instrument', () => {
  const wrong = universal({ signalToken: TOKEN.toLowerCase(), amount: 0, instrument: 'X' });
  expect(
    [JSON.stringify(wrong).slice(1), wrong, { ...wrong, signalToken: TOKEN }, universal({ instrument: 'X' })].map(read),
  ).toMatchObject(
    ['invalid_alert', 'unknown_token', 'invalid_alert', 'unknown_instrument'].map((code) => ({ refusal: { code } })),
  );
});
