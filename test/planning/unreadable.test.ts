import { describe, expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { marketSlice } from '../../src/planning/plan.js';
import { makeInstrument, universal } from './fixtures.js';
import { NO_ATTEMPTS, scene, stepsOf, stop } from './snapshots.js';

const ODD = { kind: 'unavailable', code: 'okx_bad_reply', message: 'pos is n/a' } as const;

describe('a position whose row cannot be read', () => {
  const steps = (fields: Parameters<typeof scene>[0]) => stepsOf(scene({ positionFailure: ODD, ...fields }));

  test("is closed at the record's size", () => {
    expect(steps({ long: 4, signal: universal('EXIT_LONG') })).toEqual(['sell 4', 'filled']);
  });

  test('is not taken as flat by an exit, an entry or a flatten', () => {
    for (const fields of [
      { signal: universal('EXIT_LONG') },
      { signal: universal('ENTER_LONG') },
      { task: { kind: 'flatten' } as const },
    ])
      expect(steps(fields)).toEqual(['wait: okx_bad_reply']);
  });

  test('keeps its stop', () => {
    const bot = { stopLoss: { percent: decimal(2), basis: 'price' } as const };
    expect(steps({ long: 4, bot, orders: [stop('s', 4, '49000')] })).toEqual(['idle']);
  });
});

describe('an instrument that cannot be read', () => {
  const steps = (signal: ReturnType<typeof universal>) =>
    stepsOf({
      ...scene({ long: 4, signal, contract: { value: '0.01', dustSize: '0' } }),
      instrument: undefined,
      attempts: { ...NO_ATTEMPTS, tried: new Map([['instrument', ODD]]) },
    });

  test('holds up no full close', () => {
    expect(steps(universal('EXIT_LONG'))[0]).toBe('sell 4');
    expect(steps(universal('ENTER_SHORT'))[0]).toBe('sell 4');
  });

  test('holds up what must be rounded to its lot', () => {
    expect(steps(universal('ENTER_LONG'))).toEqual(['wait: okx_bad_reply']);
    expect(steps(universal('EXIT_LONG', 'percentage_position 50'))).toEqual(['wait: okx_bad_reply']);
  });
});

test.each([
  ['20', '20', '10'],
  ['20', '5', '3'],
  ['2', '2', '1'],
  ['1', '1', '1'],
])('of %s contracts, once OKX has found %s too large, an order carries %s', (size, refusedSize, slice) => {
  const instrument = { ...makeInstrument({ lot: '1', cap: '1000' }), refusedSize };
  expect(marketSlice(instrument, decimal(size), decimal(50_000)).toFixed()).toBe(slice);
});
