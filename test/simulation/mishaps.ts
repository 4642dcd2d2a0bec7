import type { Host } from './host.js';
import { createRandom } from './random.js';
import type { World } from './world.js';

/** Kills, stops, freezes and cuts off instances: mostly the one that trades, and often just as an alert comes. */
export function startMishaps(world: World, hosts: readonly Host[]): void {
  const { timeline, mix, scripts } = world;
  const random = createRandom(world.seed, 'mishaps');
  const { between, chance, pick } = random;
  const alerts = scripts.flatMap((script) => script.alerts);
  for (const mishap of mix.cluster?.mishaps ?? []) {
    const at = chance(0.6) ? pick(alerts).sentAt + between(0, mix.latencyMs * 8) : world.drawMoment(random);
    timeline.at(Math.min(at, world.calmAt - 1), () => {
      const holder = hosts.find(({ name }) => name === world.leases?.latestHolder());
      (holder && chance(0.75) ? holder : pick(hosts)).suffer(mishap);
    });
  }
}
