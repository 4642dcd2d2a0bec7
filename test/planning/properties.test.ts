import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Decimal, decimal, sum } from '../../src/domain/decimal.js';
import { marketSlice } from '../../src/planning/plan.js';
import { followStrategy } from '../../src/planning/signals/strategy.js';
import { close, enter, makeInstrument, SEEDED, strategy, universal } from './fixtures.js';

/** From one unit of the last place up to `most`. */
const amounts = (most: number, places: number) =>
  fc.integer({ min: 1, max: most * 10 ** places }).map((units) => decimal(`${units}e-${places}`).toFixed());

const instruments = fc
  .record({
    contractValue: fc.constantFrom('0.001', '0.01', '0.1', '1'),
    lot: fc.constantFrom('0.01', '0.1', '1', '5'),
    tick: fc.constantFrom('0.000000001', '0.01', '0.1', '0.5'),
    minLots: fc.integer({ min: 1, max: 3 }),
  })
  .map((terms) => makeInstrument({ ...terms, min: decimal(terms.lot).times(terms.minLots).toFixed() }));

test('an entry is whole lots, never above what was asked or what the funds cover, and shrinks only as a percentage', () => {
  const cases = fc.record({
    instrument: instruments,
    type: fc.constantFrom('base', 'contract', 'margin', 'percentage_balance', 'percentage_investment'),
    amount: amounts(100, 4),
    price: amounts(2000, 2),
    leverage: fc.integer({ min: 1, max: 100 }),
    available: amounts(20_000, 2),
    pot: fc.option(amounts(5000, 2), { nil: undefined }),
  });
  let traded = 0;
  const property = fc.property(cases, ({ instrument, type, amount, price, leverage, available, pot }) => {
    const bot = { leverage: decimal(leverage), investment: pot ? decimal(3000) : ('account' as const) };
    const scene = { instrument, bot, bid: price, available, ...(pot && { pot }) };
    const plan = enter(universal('ENTER_LONG', `${type} ${amount}`), scene);
    if (plan.kind === 'end') {
      expect(['below_minimum', 'insufficient_funds']).toContain(plan.reason.code);
      return;
    }
    traded++;
    const { size } = plan.order;
    const funds = pot && decimal(pot).lt(available) ? pot : available;
    // Everything is compared as notional, which needs no division.
    const worth = (contracts: Decimal) => contracts.times(instrument.contractValue).times(price);
    const share = (whole: string) => decimal(whole).times(amount).times('0.01').times(leverage);
    const asked = {
      base: decimal(amount).times(price),
      contract: worth(decimal(amount)),
      margin: decimal(amount).times(leverage),
      percentage_balance: share(funds),
      percentage_investment: share(pot ? '3000' : available),
    }[type];
    expect(size.mod(instrument.lotSize).isZero()).toBe(true);
    expect(size.gte(instrument.minSize)).toBe(true);
    expect(worth(size).lte(asked)).toBe(true);
    expect(worth(size).lte(decimal(funds).times(leverage))).toBe(true);
    expect(worth(size).times('1.05').lte(decimal(available).times(leverage))).toBe(true);
    if (!type.startsWith('percentage')) expect(worth(size.plus(instrument.lotSize)).gt(asked)).toBe(true);
  });
  fc.assert(property, SEEDED);
  expect(traded).toBeGreaterThan(SEEDED.numRuns / 4);
});

test('an exit is reduce-only and whole lots, and never flips the position or closes more than was asked', () => {
  const types = fc.constantFrom('base', 'contract', 'percentage_position');
  const lots = fc.integer({ min: 1, max: 5000 });
  const property = fc.property(
    instruments,
    types,
    amounts(100, 3),
    lots,
    fc.boolean(),
    (instrument, type, amount, count, isLong) => {
      const held = instrument.lotSize.times(count);
      const signal = universal(isLong ? 'EXIT_LONG' : 'EXIT_SHORT', `${type} ${amount}`);
      const plan = close(signal, isLong ? 'long' : 'short', held.toFixed(), { instrument });
      const asked = {
        base: decimal(amount).div(instrument.contractValue),
        contract: decimal(amount),
        percentage_position: held.times(amount).div(100),
      }[type];
      if (plan.kind === 'end') {
        expect([plan.reason.code, asked.lt(instrument.minSize), asked.lt(held)]).toEqual(['below_minimum', true, true]);
        return;
      }
      const { size } = plan.order;
      expect(plan.order).toMatchObject({ side: isLong ? 'sell' : 'buy', reduceOnly: true });
      expect(size.mod(instrument.lotSize).isZero()).toBe(true);
      expect(size.gt(0) && size.lte(held) && size.lte(asked)).toBe(true);
      expect(size.eq(held) || size.plus(instrument.lotSize).gt(asked)).toBe(true);
    },
  );
  fc.assert(property, SEEDED);
});

