import { describe, expect, test } from 'vitest';
import type { Fact } from '../../src/domain/fact.js';
import { profitsOf } from '../../src/position/totals.js';
import {
  adjustment,
  fill,
  folded,
  INVERSE,
  LINEAR,
  NOON,
  payment,
  SPOT,
  story,
  takeover,
  total,
  tradesIn,
} from './facts.js';

const opening = fill(1, 'entry buy 4 at 100');

describe('fills', () => {
  test('the entry price is the average of the entries, and an exit leaves it', () => {
    expect(story([opening, fill(2, 'entry buy 1 at 110'), fill(3, 'exit sell 2 at 120', { fee: '1' })])).toEqual([
      'long 3 at 102',
      'profit 35',
    ]);
  });

  test('an inverse contract averages the reciprocals, and pays in coins', () => {
    const facts = [fill(1, 'entry sell 10 at 100'), fill(2, 'entry sell 10 at 400'), fill(3, 'exit buy 20 at 80')];
    expect(story(facts, INVERSE)).toEqual(['flat', 'profit 12.5', 'short 20 from 160 to 80 by exit: 12.5']);
  });

  test('a spot fee in coins shrinks the position, and dust counts as flat', () => {
    const buy = fill(1, 'entry buy 2 at 100', { fee: '0.002', feeCurrency: 'SOL' });
    expect(story([buy], SPOT)).toEqual(['long 1.998 at 100', 'profit -0.2']);
    expect(story([buy, fill(2, 'exit sell 1.99 at 110')], SPOT)).toEqual([
      'flat',
      'profit 19.7',
      'long 1.99 from 100 to 110 by exit: 19.7',
    ]);
  });

  test('a stop-out and the next entry are two trades, even in one millisecond', () => {
    const at = NOON + 5000;
    const facts = [fill(3, 'entry buy 1 at 80', { at }), fill(2, 'stop sell 4 at 90', { at }), opening];
    expect(story(facts)).toEqual(['long 1 at 80', 'profit -40', 'long 4 from 100 to 90 by stop_loss: -40']);
  });

  test('an entry that crosses to the other side shares its fee between the two trades', () => {
    const facts = [opening, fill(2, 'entry sell 5 at 100', { fee: '5' }), fill(3, 'exit buy 1 at 100')];
    expect(tradesIn(folded(facts)).map(({ side, fees }) => [side, fees])).toEqual([
      ['long', '4'],
      ['short', '1'],
    ]);
  });

  test('an entry that opens twice gives its trades different ids', () => {
    const facts = [
      opening,
      fill(2, 'stop sell 4 at 90'),
      fill(3, 'entry buy 1 at 100', { order: 'o1' }),
      fill(4, 'exit sell 1 at 100'),
    ];
    expect(new Set(tradesIn(folded(facts)).map(({ id }) => id)).size).toBe(2);
  });

  test("the exchange's own profit stands in for a contract that is no longer known", () => {
    const facts = [opening, fill(2, 'hand sell 4 at 110', { reportedProfit: '7' })];
    expect(story(facts, { ...LINEAR, contract: null })[1]).toBe('profit 7');
  });
});

describe("an order's running total", () => {
  const listed = [
    fill(1, 'entry buy 1 at 100', { fee: '1' }),
    fill(2, 'entry buy 3 at 104', { order: 'o1', fee: '3' }),
  ];
  const whole = total(2, 'entry buy 4 at 103', { order: 'o1', fee: '4' });

  test.each([0, 1, 2])('counts once with %i of its two fills listed', (count) => {
    expect(story([whole, ...listed.slice(0, count)])).toEqual(['long 4 at 103', 'profit -4']);
  });

  test('gives way to listed fills that show a stop-out between them', () => {
    const [first, last] = [fill(1, 'entry buy 1 at 100'), fill(3, 'entry buy 3 at 100', { order: 'o1' })];
    const facts = [total(3, 'entry buy 4 at 100', { order: 'o1' }), fill(2, 'stop sell 1 at 90'), first, last];
    expect(story(facts)).toEqual(['long 3 at 100', 'profit -10', 'long 1 from 100 to 90 by stop_loss: -10']);
  });
});

describe("the user's position", () => {
  test("is not the bot's until one of its orders fills", () => {
    expect(story([takeover(1, 'o9', { long: '5' }), fill(2, 'hand buy 1 at 90')])).toEqual(['flat', 'profit 0']);
  });

  test('enters at the price of that fill, with what was traded by hand while the order rested', () => {
    const facts = [takeover(1, 'o3', { long: '5' }), fill(2, 'hand sell 2 at 70'), fill(3, 'entry buy 1 at 100')];
    expect(story(facts)).toEqual(['long 4 at 100', 'profit 0']);
  });

  test('gives the bot no profit when an exit closes it', () => {
    const facts = [takeover(1, 'o2', { short: '3' }), fill(2, 'exit buy 3 at 50', { fee: '1' })];
    expect(story(facts)).toEqual(['flat', 'profit -1', 'short 3 from 50 to 50 by exit: -1']);
  });

  test("is taken over even where the bridge's clock puts the reading after the fill", () => {
    expect(story([takeover(3, 'o2', { long: '5' }), fill(2, 'entry buy 1 at 100')])[0]).toBe('long 6 at 100');
  });

  test("is what a flip by hand leaves, and a dead stop's fill does not take it over", () => {
    const { state } = folded([opening, fill(2, 'hand sell 7 at 100'), fill(3, 'stop buy 1 at 100')]);
    expect([state.position, state.userSizes]).toEqual([null, { long: '0', short: '2' }]);
  });

  test("on the other side in long/short mode never touches the bot's", () => {
    const facts = [
      fill(1, 'entry buy 4 at 100', { leg: 'long' }),
      fill(2, 'hand sell 9 at 90', { leg: 'short', fee: '2' }),
    ];
    const funding = [payment(3, 'funding', '-1', { size: '4' }), payment(4, 'funding', '2', { size: '9' })];
    expect(story([...facts, ...funding])).toEqual(['long 4 at 100', 'profit -1']);
  });
});

