import { resolve } from 'node:path';
import type { Settings } from '../domain/settings.js';
import { UserError } from '../domain/user-error.js';
import { buildSettings, type Surroundings } from './build.js';
import { checkSettings } from './check.js';
import { describeFault } from './fault.js';
import { readTextFile } from './text-file.js';
import { createVariables } from './variables.js';
import { settingsWarnings } from './warnings.js';

export interface LoadOptions extends Partial<Surroundings> {
  /** Hears of what is allowed but probably not meant. */
  warn?(warning: string): void;
}

/** Throws a `UserError` that lists every fault. With `forceDryRun` the file is still checked as it is written. */
export function loadSettings(path: string, options: LoadOptions = {}): Settings {
  const { directory = process.cwd(), environment = process.env, forceDryRun = false } = options;
  const text = readTextFile(resolve(directory, path));
  if (text === null) {
    throw new UserError(
      `there is no settings file at ${path}: run \`signal-bridge init\`, or name yours with --config`,
    );
  }
  const { written, faults } = checkSettings(text, createVariables(environment, directory));
  const lines = [...new Set(faults.map(describeFault))];
  if (lines.length > 0) throw new UserError([`the settings in ${path} cannot be used:`, ...lines].join('\n  '));
  for (const warning of settingsWarnings(written)) options.warn?.(describeFault(warning));
  return buildSettings(written, { directory, environment, forceDryRun });
}
