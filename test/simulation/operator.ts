import type { Host } from './host.js';
import { createRandom } from './random.js';
import type { World } from './world.js';

export interface Command {
  bot: string;
  kind: 'pause' | 'resume' | 'flatten';
  givenAt: number;
  /** Null where the bridge died or failed first, so that the command may or may not hold. */
  confirmedAt: number | null;
}

/** Pauses, resumes and flattens bots, one command at a time. The result fills as they are given. */
export function startOperator(world: World, hosts: readonly Host[]): Command[] {
  const { timeline, mix, settings } = world;
  const random = createRandom(world.seed, 'operator');
  const { between, pick } = random;
  const commands: Command[] = [];

  async function giveCommand(): Promise<void> {
    if (!world.isStormy()) return;
    const bot = pick(settings.bots).name;
    const last = commands.findLast((command) => command.bot === bot);
    const kind = pick<Command['kind']>(
      last && last.kind !== 'resume' ? ['resume', 'resume', 'flatten'] : ['pause', 'flatten'],
    );
    const command: Command = { bot, kind, givenAt: timeline.now(), confirmedAt: null };
    commands.push(command);
    world.count(kind, bot);
    const isConfirmed = await pick(hosts).ask(async (engine) => {
      await (kind === 'flatten' ? engine.flatten([bot]) : engine.setPaused([bot], kind === 'pause'));
      return true;
    });
    if (isConfirmed) command.confirmedAt = timeline.now();
    timeline.after(between(100, 12_000), giveCommand);
  }

  if (mix.hasOperator) timeline.at(world.drawMoment(random, 2000), giveCommand);
  return commands;
}
