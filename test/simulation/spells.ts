import type { Random } from './random.js';
import { START } from './timeline.js';
import type { World } from './world.js';

/** Draws stretches of time in which something is out of order, and gives the kind of the one in force, if any. */
export function drawSpells<Kind>(world: World, random: Random, count: number, kinds: readonly Kind[]) {
  const spells = Array.from({ length: count }, () => {
    const from = random.chance(0.15) ? START : world.drawMoment(random);
    return { from, to: from + random.pick([300, 2000, 6000, 12_000]), kind: random.pick(kinds) };
  });
  return (): Kind | undefined => {
    const now = world.timeline.now();
    return world.isStormy() ? spells.find(({ from, to }) => from <= now && now < to)?.kind : undefined;
  };
}
