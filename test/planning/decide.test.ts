import { describe, expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import type { Remedy } from '../../src/domain/exchange.js';
import { assume } from '../../src/planning/assumed.js';
import { decide } from '../../src/planning/decide.js';
import type { Attempts, Snapshot, Trial } from '../../src/planning/snapshot.js';
import type { Action } from '../../src/planning/step.js';
import { EMPTY_STATE } from '../../src/position/change.js';
import { makeBot } from '../alert/fixtures.js';
import { makeInstrument, STAMP, strategy, universal } from './fixtures.js';
import { NO_ATTEMPTS, restingEntry, restingExit, SPOT, scene, stepsOf, stop } from './snapshots.js';

const stopLoss = { percent: decimal(2), basis: 'price' } as const;
const trailingStop = { percent: decimal(1), activationPercent: decimal(2) };
const quoteAt = (price: number) => ({ bid: decimal(price), ask: decimal(price), last: decimal(price) });
const afterTrade = {
  ...EMPTY_STATE,
  lastTrades: { long: { id: 't', closedBy: 'stop_loss', closedAt: STAMP } as const, short: null },
};
const DOWN = { kind: 'unavailable', code: 'okx_timeout', message: 'no answer' } as const;
const failing = (...trials: Trial[]): Attempts => ({
  ...NO_ATTEMPTS,
  tried: new Map(trials.map((trial) => [trial, DOWN])),
});
const refused = (remedy: Remedy, size: string, fields: Partial<Attempts> = {}): Attempts => ({
  ...NO_ATTEMPTS,
  setback: { kind: 'refused', remedy, reason: { code: 'no', message: 'no' }, size, price: null, reduceOnly: true },
  refusals: { [remedy]: 1 },
  firstRefusedAt: STAMP,
  ...fields,
});

describe('a signal', () => {
  test('asks for all that an entry lacks in one step', () => {
    const lacking = { quote: undefined, balance: undefined, leverage: undefined };
    expect(stepsOf(scene({ signal: universal('ENTER_LONG', 'contract 1'), ...lacking }))[0]).toBe(
      'read quote, balance, leverage, pause',
    );
  });

  test('reverses by canceling, closing, clearing dead stops for the new leverage, and opening', () => {
    const orders = [restingEntry('add', 1), stop('old', 4, '49000')];
    const start = scene({ signal: universal('ENTER_SHORT', 'contract 2'), long: 4, orders, leverage: decimal(9) });
    expect(stepsOf(start)).toEqual([
      'cancel add: canceled_by_alert',
      'sell 4',
      'cancel old: position_closed',
      'set_leverage',
      'sell 2',
      'filled',
    ]);
  });

  test('closes though a cancel has failed, and only then waits', () => {
    const start = scene({
      signal: universal('EXIT_LONG'),
      long: 4,
      orders: [restingEntry('add', 1)],
      attempts: failing('cancel add'),
    });
    expect(stepsOf(start)).toEqual(['sell 4', 'wait: okx_timeout']);
  });

  test('that was cut short leaves alone a position that the user opened after its close', () => {
    const { own } = scene({ long: 5 }).holdings;
    const closed = restingExit('sent', 4, {
      type: 'market',
      executionId: 'e',
      state: 'filled',
      filledSize: '4',
      averagePrice: '50000',
    });
    const resumed = {
      orders: [closed],
      state: afterTrade,
      holdings: { own: null, users: own ? [own] : [], isUnconfirmed: false },
    };
    const stepsAfterBegin = (start: Snapshot) => {
      const { progress } = decide({ ...start, orders: [] }) as Action & { kind: 'begin' };
      return stepsOf(assume(start, { kind: 'begin', progress, memory: start.memory, warnings: [] }));
    };
    expect(stepsAfterBegin(scene({ ...resumed, signal: universal('EXIT_LONG') }))).toEqual(['filled']);
    expect(stepsAfterBegin(scene({ ...resumed, signal: universal('ENTER_SHORT'), now: STAMP + 400_000 }))).toEqual([
      'partial: expired',
    ]);
  });

  test('never takes a failed read of the position for flat', () => {
    const start = scene({ signal: universal('EXIT_LONG'), positionSource: undefined, attempts: failing('position') });
    expect(stepsOf(start)).toEqual(['wait: okx_timeout']);
  });

  test('against a reading that trails, exits at once and enters only after reading the stops and fills', () => {
    const holdings = { ...scene({ long: 4 }).holdings, isUnconfirmed: true };
    expect(stepsOf(scene({ signal: universal('EXIT_LONG'), long: 4, holdings }))[0]).toBe('sell 4');
    expect(stepsOf(scene({ signal: universal('ENTER_LONG', 'contract 1'), long: 4, holdings }))[0]).toBe(
      'read stops, fills',
    );
  });

  test("to flat closes the other side only if it is the bot's own", () => {
    const signal = strategy('buy short>flat');
    const { own } = scene({ long: 4 }).holdings;
    expect(stepsOf(scene({ signal, long: 4 }))).toEqual(['warn', 'sell 4', 'filled']);
    const holdings = { own: null, users: own ? [own] : [], isUnconfirmed: false };
    expect(stepsOf(scene({ signal, holdings }))).toEqual(['warn', 'skipped: no_position']);
  });

  test.each([
    ['a bot that holds more', 300, '0.75', 'sell 75'],
    ['a bot that holds less', 8, '0.75', 'sell 2'],
    ['a bot within a lot of the strategy', 100.01, '0.75', 'sell 25'],
    ['an amount that the size fields do not bear out', 300, '0.5', 'sell 25'],
  ])("sizes a strategy's exit of 0.25 from 1 BTC for %s", (_name, long, marketPositionSize, expected) => {
    const signal = strategy('sell long>long', 'base 0.25', { prevMarketPositionSize: '1', marketPositionSize });
    expect(stepsOf(scene({ signal, long }))).toEqual([expected, 'filled']);
  });

  test('shrinks resting exits, the newest first, and cancels one that cannot be shrunk', () => {
    const start = {
      signal: universal('EXIT_LONG', 'contract 5'),
      long: 10,
      orders: [restingExit('first', 7), restingExit('last', 3)],
    };
    expect(stepsOf(scene(start))).toEqual(['cancel last: replaced', 'shrink first to 5', 'sell 5', 'filled']);
    expect(stepsOf(scene({ ...start, attempts: failing('shrink first') })).slice(1, 3)).toEqual([
      'cancel first: too_large_to_rest',
      'sell 5',
    ]);
  });

  test.each<[Remedy, string[]]>([
    ['retry', ['wait: no']],
    ['fix_key', ['wait: no']],
    ['none', ['rejected: no']],
    ['reread_position', ['read position_again', 'sell 4', 'filled']],
    ['reread_instrument', ['read instrument_again', 'rejected: no']],
  ])('answers a refusal of its close that calls for %s', (remedy, expected) => {
    expect(stepsOf(scene({ signal: universal('EXIT_LONG'), long: 4, attempts: refused(remedy, '4') }))).toEqual(
      expected,
    );
  });
});

describe('a sale on spot', () => {
  const exit = { signal: universal('EXIT_LONG'), instrument: SPOT, long: 4 };
  const coins = (free: number, total: number) => ({ free: decimal(free), total: decimal(total) });

  test('first takes the coins from under the stop, and waits while that is in doubt', () => {
    const start = {
      ...exit,
      signal: universal('EXIT_LONG', 'base 1'),
      bot: { stopLoss },
      orders: [stop('s', 4, '49000')],
    };
    expect(stepsOf(scene(start))).toEqual(['read stops', 'amend s to 3', 'sell 1', 'filled']);
    expect(stepsOf(scene({ ...start, attempts: failing('amend s', 'cancel s') })).at(-1)).toBe('wait: okx_timeout');
  });

  test('sells what is free, and says why not the rest', () => {
    expect(stepsOf(scene({ ...exit, coins: coins(3, 4) }))).toEqual(['sell 3', 'partial: coins_locked']);
    expect(stepsOf(scene({ ...exit, coins: coins(0, 0) }))).toEqual(['denied: coins_missing']);
  });

  test("keeps looking for ten seconds after the bridge's own cancel, or a refusal of coins that show as free", () => {
    const sleeps = (steps: string[]) => [steps.filter((step) => step === 'sleep').length, steps.at(-1)];
    expect(sleeps(stepsOf(scene({ ...exit, coins: coins(0, 4), lastCancelAt: STAMP })))).toEqual([
      20,
      'denied: coins_locked',
    ]);
    expect(sleeps(stepsOf(scene({ ...exit, coins: coins(4, 4), attempts: refused('reread_balance', '4') })))).toEqual([
      20,
      'rejected: no',
    ]);
  });
});

describe('with no signal', () => {
  test('a new stop goes in before the old one comes out, which stays if that fails', () => {
    const start = { long: 5, bot: { stopLoss }, orders: [stop('old', 4, '49000')] };
    expect(stepsOf(scene(start))).toEqual(['read stops', 'place 5 bracket 49000', 'cancel old: replaced', 'idle']);
    const attempts = failing('stops', 'place 5 bracket 49000 ');
    expect(decide(scene({ ...start, attempts }))).toMatchObject({ kind: 'idle', isExposed: true, failure: DOWN });
  });

  test('on spot, a stop grows only once the others have made room for it', () => {
    const orders = [stop('small', 1, '48000'), stop('large', 6, '48000')];
    const start = scene({ long: 7, bot: { stopLoss }, orders, instrument: { ...SPOT, refusedSize: '8' } });
    expect(stepsOf(start)).toEqual(['read stops', 'amend large to 4', 'amend small to 3', 'idle']);
  });

  test('a stop that stays is looked at before another joins it, as the user may have moved it', () => {
    const orders = [stop('first', 4, '49000', { createdAt: STAMP - 5000 })];
    const start = scene({ long: 6, bot: { stopLoss }, orders, instrument: makeInstrument({ cap: '4' }) });
    expect(stepsOf(start)).toEqual(['read stops', 'place 2 bracket 49000', 'idle']);
  });

  test("a stop is where the user moved it, or else priced by the position's own leverage", () => {
    const bot = { stopLoss: { percent: decimal(10), basis: 'pnl' }, leverage: decimal(2) } as const;
    const { holdings } = scene({ long: 1 });
    const own = holdings.own && { ...holdings.own, leverage: decimal(10) };
    expect(stepsOf(scene({ long: 1, bot, holdings: { ...holdings, own } }))[0]).toBe('place 1 bracket 49500');
    expect(stepsOf(scene({ long: 1, bot, position: { movedStopLossPrice: '40000' } }))[0]).toBe(
      'place 1 bracket 40000',
    );
  });

  test('a trailing stop waits for its price, unless it has been active or the price is past it', () => {
    const start = { long: 1, bot: { trailingStop } };
    expect(stepsOf(scene(start))).toEqual(['place 1 trailing 1 51000', 'idle']);
    expect(stepsOf(scene({ ...start, position: { isTrailingActive: true } }))).toEqual(['place 1 trailing 1', 'idle']);
    expect(stepsOf(scene({ ...start, quote: quoteAt(51_500) }))).toEqual([
      'place 1 trailing 1',
      'stop_activated',
      'idle',
    ]);
  });

  test("an earlier position's orders and stops go, even where a new position is as large", () => {
    const orders = [restingEntry('add', 1), restingExit('exit', 1), stop('old', 4, '49000')];
    expect(stepsOf(scene({ long: 4, bot: { stopLoss }, orders, state: afterTrade }))).toEqual([
      'cancel add: position_closed',
      'cancel exit: position_closed',
      'place 4 bracket 49000',
      'cancel old: position_closed',
      'idle',
    ]);
  });

  test('a stop that has fired is never armed again: the position is closed once its fill is not awaited', () => {
    const start = { long: 4, bot: { stopLoss }, position: { firedStop: 'stop_loss' } } as const;
    expect(stepsOf(scene(start))).toEqual(['sell 4 for the stop', 'idle']);
    expect(stepsOf(scene({ ...start, orders: [stop('s', 4, '49000', { state: 'triggered' })] }))).toEqual([
      'read fills',
      'idle',
    ]);
  });

  test('spot coins in a resting exit are watched, and sold at the stop even if the price has come back', () => {
    const start = { instrument: SPOT, long: 4, bot: { stopLoss }, orders: [restingExit('exit', 4)] };
    const watching = decide(scene({ ...start, attempts: { ...NO_ATTEMPTS, tried: new Map([['quote', null]]) } }));
    expect(watching.kind === 'idle' && watching.alarm?.atOrBelow?.toFixed()).toBe('49000');
    expect(stepsOf(scene({ ...start, alarmPrice: decimal(48_999) }))).toEqual([
      'stop_fired',
      'cancel exit: replaced',
      'sell 4 for the stop',
      'idle',
    ]);
  });

  test('an order is canceled when its time is up, and until then the step says when that is', () => {
    const start = { bot: { limitOrderTtlSeconds: 5 }, orders: [restingEntry('entry', 1)] };
    expect(decide(scene(start))).toMatchObject({ kind: 'idle', until: STAMP + 5000 });
    expect(stepsOf(scene({ ...start, now: STAMP + 5000 }))).toEqual(['cancel entry: time_up', 'idle']);
  });

  test("the day's loss on other instruments cancels resting entries, and no exit", () => {
    const start = scene({
      long: 2,
      bot: { risk: { ...makeBot().risk, maxDailyLoss: decimal(50) } },
      orders: [restingEntry('add', 1), restingExit('exit', 1)],
    });
    const after = (dayProfit: number) =>
      stepsOf({
        ...start,
        otherInstruments: { margin: decimal(0), count: 0, potProfit: decimal(0), dayProfit: decimal(dayProfit) },
      });
    expect([after(-49), after(-50)]).toEqual([['idle'], ['cancel add: risk_limit', 'idle']]);
  });
});
