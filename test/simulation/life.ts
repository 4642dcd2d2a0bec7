import type { Clock } from '../../src/domain/clock.js';
import type { Random } from './random.js';
import type { World } from './world.js';

/** On both sides of the six seconds of a lease, and all over before the first look at the outcome. */
const ABSENCES_MS = [200, 1200, 3000, 4800, 5600, 6500, 9000, 15_000];

/** One process of the bridge, from its start to its death. Nothing reaches a dead one, and nothing leaves it. */
export interface Life {
  readonly isOver: boolean;
  /** Nothing reaches a frozen one or leaves it either, but it is all kept until it wakes. */
  readonly isFrozen: boolean;
  readonly hasBeenFrozenSince: (moment: number) => boolean;
  readonly isCutOff: () => boolean;
  /** Its timers die with it, and wait while it is frozen. */
  clock: Clock;
  /** Acts at once, or when it wakes, or never if it is dead by then. */
  whenAwake(act: () => void): void;
  /** Kills it at once. The host starts another. */
  crash(where: string): void;
  /** The same, but not counted as a crash. */
  end(): void;
  freeze(where: string): void;
  /** A freeze in which its timers and its monotonic clock stand still, while its wall clock runs on. */
  sleep(forMs: number): void;
  /** Freezes it now and then, at a point where that does the most harm. */
  mayFreeze(where: string): void;
  /** From the database only. */
  cutOff(): void;
}

/** What a dead process gets for an answer. */
export function never(): Promise<never> {
  return new Promise(() => {});
}

export function awake(life: Life): Promise<void> {
  return new Promise((resolve) => life.whenAwake(resolve));
}

export function createLife(
  world: World,
  host: { name: string; clockOffsetMs: number; random: Random; onEnd(): void },
): Life {
  const { timeline, mix } = world;
  const { name, random } = host;
  const bornAt = timeline.now();
  const held: (() => void)[] = [];
  let [wakesAt, reconnectsAt] = [0, 0];
  /** All its sleeps, the whole of a present one included, and when the last one ends. */
  let slept = { forMs: 0, until: 0 };
  const elapsedMs = () => Math.max(timeline.now(), slept.until) - bornAt - slept.forMs;

  function drawAbsence(what: string): number {
    const forMs = random.pick(ABSENCES_MS);
    world.trouble(what, `${name} for ${forMs} ms`, forMs);
    return timeline.now() + forMs;
  }

  function wake(): void {
    world.trace?.(`${name} wakes`);
    life.isFrozen = false;
    for (const act of held.splice(0)) timeline.after(0, () => life.whenAwake(act));
  }

  const life = {
    isOver: false as boolean,
    isFrozen: false as boolean,
    hasBeenFrozenSince: (moment: number) => wakesAt > moment,
    isCutOff: () => world.isStormy() && timeline.now() < reconnectsAt,
    clock: {
      now: () => timeline.now() + host.clockOffsetMs,
      elapsedMs,
      after(delayMs: number, act: () => void) {
        let isCanceled = false;
        const dueMs = elapsedMs() + delayMs;
        const arm = (): (() => void) => timeline.after(dueMs - elapsedMs(), () => life.whenAwake(ring));
        let cancel = arm();
        function ring(): void {
          if (isCanceled) return;
          if (elapsedMs() < dueMs) cancel = arm();
          else act();
        }
        return () => {
          isCanceled = true;
          cancel();
        };
      },
    },
    whenAwake(act: () => void) {
      if (life.isFrozen) held.push(act);
      else if (!life.isOver) act();
    },
    crash(where: string) {
      if (!life.isOver) world.trouble(`crash ${where}`, name);
      life.end();
    },
    end() {
      if (life.isOver) return;
      life.isOver = true;
      host.onEnd();
    },
    freeze(where: string) {
      if (life.isOver || life.isFrozen) return;
      life.isFrozen = true;
      wakesAt = drawAbsence(`frozen ${where}`);
      timeline.at(wakesAt, wake);
    },
    sleep(forMs: number) {
      if (life.isOver || life.isFrozen) return;
      life.isFrozen = true;
      wakesAt = timeline.now() + forMs;
      slept = { forMs: slept.forMs + forMs, until: wakesAt };
      world.trouble('host asleep', `${name} for ${forMs} ms`, forMs);
      timeline.at(wakesAt, wake);
    },
    mayFreeze(where: string) {
      if (world.isStormy() && random.chance(mix.cluster?.freezeRate ?? 0)) life.freeze(where);
    },
    cutOff() {
      reconnectsAt = drawAbsence('cut off from the database');
    },
  } satisfies Life;
  return life;
}