describe('payments', () => {
  test('funding belongs to the position that was open at its time', () => {
    const facts = [
      payment(0, 'funding', '-9'),
      opening,
      payment(2, 'funding', '-3'),
      fill(3, 'exit sell 4 at 101'),
      payment(4, 'funding', '-9'),
    ];
    expect(tradesIn(folded(facts))).toMatchObject([{ funding: '3', profit: '1' }]);
    expect(story(facts)[1]).toBe('profit 1');
  });

  test('a penalty billed after its liquidation is part of that trade', () => {
    const facts = [
      opening,
      fill(2, 'liquidation sell 4 at 80'),
      payment(3, 'penalty', '-5', { exchangeOrderId: 'o2' }),
    ];
    expect(tradesIn(folded(facts))).toMatchObject([{ closedBy: 'liquidation', fees: '5', profit: '-85' }]);
  });

  test('a settlement counts at once, moves no entry price, and is not counted again at the close', () => {
    const settled = [opening, payment(2, 'settlement', '-20', { price: '95' })];
    expect(story(settled)).toEqual(['long 4 at 100', 'profit -20']);
    expect(story([...settled, fill(3, 'exit sell 1 at 90')])[1]).toBe('profit -25');
    expect(story([...settled, fill(3, 'exit sell 4 at 90')]).slice(1)).toEqual([
      'profit -40',
      'long 4 from 100 to 90 by exit: -40',
    ]);
  });

  test("a settlement leaves out the user's gain from before the takeover", () => {
    const facts = [takeover(0, 'o1', { long: '6' }), opening, payment(2, 'settlement', '310', { price: '101' })];
    expect(story(facts)[1]).toBe('profit 10');
  });
});

describe('an adjustment', () => {
  const flat = adjustment(5, '0', '95', '1');

  test('ends the trade at an estimate', () => {
    expect(story([opening, flat])).toEqual(['flat', 'profit -20', 'long 4 from 100 to 95 by manual: -20']);
  });

  test('is corrected by the late fill, and the next trade stays apart', () => {
    const facts = [opening, flat, fill(6, 'entry buy 2 at 92'), fill(3, 'stop sell 4 at 90')];
    expect(story(facts)).toEqual(['long 2 at 92', 'profit -40', 'long 4 from 100 to 90 by stop_loss: -40']);
    expect(tradesIn(folded(facts))[0]?.id).toBe(tradesIn(folded([opening, flat]))[0]?.id);
  });

  test("never wipes out the bot's next entry, though the bridge's clock runs ahead", () => {
    expect(story([opening, flat, fill(4, 'entry buy 2 at 92')])[0]).toBe('long 2 at 92');
  });
});

describe('facts about stops', () => {
  const about = { at: NOON + 2000, positionId: 'o1' };
  const facts: Fact[] = [
    opening,
    { ...about, key: 'a', kind: 'stop_moved', stopLossPrice: '91', takeProfitPrice: null },
    { ...about, key: 'b', kind: 'stop_activated' },
    { ...about, key: 'c', kind: 'stop_fired', purpose: 'trailing_stop' },
    fill(3, 'entry buy 1 at 100'),
  ];

  test('last through an add', () => {
    expect(folded(facts).state.position).toMatchObject({
      movedStopLossPrice: '91',
      isTrailingActive: true,
      firedStop: 'trailing_stop',
    });
  });

  test('never reach the next position', () => {
    const late: Fact = { ...about, at: NOON + 9000, key: 'd', kind: 'stop_fired', purpose: 'stop_loss' };
    const { position } = folded([...facts, fill(4, 'exit sell 5 at 100'), fill(5, 'entry buy 1 at 100'), late]).state;
    expect(position).toMatchObject({ movedStopLossPrice: null, isTrailingActive: false, firedStop: null });
  });
});

test("the day's profit starts again at 00:00 UTC, and the pot's at a reset", () => {
  const reset: Fact = { kind: 'pot_reset', key: 'reset', at: NOON + 2500 };
  const facts = [
    opening,
    payment(2, 'funding', '-1'),
    reset,
    payment(3, 'funding', '-2'),
    payment(12 * 3600, 'funding', '-4'),
  ];
  const on = (hours: number) =>
    Object.values(profitsOf([folded(facts).state.totals], NOON + hours * 3_600_000)).map(Number);
  expect([on(13), on(36)]).toEqual([
    [-7, -6, -4],
    [-7, -6, 0],
  ]);
});
