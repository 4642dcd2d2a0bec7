import { describe, expect, test } from 'vitest';
import type { Bot } from '../../src/domain/settings.js';
import type { Signal } from '../../src/domain/signal.js';
import { entryBlock } from '../../src/planning/controls/entry-blocks.js';
import { arrive } from '../../src/planning/signals/arrival.js';
import { expectedPosition, nextTurn } from '../../src/planning/signals/turn.js';
import { makeBot } from '../alert/fixtures.js';
import { makeInstrument, NO_MEMORY, STAMP, sizingOf, strategy, universal } from './fixtures.js';

/** What the last of the signals would open, once the bot has seen the others. */
function lastEntry(signals: Signal[], bot: Partial<Bot> = {}) {
  let memory = NO_MEMORY;
  const arrivals = signals.map((signal) => {
    const arrival = arrive(signal, makeBot(bot), memory, null, makeInstrument());
    memory = arrival.memory;
    return arrival;
  });
  const { progress, warnings = [] } = arrivals.at(-1) ?? {};
  const entrySizing = progress?.entrySizing;
  return [entrySizing?.investmentType, entrySizing?.amount, ...warnings.map(({ code }) => code)].join(' ');
}

const reversal = (
  sizing: string,
  marketPositionSize: string | null = null,
  prevMarketPositionSize: string | null = null,
) => strategy('sell long>short', sizing, { marketPositionSize, prevMarketPositionSize });

describe("the new side of a strategy's reversal", () => {
  const opened = strategy('buy flat>long', 'base 1');

  test.each<[string, Signal[], string]>([
    ['is marketPositionSize', [reversal('base 5', '3', '2')], 'base 3'],
    ['is marketPositionSize with no other field', [opened, reversal('base 5', '3')], 'base 3'],
    ['is the amount less prevMarketPositionSize', [opened, reversal('base 5', null, '2')], 'base 3'],
    [
      'reads the size fields as coins when the amount is contracts',
      [reversal('contract 5', '0.03', '0.02')],
      'contract 3',
    ],
    ['allows the fields to be 0.1% off', [reversal('base 1000', '600', '401')], 'base 600'],
    ["is the amount less the strategy's position", [opened, reversal('base 5')], 'base 4'],
    [
      'counts adds and reductions',
      [opened, strategy('buy long>long', 'base 2'), strategy('sell long>long', 'base 0.5'), reversal('base 4')],
      'base 1.5',
    ],
    [
      'counts from a size field',
      [strategy('buy long>long', 'base 1', { marketPositionSize: '4' }), reversal('base 5')],
      'base 1',
    ],
    ['converts a position in coins to contracts', [opened, reversal('contract 130')], 'contract 30'],
    ['is half with no history', [reversal('base 5')], 'base 2.5 reversal_size_guessed'],
    [
      'is half after a gap in the alerts',
      [opened, strategy('sell long>flat'), strategy('buy long>long'), reversal('base 5')],
      'base 2.5 reversal_size_guessed',
    ],
    [
      'is half again after a guess',
      [strategy('buy short>long', 'base 2'), reversal('base 5')],
      'base 2.5 reversal_size_guessed',
    ],
    [
      'is half after an entry in money',
      [strategy('buy flat>long', 'margin 100'), reversal('base 5')],
      'base 2.5 reversal_size_guessed',
    ],
    ['is whole where the fields do not add up', [reversal('base 1000', '600', '401.1')], 'base 1000'],
    ['is whole where marketPositionSize exceeds it', [reversal('base 1', '3')], 'base 1'],
    ['is whole where prevMarketPositionSize leaves nothing', [reversal('base 2', null, '2')], 'base 2'],
    ["is whole where the strategy's position leaves nothing", [opened, reversal('base 1')], 'base 1'],
    ['is whole for an amount of money', [opened, reversal('margin 100', '3', '2')], 'margin 100'],
    ['is whole for a percentage', [opened, reversal('percentage_balance 40')], 'percentage_balance 40'],
  ])('%s', (_name, signals, expected) => {
    expect(lastEntry(signals)).toBe(expected);
  });

  test("is the bot's entry whole, with no warning", () => {
    expect(lastEntry([reversal('base 5')], { entry: sizingOf('base 2') })).toBe('base 2');
  });
});

describe('the next turn of a flat bot', () => {
  const at = (second: number, move: string) => strategy(move, 'base 1', { stampedAt: STAMP + second * 1000 });
  const FLAT = expectedPosition(NO_MEMORY, null);
  const early = at(0, 'sell long>flat');

  test.each<[string, Signal[], number | 'wait']>([
    ['goes to an alert that follows on', [at(1, 'buy flat>long'), early], 0],
    ['goes to a universal alert at once', [universal('EXIT_LONG'), at(0, 'buy flat>long')], 0],
    ['waits on an alert that does not follow on', [early], 'wait'],
    ['goes on waiting when another of that bar does not either', [early, at(0, 'buy short>flat')], 'wait'],
    ['goes to a matching alert of the same stamp', [early, at(0, 'buy flat>long')], 1],
    ['goes to a matching alert stamped earlier', [early, at(0, 'buy short>flat'), at(-1, 'buy flat>long')], 2],
    ['stops waiting for a later alert, matching or not', [early, at(1, 'buy flat>long')], 0],
  ])('%s', (_name, signals, expected) => {
    const turn = nextTurn(
      signals.map((signal) => ({ signal })),
      FLAT,
      { reorderWindowMs: 2000 },
      0,
    );
    expect(turn.kind === 'wait' ? 'wait' : turn.index).toBe(expected);
  });

  test('waits for what is left of the window, and no longer', () => {
    const after = (waitedMs: number) => nextTurn([{ signal: early }], FLAT, { reorderWindowMs: 2000 }, waitedMs);
    expect([after(1500), after(2000)]).toMatchObject([{ kind: 'wait', forMs: 500 }, { kind: 'now' }]);
  });
});

test.each<[string, Signal, number, string | undefined]>([
  ['a later exit of its side', universal('EXIT_LONG'), 1, 'superseded'],
  ['a later move to flat', strategy('buy short>flat'), 1, 'superseded'],
  ['a later opposite entry', universal('ENTER_SHORT'), 1, 'superseded'],
  ['a later exit of the other side', universal('EXIT_SHORT'), 1, undefined],
  ['a later entry of its side', universal('ENTER_LONG'), 1, undefined],
  ['an exit of the same stamp', universal('EXIT_LONG'), 0, undefined],
])('a long entry that arrives after %s is superseded only if that ended it', (_name, first, laterMs, code) => {
  const { memory } = arrive({ ...first, stampedAt: STAMP + laterMs }, makeBot(), NO_MEMORY, null, makeInstrument());
  const state = { name: makeInstrument(), memory, isHeld: false, isPaused: false, now: STAMP };
  expect(entryBlock(universal('ENTER_LONG'), makeBot(), state)?.reason.code).toBe(code);
});
