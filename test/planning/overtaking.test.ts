import { expect, test } from 'vitest';
import type { Signal } from '../../src/domain/signal.js';
import { heldUpClose, letThrough } from '../../src/planning/signals/overtaking.js';
import { makeBot } from '../alert/fixtures.js';
import { STAMP, strategy, universal } from './fixtures.js';

const SIGNALS: Record<string, Signal> = {
  long: universal('ENTER_LONG'),
  laterLong: { ...universal('ENTER_LONG'), stampedAt: STAMP + 1000 },
  short: universal('ENTER_SHORT'),
  half: universal('EXIT_LONG', 'percentage_position 50'),
  exit: universal('EXIT_LONG'),
  reopen: strategy('buy flat>long'),
  exitShort: universal('EXIT_SHORT'),
  add: strategy('buy long>long'),
  flat: strategy('sell long>flat'),
};

/** A strategy's order that takes its long from one size to another, as in `4>6`. */
function sized(name: string): Signal {
  const [from = '', to = ''] = name.split('>');
  const sideAt = (size: string) => (size === '0' ? 'flat' : 'long');
  const move = `${Number(to) > Number(from) ? 'buy' : 'sell'} ${sideAt(from)}>${sideAt(to)}`;
  return strategy(move, 'base 1', { prevMarketPositionSize: from, marketPositionSize: to });
}

/** The order in which a queue then runs, with a star on each entry that opens nothing. */
function after(names: string): string {
  const queue = names.split(' ').map((name) => ({ name, signal: SIGNALS[name] ?? sized(name) }));
  const close = heldUpClose(queue, makeBot());
  const result = close ? letThrough(queue, close) : { queue, superseded: [] as typeof queue };
  return result.queue.map((each) => each.name + (result.superseded.includes(each) ? '*' : '')).join(' ');
}

test.each([
  ['long exit', 'long* exit'],
  ['long long half exit long', 'long* long* half exit long'],
  ['short long flat', 'short* long flat'],
  ['short short flat', 'short* short* flat'],
  ['long short', 'long* short'],
  ['add reopen flat', 'add* flat reopen'],
  ['0>4 0>2 4>6 2>4 6>0', '0>4* 4>6* 6>0 0>2 2>4'],
  ['reopen flat', 'reopen* flat'],
  ['long half exitShort', 'exitShort long half'],
  ['short exit', 'exit short'],
  ['laterLong exit', 'exit laterLong'],
  ['long half', 'long half'],
  ['long long', 'long long'],
  ['half exit', 'half exit'],
])('with its first alert failing, the queue "%s" runs as "%s"', (queue, expected) => {
  expect(after(queue)).toBe(expected);
});
