import { Writable } from 'node:stream';
import { openService } from '../../src/cli/service.js';
import { type Parts, wire } from '../../src/cli/wiring.js';
import { loadSettings } from '../../src/config/load.js';
import type { Ending, Program } from './program.js';

export interface InlineProgram extends Program {
  parts: Parts;
}

/**
 * What `serve` runs, inside the test's own process, which saves the second or two that a new one takes to load.
 * Every signal stops it cleanly, so a test of a kill needs a real process.
 */
export async function serveInline(
  settingsPath: string,
  flags: readonly string[],
  options: { folder: string; env?: Record<string, string> },
): Promise<InlineProgram> {
  let stdout = '';
  const logStream = new Writable({
    write(line, _encoding, done) {
      stdout += line;
      done();
    },
  });
  const settings = loadSettings(settingsPath, {
    directory: options.folder,
    environment: options.env ?? {},
    forceDryRun: flags.includes('--dry-run'),
  });
  const parts = await wire(settings, { access: 'write', logLevel: 'info', logStream });
  const service = await openService(parts);
  let isRunning = true;

  async function close(): Promise<Ending> {
    await service.close();
    isRunning = false;
    return { code: 0, signal: null, stdout, stderr: '' };
  }

  try {
    await service.start({ abandon: flags.includes('--abandon') });
  } catch (error) {
    await close();
    throw error;
  }

  let signal = () => {};
  const ended = new Promise<void>((resolve) => {
    signal = resolve;
  }).then(close);
  return { parts, pid: undefined, ended, isRunning: () => isRunning, output: () => stdout, signal: () => signal() };
}