test("a limit price is the first tick at or beyond the formula's price, away from the market", () => {
  const actions = fc.constantFrom('ENTER_LONG', 'ENTER_SHORT', 'EXIT_LONG', 'EXIT_SHORT');
  const ticks = fc.integer({ min: 1000, max: 1_000_000 });
  const property = fc.property(
    instruments,
    actions,
    ticks,
    fc.nat(20),
    amounts(50, 3),
    (instrument, action, count, spread, offset) => {
      const tick = instrument.tickSize;
      const [bid, ask] = [tick.times(count), tick.times(count + spread)];
      const scene = { instrument, bid: bid.toFixed(), ask: ask.toFixed(), available: '1e12' };
      const signal = universal(action, 'contract 15', offset);
      const side = action.endsWith('LONG') ? 'long' : 'short';
      const plan = action.startsWith('ENTER') ? enter(signal, scene) : close(signal, side, '15', scene);
      if (plan.kind === 'end' || !plan.order.price) throw new Error('no limit order was planned');
      const { price } = plan.order;
      const isBuy = action === 'ENTER_LONG' || action === 'EXIT_SHORT';
      const exact = (isBuy ? bid.times(decimal(100).minus(offset)) : ask.times(decimal(100).plus(offset))).div(100);
      const beyond = isBuy ? exact.minus(price) : price.minus(exact);
      expect(price.mod(tick).isZero()).toBe(true);
      expect(beyond.gte(0) && beyond.lt(tick)).toBe(true);
    },
  );
  fc.assert(property, SEEDED);
});

test('the slices of a large market order add up, and each is whole lots between the minimum and the cap', () => {
  const capLots = fc.integer({ min: 6, max: 50 });
  const property = fc.property(instruments, capLots, fc.integer({ min: 3, max: 400 }), (listed, most, count) => {
    const { lotSize, minSize } = listed;
    const marketCap = lotSize.times(most);
    const whole = lotSize.times(count);
    const slices: Decimal[] = [];
    while (sum(slices).lt(whole)) {
      const slice = marketSlice({ ...listed, marketCap }, whole.minus(sum(slices)), decimal(100));
      expect(slice.gte(minSize) && slice.lte(marketCap) && slice.mod(lotSize).isZero()).toBe(true);
      slices.push(slice);
    }
    expect(sum(slices).toFixed()).toBe(whole.toFixed());
    expect(slices).toHaveLength(Math.ceil(count / most));
  });
  fc.assert(property, SEEDED);
});

test("a reversal's new side is above zero and never more than the amount, whatever the size fields say", () => {
  const field = fc.option(fc.oneof(amounts(10, 1), fc.constant('0')), { freq: 2 });
  const units = fc.constantFrom('base', 'contract');
  const property = fc.property(
    units,
    amounts(10, 1),
    field,
    field,
    (unit, amount, marketPositionSize, prevMarketPositionSize) => {
      const signal = strategy('sell long>short', `${unit} ${amount}`, { marketPositionSize, prevMarketPositionSize });
      const { entrySizing } = followStrategy(null, signal, decimal('0.1'));
      const size = decimal(entrySizing?.amount ?? 0);
      expect(entrySizing?.investmentType).toBe(unit);
      expect(size.gt(0) && size.lte(amount)).toBe(true);
    },
  );
  fc.assert(property, SEEDED);
});

test("with no size fields, an unbroken run of alerts reverses into exactly the strategy's position", () => {
  const sideOf = (held: number) => (held === 0 ? 'flat' : held > 0 ? 'long' : 'short');
  const coins = (tenths: number) => decimal(Math.abs(tenths)).div(10).toFixed();
  const property = fc.property(fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 5, maxLength: 20 }), (path) => {
    let last = null as ReturnType<typeof followStrategy> | null;
    let from = 0;
    for (const to of path) {
      if (to === from) continue;
      const signal = strategy(
        `${to > from ? 'buy' : 'sell'} ${sideOf(from)}>${sideOf(to)}`,
        `base ${coins(to - from)}`,
      );
      last = followStrategy(last?.next ?? null, signal, decimal('0.01'));
      if (from * to < 0) expect(last).toMatchObject({ entrySizing: { amount: coins(to) }, warning: null });
      from = to;
    }
  });
  fc.assert(property, SEEDED);
});
