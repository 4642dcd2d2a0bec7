import Bottleneck from 'bottleneck';
import type { Parts } from '../../src/cli/wiring.js';
import { type InlineProgram, serveInline } from './inline-service.js';
import { type Program, startProgram } from './program.js';
import type { createTempFolder } from './temp-folder.js';
import { until } from './until.js';

const START_LIMIT_MS = 40_000;

/** Dozens of processes loading at once would starve those that are in the middle of an order. */
const launches = new Bottleneck({ maxConcurrent: 3 });

type Readiness = 'ready' | 'healthy' | 'listening';

export interface RunOptions {
  env?: Record<string, string>;
  flags?: string[];
  waitFor?: Readiness;
  /** `start` runs the service inside this process, as `startInline` does. */
  isInline?: boolean;
  /** Standard output goes to a file beside the database, as under `serve > bridge.log`. */
  logsToFile?: boolean;
}

interface Site {
  folder: ReturnType<typeof createTempFolder>;
  settingsPath: string;
  url: string;
  adminUrl: string;
}

/** Starts, stops and kills the service, and runs other commands with its settings. */
export function createRunner({ folder, settingsPath, url, adminUrl }: Site, options: RunOptions) {
  const programs: Program[] = [];
  let serving: Program | InlineProgram | undefined;

  /** `until`, with the service's log in the error. */
  function explainedUntil<T>(condition: () => T | Promise<T>, what: string, timeoutMs?: number) {
    return until(condition, what, timeoutMs).catch((cause) => {
      throw new Error(`${cause.message}; the service wrote:\n${serving?.output().slice(-4000)}`, { cause });
    });
  }

  function spawn(args: string[], input?: string): Program {
    const stdoutFile = options.logsToFile ? folder.file(`${programs.length}.log`) : undefined;
    const program = startProgram([...args, '--config', settingsPath], {
      folder: folder.path,
      env: options.env,
      input,
      stdoutFile,
    });
    programs.push(program);
    return program;
  }

  async function launch(flags: string[]): Promise<void> {
    const program = spawn(['serve', ...flags]);
    serving = program;
    // Until it names its address, the port is not known to be this process's.
    const isListening = () => !program.isRunning() || program.output().includes(adminUrl);
    await explainedUntil(isListening, 'the service to listen', START_LIMIT_MS);
  }

  async function probe(path: '/healthz' | '/readyz'): Promise<number> {
    const response = await fetch(url + path);
    await response.text();
    return response.status;
  }

  async function untilUp(waitFor: Readiness): Promise<void> {
    const path = waitFor === 'ready' ? '/readyz' : '/healthz';
    const isDecided = async () => waitFor === 'listening' || !serving?.isRunning() || (await probe(path)) === 200;
    await explainedUntil(isDecided, path, START_LIMIT_MS);
    if (!serving?.isRunning()) throw new Error(`the service exited at start-up:\n${serving?.output()}`);
  }

  async function startProcess(flags = options.flags ?? [], waitFor = options.waitFor ?? 'ready'): Promise<void> {
    await launches.schedule(() => launch(flags));
    await untilUp(waitFor);
  }

  async function startInline(flags = options.flags ?? [], waitFor = options.waitFor ?? 'ready'): Promise<void> {
    serving = await serveInline(settingsPath, flags, { folder: folder.path, env: options.env });
    programs.push(serving);
    await untilUp(waitFor);
  }

  const start = options.isInline ? startInline : startProcess;

  function end(signal: NodeJS.Signals) {
    if (!serving) throw new Error('the service was never started');
    serving.signal(signal);
    return serving.ended;
  }

  return {
    ...{ start, startInline, startProcess, spawn, probe, until: explainedUntil },
    /** Another command, such as `['audit', 'verify']`, run to its end with the same settings. */
    run: (args: string[], input?: string) => spawn(args, input).ended,
    pid: () => serving?.pid,
    stop: () => end('SIGTERM'),
    kill: () => end('SIGKILL'),
    signal: (name: NodeJS.Signals) => serving?.signal(name),
    async restart(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
      await end(signal);
      await start();
    },
    /** Everything written by every process so far. */
    output: () => programs.map((program) => program.output()).join(''),
    /** The engine and the store of an inline service, for what its ports cannot do. */
    parts(): Parts {
      if (!serving || !('parts' in serving)) throw new Error('the service does not run in this process');
      return serving.parts;
    },
    async killAll(): Promise<void> {
      for (const program of programs) program.signal('SIGKILL');
      await Promise.allSettled(programs.map((program) => program.ended));
    },
  };
}
