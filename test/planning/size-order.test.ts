import { expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import type { AlertMemory } from '../../src/domain/position-record.js';
import type { Signal, StrategySignal } from '../../src/domain/signal.js';
import { arrive } from '../../src/planning/signals/arrival.js';
import { expectedPosition, nextTurn } from '../../src/planning/signals/turn.js';
import { makeBot } from '../alert/fixtures.js';
import { makeInstrument, NO_MEMORY, STAMP, strategy, universal } from './fixtures.js';

const BOT = makeBot();
const sideOf = (size: string) => (Number(size) === 0 ? 'flat' : Number(size) > 0 ? 'long' : 'short');

/** `2>-1` is a strategy's order from 2 long to 1 short, and `2>-1@3` is stamped three seconds on. */
function order(text: string): StrategySignal {
  const [from = '', to = '', second = 0] = text.split(/[>@]/);
  const change = decimal(to).minus(from);
  return strategy(`${change.gt(0) ? 'buy' : 'sell'} ${sideOf(from)}>${sideOf(to)}`, `base ${change.abs()}`, {
    prevMarketPositionSize: from.replace('-', ''),
    marketPositionSize: to.replace('-', ''),
    stampedAt: STAMP + Number(second) * 1000,
  });
}

/** The memory goes through JSON, as it does at a restart. */
const remember = (memory: AlertMemory, signal: Signal): AlertMemory =>
  JSON.parse(JSON.stringify(arrive(signal, BOT, memory, null, makeInstrument()).memory));
const memoryOf = (...signals: Signal[]) => signals.reduce(remember, NO_MEMORY);
const after = (history: string) => memoryOf(...history.split(' ').map(order));

/** The turns that the alerts get. Each batch arrives together, and `timeout` is a reorder window that ran out. */
function turnsOf(start: AlertMemory, batches: string[][]): string {
  let memory = start;
  const queue: { text: string; signal: Signal }[] = [];
  const turns: string[] = [];
  function takeTurn(waitedMs: number): boolean {
    const turn = nextTurn(queue, expectedPosition(memory, { side: 'long' }), BOT, waitedMs);
    if (turn.kind === 'wait') return false;
    for (const { text, signal } of queue.splice(turn.index, 1)) {
      turns.push(text);
      memory = remember(memory, signal);
    }
    return true;
  }
  for (const batch of batches) {
    queue.push(...batch.map((text) => ({ text, signal: order(text) })));
    while (queue.length > 0 && takeTurn(0));
  }
  if (queue.length > 0) turns.push('timeout');
  while (queue.length > 0) expect(takeTurn(BOT.reorderWindowMs)).toBe(true);
  return turns.join(' ');
}

const oneByOne = (texts: string[]) => texts.map((text) => [text]);
const everyOrder = (texts: string[]): string[][] =>
  texts.length < 2
    ? [texts]
    : texts.flatMap((text, index) => everyOrder(texts.toSpliced(index, 1)).map((rest) => [text, ...rest]));

test.each(['1>2 2>0.5', '1>2 2>4 4>3 3>0.5', '1>3 3>2 2>0', '1>2 2>-1 -1>-3 -3>-2', '1>0 0>2 2>5 5>4'])(
  '%s keeps its order however it arrives',
  (meant) => {
    for (const texts of everyOrder(meant.split(' '))) {
      expect(turnsOf(after('0>1'), oneByOne(texts))).toBe(meant);
      expect(turnsOf(after('0>1'), [texts])).toBe(meant);
    }
  },
);

test.each(['1>2 2>1 1>0', '1>2 2>3 3>2 2>0.5'])('%s passes a size twice, and keeps its order once queued', (meant) => {
  for (const texts of everyOrder(meant.split(' '))) expect(turnsOf(after('0>1'), [texts])).toBe(meant);
});

test.each([
  ['a close waits for a round trip that has shown itself', '0>1', '2>1 1>0 1>2', '1>2 2>1 1>0'],
  ['but only for the window', '0>1', '2>1 1>0', 'timeout 1>0 2>1'],
  ['rounding is no gap', '0>0.333333', '0.33333333>0.1', '0.33333333>0.1'],
  ['an alert trades when the one before it is lost', '0>1', '2>0.5', 'timeout 2>0.5'],
  ['those behind a lost alert are still put in order', '0>1', '3>0 2>3', 'timeout 2>3 3>0'],
  ['a later alert ends the wait', '0>1', '2>3 3>0@1', '2>3 3>0@1'],
  ['an earlier alert goes first', '0>1', '2>0@2 1>2@1', '1>2@1 2>0@2'],
  ['an overtaken alert does not wait', '0>1 3>4@5', '1>2@1', '1>2@1'],
  ['an alert that missed the window does not wait, nor hold up the next', '0>1 2>3', '1>2 3>0@1', '1>2 3>0@1'],
])('%s', (_name, history, arriving, expected) => {
  expect(turnsOf(after(history), oneByOne(arriving.split(' ')))).toBe(expected);
});

test('with no memory the held side is enough, and those that are queued are put in order', () => {
  expect(turnsOf(NO_MEMORY, [['2>0.5']])).toBe('2>0.5');
  expect(turnsOf(NO_MEMORY, [['2>0.5', '1>2']])).toBe('1>2 2>0.5');
});

const turnAfterOne = (signal: Signal) => nextTurn([{ signal }], expectedPosition(after('0>1'), null), BOT, 0);

test.each<[string, Signal]>([
  ['with one size field', { ...order('2>3'), marketPositionSize: null }],
  ['with sizes left at zero', { ...order('2>3'), marketPositionSize: '0', prevMarketPositionSize: '0' }],
  ['that is an ENTER_LONG', { ...universal('ENTER_LONG', 'base 1'), positions: order('2>3') }],
])('an add %s does not wait', (_name, signal) => {
  expect(turnAfterOne(signal)).toEqual({ kind: 'now', index: 0 });
});

test('an entry stops waiting in time to trade, and says which size it missed', () => {
  expect(turnAfterOne({ ...order('2>3'), maxLagSeconds: 2 })).toMatchObject({
    forMs: 1000,
    why: expect.stringContaining('starts from long 2, but the strategy was last long 1'),
  });
});

test.each([
  ['an add', '0>2 1>3', '2>1', '4'],
  ['a later add', '0>2 1>3@5', '2>1', '4'],
  ['another target', '0>4 3>2', '4>3', '4'],
])('a target that %s went ahead of is a share of the right whole', (_name, history, late, whole) => {
  const { progress } = arrive(order(late), BOT, after(history), null, makeInstrument());
  expect(progress.strategySize?.amount).toBe(whole);
});

test("universal alerts with position fields keep count for a reversal's size", () => {
  const sent = (action: Parameters<typeof universal>[0], move: string, sizing: string) => ({
    ...universal(action, sizing),
    positions: strategy(move, sizing),
  });
  const memory = memoryOf(sent('ENTER_LONG', 'buy flat>long', 'base 3'), sent('EXIT_LONG', 'sell long>long', 'base 1'));
  const { progress, warnings } = arrive(sent('ENTER_SHORT', 'sell long>short', 'base 2.5'), BOT, memory, null, null);
  expect([progress.entrySizing?.amount, warnings]).toEqual(['0.5', []]);
});
