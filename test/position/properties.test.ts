import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Decimal, decimal, sum, ZERO } from '../../src/domain/decimal.js';
import type { Fact } from '../../src/domain/fact.js';
import type { Units } from '../../src/position/arithmetic.js';
import { finalPart } from '../../src/position/checkpoint.js';
import { advanced, type Folded, fold } from '../../src/position/fold.js';
import { fill, folded, INVERSE, LINEAR, NOON, payment, SPOT, START, total, tradesIn } from './facts.js';

const SEEDED = { seed: 20270116, numRuns: 300 };

const moves = fc.array(
  fc.record({
    kind: fc.constantFrom('entry', 'entry', 'exit', 'stop', 'funding', 'settlement'),
    isLong: fc.boolean(),
    parts: fc.array(fc.record({ size: fc.integer({ min: 1, max: 9 }), price: fc.integer({ min: 70, max: 130 }) }), {
      minLength: 1,
      maxLength: 3,
    }),
    /** How many of an order's fills the exchange has listed, and whether each was pushed as a running total too. */
    listed: fc.nat(3),
    isPushed: fc.boolean(),
    gapMs: fc.constantFrom(0, 1, 1000, 200_000),
  }),
  { maxLength: 14 },
);
type Moves = typeof moves extends fc.Arbitrary<infer T> ? T : never;

/**
 * Plays the moves on an exchange that knows only cash: every fill is paid for outright, so that once flat the cash has
 * changed by the profit. It shares no arithmetic with the fold.
 */
function play(script: Moves, units: Units): { facts: Fact[]; cash: Decimal } {
  const isSpot = units.kind === 'spot';
  const worth = (size: number, price: number) =>
    units.kind === 'inverse' ? decimal(-100 * size).div(price) : decimal(size * price);
  const facts: Fact[] = [];
  let [cash, held, number, at] = [ZERO, 0, 0, NOON];
  const closing = {
    kind: 'exit',
    isLong: true,
    parts: [{ size: 999, price: 101 }],
    listed: 1,
    isPushed: true,
    gapMs: 1,
  };

  for (const { kind, isLong, parts, listed, isPushed, gapMs } of [...script, closing]) {
    at += gapMs;
    if (kind === 'funding' || kind === 'settlement') {
      if (held === 0 || isSpot) continue;
      // In the same millisecond as a fill that is not listed, nothing tells which came first.
      at += 1;
      const amount = isLong ? '0.3' : '-0.7';
      facts.push(payment(++number, kind, amount, { at, price: isPushed ? '99' : null }));
      if (kind === 'funding') cash = cash.plus(amount);
      at += 1;
      continue;
    }
    const sign = kind === 'entry' ? Math.sign(held) || (isLong || isSpot ? 1 : -1) : -Math.sign(held);
    const [order, side] = [`o${number}`, sign > 0 ? 'buy' : 'sell'];
    let [filled, value, fee] = [0, ZERO, ZERO];
    let last: Fact | null = null;
    for (const [index, part] of parts.entries()) {
      const size = kind === 'entry' ? part.size : Math.min(part.size, Math.abs(held));
      if (size === 0) break;
      const paid = worth(size, part.price).abs().times('0.001');
      [held, filled, value, fee] = [
        held + sign * size,
        filled + size,
        value.plus(worth(size, part.price)),
        fee.plus(paid),
      ];
      cash = cash.minus(worth(size, part.price).times(sign)).minus(paid);
      const average = units.kind === 'inverse' ? decimal(-100 * filled).div(value) : value.div(filled);
      number++;
      if (index < listed)
        facts.push(fill(number, `${kind} ${side} ${size} at ${part.price}`, { order, at, fee: paid.toFixed() }));
      last = total(number, `${kind} ${side} ${filled} at ${average}`, { order, at, fee: fee.toFixed() });
      if (isPushed) facts.push(last);
    }
    if (last) facts.push(last);
  }
  return { facts, cash };
}

const histories = fc.record({ script: moves, units: fc.constantFrom(LINEAR, INVERSE, SPOT) });
const outcome = (result: Folded) => ({ state: result.state, trades: tradesIn(result) });

test('any order or repeat of the same facts gives the same record', () => {
  const property = fc.property(
    histories,
    fc.array(fc.nat(), { minLength: 200, maxLength: 200 }),
    ({ script, units }, ranks) => {
      const { facts } = play(script, units);
      const repeated = [...facts, ...facts.filter((_, index) => index % 3 === 0).map((fact) => structuredClone(fact))];
      const shuffled = repeated
        .map((fact, index) => ({ fact, rank: ranks[index] ?? 0 }))
        .sort((a, b) => a.rank - b.rank)
        .map(({ fact }) => fact);
      const expected = outcome(folded(facts, units));
      expect(outcome(folded(shuffled, units))).toEqual(expected);
      // As the engine takes them: one at a time, each fold starting from the last.
      const stepwise = shuffled.reduce(
        (earlier, _, index) => fold(START, shuffled.slice(0, index + 1), units, earlier),
        folded([]),
      );
      expect(outcome(stepwise)).toEqual(expected);
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 150 });
});

test('once flat, the profit is the change in cash, and the trades and bookings add up to it', () => {
  let trades = 0;
  const property = fc.property(histories, ({ script, units }) => {
    const { facts, cash } = play(script, units);
    const result = folded(facts, units);
    const closed = tradesIn(result);
    trades += closed.length;
    const sums = [
      result.state.totals.profit,
      sum(closed.map(({ profit }) => profit)),
      sum(result.steps.map(({ booking }) => booking?.profit ?? ZERO)),
    ];
    expect(result.state.position).toBeNull();
    expect(Decimal.max(...sums.map((each) => cash.minus(each).abs())).toNumber()).toBeLessThan(1e-11);
  });
  fc.assert(property, SEEDED);
  expect(trades).toBeGreaterThan(SEEDED.numRuns / 2);
});

test('a checkpoint after any fact changes nothing, and survives being stored', () => {
  const property = fc.property(histories, fc.nat(), ({ script, units }, cut) => {
    const whole = folded(play(script, units).facts, units);
    const count = cut % (whole.steps.length + 1);
    const checkpoint = JSON.parse(JSON.stringify(advanced(START, whole, { count, at: 0, openOrderIds: [] })));
    const rest = fold(
      checkpoint,
      whole.steps.slice(count).map(({ fact }) => fact),
      units,
    );
    expect(outcome(rest)).toEqual(outcome({ ...whole, steps: whole.steps.slice(count) }));
  });
  fc.assert(property, SEEDED);
});

test("the part that is final is exactly the facts up to the checkpoint's time", () => {
  const property = fc.property(histories, fc.nat(4_000_000), ({ script, units }, laterMs) => {
    const whole = folded(play(script, units).facts, units);
    const { count, at } = finalPart(whole, NOON + laterMs);
    expect(whole.steps.map(({ fact }) => fact.at <= at)).toEqual(whole.steps.map((_, index) => index < count));
    expect(at).toBeLessThan(NOON + laterMs);
  });
  fc.assert(property, SEEDED);
});
