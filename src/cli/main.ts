#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { UserError } from '../domain/user-error.js';
import { raiseConnectTimeout } from './connect-timeout.js';
import type { Context } from './context.js';
import { createProgram, type Task } from './program.js';
import { hint } from './terminal.js';

function isClosedPipe(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | null)?.code === 'EPIPE';
}

async function run(task: Task, settingsPath: string | undefined): Promise<number> {
  let context: Context | undefined;
  try {
    context = (await import('./context.js')).createContext(settingsPath);
    return await task(context);
  } catch (error) {
    // The reader has all that it wants, as in `audit --json | head`.
    if (isClosedPipe(error)) return 0;
    const text = error instanceof UserError ? error.message : String((error as Error | null)?.stack ?? error);
    hint(`error: ${context?.redact(text) ?? text}`);
    return 1;
  }
}

function flushed(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve): unknown => stream.write('', resolve));
}

// Alerts are too rare for their code ever to count as hot, so V8 would go on interpreting it.
if (process.argv.includes('serve')) setFlagsFromString('--always-sparkplug');

raiseConnectTimeout();

// The service must outlive whatever reads its log. Other commands learn of a failed write where they wait for it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', (): void => {});

await createProgram(async (task, settingsPath): Promise<void> => {
  const code = await run(task, settingsPath);
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  // A connection to OKX that is slow to close must not hold up the exit.
  process.exit(code);
}).parseAsync();
