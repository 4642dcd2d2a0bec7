import { expect, test } from 'vitest';
import { arrive } from '../../src/planning/signals/arrival.js';
import { makeBot } from '../alert/fixtures.js';
import { makeInstrument, NO_MEMORY, STAMP, strategy } from './fixtures.js';

/** The strategy's position that a late partial exit is taken as a share of, once `later` has overtaken it. */
function sizeBehindLateExit(later: string) {
  const turn = (memory: typeof NO_MEMORY, move: string, sizing: string, afterMs: number) =>
    arrive(strategy(move, sizing, { stampedAt: STAMP + afterMs }), makeBot(), memory, null, makeInstrument());
  const opened = turn(NO_MEMORY, 'buy flat>long', 'base 3', 0);
  const overtaken = turn(opened.memory, later, 'base 2', 6000);
  return turn(overtaken.memory, 'sell long>long', 'base 1', 2000).progress.strategySize?.amount;
}

test('a late partial exit is no share of a position that the strategy opened after it', () => {
  expect(sizeBehindLateExit('buy flat>long')).toBeUndefined();
});

test('a late partial exit is still a share of its own position, after an add to that', () => {
  expect(sizeBehindLateExit('buy long>long')).toBe('5');
});
