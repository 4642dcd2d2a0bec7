import { Worker } from 'node:worker_threads';

/** Processor time, so that a busy machine is not taken for a spin. A seed needs well under a second. */
const SPIN_SECONDS = 10;
/** A story may hold hundreds of positions or trades. */
const STORY_SPIN_SECONDS = 50;
const IDLE = -1;
/** In place of a seed. */
export const STORY = -2;

const WATCHER = `
  const { workerData: current } = require('node:worker_threads');
  let watched = { seed: ${IDLE} };
  setInterval(() => {
    const seed = current[0];
    if (seed !== watched.seed || seed === ${IDLE}) watched = { seed, usage: process.cpuUsage() };
    const seconds = seed === ${STORY} ? ${STORY_SPIN_SECONDS} : ${SPIN_SECONDS};
    if (process.cpuUsage(watched.usage).user < seconds * 1e6) return;
    const replay = 'seed ' + seed + ' spins; replay it with: npm run simulate -- --replay ' + seed;
    require('node:fs').writeSync(2, (seed === ${STORY} ? 'a story spins' : replay) + '\\n');
    process.kill(process.pid, 'SIGKILL');
  }, 1000);`;

let current: Float64Array | null = null;

/** A loop of promises starves every timer of its thread, so another thread names the seed and ends the process. */
export function watchForSpin(seed: number): () => void {
  if (!current) {
    current = new Float64Array(new SharedArrayBuffer(8));
    new Worker(WATCHER, { eval: true, workerData: current, execArgv: [] }).unref();
  }
  current.fill(seed);
  return () => current?.fill(IDLE);
}
