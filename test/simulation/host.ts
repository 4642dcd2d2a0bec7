import type { Log } from '../../src/domain/log.js';
import { createEngine, type Engine } from '../../src/engine/engine.js';
import { createStore } from '../../src/store/store.js';
import { DISK_FAILURE, type Disk } from './disk.js';
import { awake, createLife, type Life } from './life.js';
import type { Mishap } from './mix.js';
import type { Network } from './network.js';
import { createRandom } from './random.js';
import type { Streams } from './stream.js';
import { START } from './timeline.js';
import { createVenue, redact } from './venue.js';
import type { World } from './world.js';

/** Long enough for the bridge to tell from a correction of its clock. */
const SLEEPS_MS = [3500, 7000, 14_000];

/** What all hosts share. */
export interface Surroundings {
  disk: Disk;
  network: Network;
  streams: Streams;
}

export interface Host {
  name: string;
  suffer(mishap: Mishap): void;
  sleep(forMs: number): void;
  /** Null where no process is listening, or it died or failed before it had answered. A frozen one answers late. */
  ask<T>(question: (engine: Engine) => Promise<T>): Promise<T | null>;
}

function createLog(world: World, name: string): Log {
  const write = (message: string) => world.trace?.(`${name} ${message}`);
  return {
    debug: write,
    info: write,
    warn: write,
    error(message, fields) {
      write(message);
      // Audit events and a failing store are the only errors that are not bugs.
      if (!fields?.event && !message.includes(DISK_FAILURE)) world.internalErrors.push(message);
    },
  };
}

/** A machine that runs the bridge, and starts it again whenever it dies. */
export function startHost(world: World, { disk, network, streams }: Surroundings, index: number): Host {
  const { timeline, mix, settings } = world;
  const name = `host${mix.cluster ? index + 1 : ' '}`;
  const clockOffsetMs = mix.hostClockOffsetMs + (mix.cluster?.clockOffsetsMs[index] ?? 0);
  const random = createRandom(world.seed, name);
  const log = createLog(world, name);
  let current: Life;
  let running: { engine: Engine; life: Life; death: Promise<null> } | null = null;

  function boot(): void {
    let announceDeath = (_: null) => {};
    const death = new Promise<null>((resolve) => {
      announceDeath = resolve;
    });
    function onEnd(): void {
      running = null;
      announceDeath(null);
      timeline.after(random.pick(mix.restartDelaysMs), boot);
    }
    const life = createLife(world, { name, clockOffsetMs, random, onEnd });
    current = life;

    const venue = createVenue(world, life, {
      connection: network(life),
      stream: streams(life),
      log,
    });
    const watcher = world.leases?.watch(name);
    const store = createStore(disk(life, watcher?.noteTransaction));
    const engine = createEngine({
      settings,
      store: watcher?.observe(store) ?? store,
      venues: new Map([['main', venue]]),
      clock: life.clock,
      log,
      redact,
    });
    world.trace?.(`${name} starts`);
    engine.start({ abandon: false }).then(
      () => {
        if (!life.isOver) running = { engine, life, death };
      },
      (error) => {
        log.error(String(error));
        life.end();
      },
    );
  }

  function terminate(): void {
    if (!running) return;
    const { engine, life, death } = running;
    const askedAt = timeline.now();
    world.trouble('clean stop', name, 10_000);
    const cancel = timeline.after(10_000, () => {
      if (!life.hasBeenFrozenSince(askedAt)) log.error('the engine did not stop within ten seconds');
    });
    void Promise.race([life.isFrozen ? awake(life).then(engine.stop) : engine.stop(), death]).then(() => {
      cancel();
      life.end();
    });
    running = null;
  }

  boot();
  for (let count = 0; count < mix.restarts; count++) timeline.at(world.drawMoment(random), terminate);
  for (let count = 0; count < mix.sleeps; count++) {
    timeline.at(world.drawMoment(random), () => current.sleep(random.pick(SLEEPS_MS)));
  }
  const { idle } = mix;
  if (idle?.isAsleep) timeline.at(START + idle.afterMs, () => current.sleep(idle.forMs));
  return {
    name,
    suffer(mishap) {
      if (mishap === 'kill') current.crash('by a kill');
      else if (mishap === 'stop') terminate();
      else if (mishap === 'freeze') current.freeze('between callbacks');
      else current.cutOff();
    },
    sleep: (forMs) => current.sleep(forMs),
    async ask(question) {
      if (!running) return null;
      const { engine, life, death } = running;
      const answer = life.isFrozen ? awake(life).then(() => question(engine)) : question(engine);
      return Promise.race([answer, death]).catch((error) => {
        log.error(String(error));
        return null;
      });
    },
  };
}
