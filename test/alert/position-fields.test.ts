import { describe, expect, test } from 'vitest';
import { judgeFreshness } from '../../src/alert/freshness.js';
import { decimal } from '../../src/domain/decimal.js';
import type { Bot } from '../../src/domain/settings.js';
import { moveOf, strategyOrderOf } from '../../src/domain/signal.js';
import { makeBot, read, readerFor, STAMP, strategy, targetOf } from './fixtures.js';

const unsized = { investmentType: undefined, amount: undefined };
const sizes = (before: unknown, after: unknown) => ({ prevMarketPositionSize: before, marketPositionSize: after });

/** As `exit long, base 0.5, unknown_field!`, where the mark is a problem. */
function readingOf(move: string, fields = {}, bot: Partial<Bot> = {}) {
  const { signal, warnings } = targetOf(readerFor(makeBot(bot))(strategy(move, fields)));
  const { kind, side } = moveOf(signal);
  const sizing = signal.sizing ? `${signal.sizing.investmentType} ${signal.sizing.amount}` : [];
  return [`${kind} ${side}`, sizing, warnings.map(({ code, isProblem }) => code + (isProblem ? '!' : ''))]
    .flat()
    .join(', ');
}

describe.each([
  ['ENTER_LONG', 'long', 'short'],
  ['ENTER_SHORT', 'short', 'long'],
])('%s', (action, own, other) => {
  test.each([
    [`${other}>${other}`, `exit ${other}, base 0.5`],
    [`${other}>flat`, `flat ${other}`],
    ...['flat', own, other].map((before) => [`${before}>${own}`, `enter ${own}, base 0.5`]),
    ...['flat>flat', `${own}>flat`, `flat>${other}`, `${own}>${other}`, '>flat'].map((move) => [
      move,
      `enter ${own}, base 0.5, unknown_field!`,
    ]),
    ...[`>${own}`, `${other}>`, '{{strategy.prev_market_position}}>{{strategy.market_position}}'].map((move) => [
      move,
      `enter ${own}, base 0.5, unknown_field`,
    ]),
  ])('with %s is read as %s', (move, expected) => {
    expect(readingOf(`${action} ${move}`)).toBe(expected);
  });
});

test('an entry from flat may add, as any ENTER_LONG', () => {
  expect(moveOf(targetOf(read(strategy('ENTER_LONG flat>long'))).signal)).toMatchObject({ isFresh: false });
});

test.each<[string, object, string]>([
  ['long>long', { investmentType: undefined, amount: 25 }, 'exit long, percentage_position 25'],
  ['long>long', { investmentType: 'percentage_position' }, 'exit long, percentage_position 0.5'],
  ['long>long', unsized, 'exit long, default_sizing'],
  ['long>long', { ...unsized, ...sizes(0.2, 0.05) }, 'exit long, percentage_position 75'],
  ['long>long', sizes('{{x}}', -1), 'exit long, base 0.5, unknown_field'],
  ['long>long', { orderType: 'limit' }, 'exit long, base 0.5, offset_ignored'],
  ['long>flat', { investmentType: 'margin', amount: 'NaN' }, 'flat long'],
  ['long>flat', { ...unsized, qty: 1, ...sizes(1, 'NaN') }, 'flat long, unknown_field!'],
  ['long>flat', { orderType: '{{x}}', orderPriceOffset: '0,5' }, 'flat long, offset_ignored'],
  ['long>short', sizes(1, -1), 'enter short, base 0.5, unknown_field'],
  ['long>short', { orderType: 'limit', orderPriceOffset: 1 }, 'enter short, base 0.5'],
])('ENTER_SHORT %s with %j is read as %s', (move, fields, expected) => {
  expect(readingOf(`ENTER_SHORT ${move}`, fields)).toBe(expected);
});

test("a bot's limit orders need no offset for a close", () => {
  expect(readingOf('ENTER_SHORT long>flat', {}, { orderType: 'limit' })).toBe('flat long, offset_ignored');
});

test('a reduction that is sized as an entry is refused, and opens nothing', () => {
  expect(read(strategy('ENTER_SHORT long>long', { investmentType: 'margin' }))).toMatchObject({
    refusal: { message: expect.stringMatching(/^investmentType .*closes part of a position/) },
  });
});

test('an exit stays as it is, and counts toward the position only where the fields agree with it', () => {
  expect(readingOf('EXIT_LONG long>flat')).toBe('exit long, base 0.5, unknown_field');
  const counted = ['long>long', 'flat>long'].map((move) =>
    strategyOrderOf(targetOf(read(strategy(`EXIT_LONG ${move}`))).signal),
  );
  expect(counted).toMatchObject([{ action: 'sell', marketPosition: 'long' }, null]);
});

test('the warning names the fields and the cause', () => {
  const { warnings } = targetOf(read(strategy('ENTER_LONG flat>{{strategy.market_position}}')));
  expect(warnings[0]?.message).toMatch(/"marketPosition", "prevMarketPosition" were ignored: .*was not expanded/);
});

test.each(['long>long', 'long>short'])("an alias's scale applies to the size fields of %s", (move) => {
  const aliases = new Map([['1000BTC', { instrument: 'BTC-USDT-SWAP', scale: decimal(1000) }]]);
  const alert = strategy(`ENTER_SHORT ${move}`, { instrument: '1000BTC', ...sizes(2, 1.5) });
  expect(strategyOrderOf(targetOf(readerFor(makeBot({ aliases }))(alert)).signal)).toMatchObject(sizes('2000', '1500'));
});

test.each([
  ['long>long', undefined],
  ['long>flat', undefined],
  ['long>short', 'stale'],
  ['flat>short', 'stale'],
])('with lateExits: execute, a late ENTER_SHORT %s is refused as %s', (move, code) => {
  const { signal } = targetOf(read(strategy(`ENTER_SHORT ${move}`)));
  expect(judgeFreshness(signal, makeBot({ lateExits: 'execute' }), Date.parse(STAMP) + 61_000)?.code).toBe(code);
});

test('fingerprints are those stored when the fields were unknown ones', () => {
  const alerts = [strategy('ENTER_SHORT long>flat', sizes('0.50', 0)), strategy('ENTER_LONG Flat>{{x}}')];
  expect(alerts.map((alert) => targetOf(read(alert)).fingerprint)).toEqual([
    'mywsqnk0d6b278cbc8c298c035a016655bbcf411005e0851e6aa57f6366cf39d9a134892',
    'mywsqnk0d90c8e7dd9c0c90dae0bff5a1fc41b9b2ab0df5db97e64d3d032da0949626346',
  ]);
});
