import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import type { Leg } from '../../src/domain/exchange.js';
import type { Fact } from '../../src/domain/fact.js';
import { finalPart } from '../../src/position/checkpoint.js';
import { explain, holdingsOf, lastFillMark, type Reading } from '../../src/position/explain.js';
import { adjustment, fill, folded, NOON, total } from './facts.js';

const reading = (size: number, tradeId: string | null, leg: Leg = 'net'): Reading => ({
  leg,
  signedSize: decimal(size),
  entryPrice: decimal(77),
  leverage: decimal(3),
  tradeId,
});
const long = [fill(1, 'entry buy 4 at 100')];
const added = [...long, fill(2, 'entry buy 2 at 100')];
const closed = [...long, fill(2, 'exit sell 4 at 100')];
const adjusted = [...long, adjustment(2, '0', '90', '1')];

// biome-ignore format: a table reads best with one row to a line
test.each<[string, Fact[], Reading[], { second?: number; isShown?: boolean }, string]>([
  ['the same size', long, [reading(4, '1')], {}, 'agrees; own long 4'],
  ["a position that is only the user's", [], [reading(-9, '7')], {}, 'agrees; user short 9'],
  ['flat just after the entry', long, [], {}, 'trails; own long 4'],
  ['flat ten seconds after it', long, [], { second: 11 }, 'differs'],
  ['flat once a reading has shown it', long, [], { isShown: true }, 'differs'],
  ['an earlier trade id', added, [reading(4, '1')], {}, 'trails; own long 6'],
  ['a later trade id and a smaller size', added, [reading(4, '3')], {}, 'differs; own long 4'],
  ['the position that was just closed', closed, [reading(4, '1')], {}, 'trails'],
  ['one that the user opened since', closed, [reading(4, '3')], {}, 'agrees; user long 4'],
  ['a flip by hand', long, [reading(-2, '2')], {}, 'differs; user short 2'],
  ["the user's other side", long, [reading(4, '1', 'long'), reading(-9, '5', 'short')], {}, 'agrees; own long 4; user short 9'],
  ['the position back after an adjustment', adjusted, [reading(4, '1')], {}, 'recants; user long 4'],
  ['as much again, from a new trade', adjusted, [reading(4, '8')], {}, 'agrees; user long 4'],
])('a reading of %s', (_name, facts, readings, { second = 3, isShown }, expected) => {
  const record = folded(facts);
  const verdict = explain(record, readings, NOON + second * 1000, isShown ? lastFillMark(record) : null);
  const { own, users } = holdingsOf(record, readings, verdict);
  const held = [...(own ? [`own ${own.side} ${own.size}`] : []), ...users.map(({ side, size }) => `user ${side} ${size}`)];
  expect([verdict.kind, ...held].join('; ')).toBe(expected);
});

test("the bot's position has the record's entry price and the exchange's leverage", () => {
  const { own } = holdingsOf(folded(long), [reading(4, '1')], { kind: 'agrees' });
  expect([own?.entryPrice.toFixed(), own?.leverage?.toFixed()]).toEqual(['100', '3']);
});

test('a listed fill is final within minutes, while an estimate waits half an hour for its fill', () => {
  const finalAfter = (facts: Fact[], minutes: number) => finalPart(folded(facts), NOON + minutes * 60_000).count;
  expect([4, 6].map((minutes) => finalAfter(long, minutes))).toEqual([0, 1]);
  expect([29, 31].map((minutes) => finalAfter(adjusted, minutes))).toEqual([0, 2]);
  expect([29, 31].map((minutes) => finalAfter([total(1, 'entry buy 4 at 100')], minutes))).toEqual([0, 1]);
});
