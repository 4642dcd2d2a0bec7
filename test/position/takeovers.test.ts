import { expect, test } from 'vitest';
import { revisedTakeovers } from '../../src/position/takeovers.js';
import { fill, folded, NOON, START, takeover } from './facts.js';

const revisedWhenFlat = (facts: Parameters<typeof folded>[0]) =>
  revisedTakeovers(START, folded(facts), [], NOON + 200_000).map(({ held }) => held);

test('a takeover that missed a short opened by hand is put right', () => {
  const facts = [fill(100, 'hand sell 1 at 100'), takeover(104, 'o105', {}), fill(105, 'entry buy 1 at 100')];
  expect(revisedWhenFlat(facts)).toEqual([{ long: '0', short: '1' }]);
});

test("a sale by hand that closed the bot's long is not taken for a short, whatever a later reading says", () => {
  const earlier = [takeover(9, 'o10', {}), fill(10, 'entry buy 1 at 100'), fill(100, 'hand sell 1 at 100')];
  expect(revisedWhenFlat([...earlier, takeover(104, 'o105', {}), fill(105, 'entry buy 1 at 100')])).toEqual([]);
});
